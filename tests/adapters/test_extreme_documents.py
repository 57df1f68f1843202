"""Extreme TOML and JSON get a refusal, wherever they are read."""

from decimal import Decimal
from pathlib import Path
from zipfile import ZipFile

import pytest
from pydantic import TypeAdapter

from clearledger import Ledger, Refusal
from clearledger.adapters.files.json_object import parse_object
from clearledger.adapters.files.toml import parse_toml
from clearledger.domain.values.model import Ratio

NUMBERS = ["1e999999999", "1e-999999999", "1e9999999999999999999999", "9" * 5000, "1." + "3" * 500_000]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("\n" + "a." * 40_000 + "a = 1", "more than 16 parts .at line 2"),
        ("[" + '"a" . ' * 40_000 + "a]", "more than 16 parts"),
        ("a = {" + "'a'." * 40_000 + "a = 1}", "more than 16 parts"),
        ("".join(f"k{n}.a.a.a.a.a.a.a.a.a = 1\n" for n in range(6000)), "more than 50,000 keys"),
        ("a = " + "[" * 100_000, "nested more than 16"),
        ("a = " + "{a = " * 20 + "1" + "}" * 20, "nested more than 16"),
        ("a = " + "9" * 5000, "thousands of digits"),
        ('a = "' + '\\"' * 100_000, "Unterminated"),
    ],
    ids=range(8),
)
def test_toml_that_would_take_too_much_is_refused(text, cause):
    with pytest.raises(ValueError, match=cause):
        parse_toml(text)


def test_dots_in_strings_comments_and_lists_are_no_keys():
    dots = "a." * 50
    text = f'# {dots}\na = \'{dots}\'\nb = """\n\\"{dots}""""\nc.\'{dots}\' = [{"0.5, " * 50}]'
    assert parse_toml(text) == {"a": dots, "b": f'"{dots}"', "c": {dots: [Decimal("0.5")] * 50}}


@pytest.mark.parametrize("number", [*NUMBERS, "nan", "-inf", "0x" + "f" * 5000], ids=range(8))
def test_an_extreme_number_in_a_proposal_or_a_rulebook_is_refused(house, number):
    Path("p.toml").write_text(f"[intraday]\ndeviations = {number}\n")
    with pytest.raises(Refusal, match=r"deviations|digits"):
        house.replay("p.toml", from_month="2026-01", to_month="2026-01")
    with pytest.raises(Refusal):
        Ledger("new.db", actor="founder").init(rulebook="p.toml")


@pytest.mark.parametrize("number", [*NUMBERS, "NaN", "-Infinity", "[" * 17 + "]" * 17, "[" * 10**5], ids=range(9))
def test_an_extreme_value_in_a_journal_is_refused(house, number):
    Path("j.jsonl").write_text(f'{{"command": "fund increase", "reason": "Why", "amount": {number}}}')
    with pytest.raises(Refusal, match=r"(?s)line 1.*(amount:|not a number|too deeply)"):
        house.apply("j.jsonl")


def test_nan_is_not_taken_for_a_name():
    with pytest.raises(ValueError, match="NaN is not a number"):
        parse_object('{"member": NaN}')


@pytest.mark.parametrize("number", ["1e999999999", "1e-999999999", "Infinity", "NaN"])
def test_an_extreme_amount_in_an_archive_is_refused(house, number):
    house.members("A", net_capital="123.45")
    house.export("sound.zip")
    with ZipFile("sound.zip") as sound, ZipFile("extreme.zip", "w") as extreme:
        for name in sound.namelist():
            extreme.writestr(name, sound.read(name).replace(b"123.45", number.encode()))
    with pytest.raises(Refusal, match="cannot be read as an event"):
        Ledger("new.db").restore("extreme.zip")
    with pytest.raises(ValueError, match="is not a number"):
        TypeAdapter(Ratio).validate_python(number)
