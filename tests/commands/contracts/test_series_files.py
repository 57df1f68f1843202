"""Series files: defaults that would be wrong, and reading back what `show terms` prints."""

import csv
from pathlib import Path

import pytest
from contracts import action, adjust, future, option, osi, special, split, terms
from house import House, cli

DAY = "2026-06-01"
OF_THE_LEDGER = ("listed_as", "contracts", "series")


@pytest.mark.parametrize(
    "row",
    [
        option(root="XYZ1"),
        option(root="XYZ1", multiplier=100),
        option(root="2XYZ1"),
        option(root="OLD1"),
        option(root="XYZ7"),
        option(root="XYZ8", multiplier=10),
        future(symbol="XYZ2D"),
    ],
    ids=lambda row: row["symbol"][:6].strip(),
)
def test_an_adjusted_root_needs_its_deliverable(house, row):
    with house.refuses("bad-file", "row 2, column deliverable: is needed", "is an adjusted root"):
        house.load([row])
    house.load([row | {"deliverable": "5 XYZ"}])
    assert terms(house)[0].endswith(": 5 XYZ")


def test_a_standard_root_needs_nothing_even_if_it_holds_a_digit(house):
    rows = [option(), option(root="2XYZ"), option(root="XYZ7", multiplier=10), future(), future(symbol="XYZH7")]
    rows += [option(root="AB1", underlying="AB1"), option(root="4AB1", underlying="AB1")]
    rows += [option(root="BRKB", underlying="BRK.B"), option(root="SPX1", underlying="SPX", kind="index-option")]
    outcome = house.load(rows)
    assert "9 new" in outcome.message
    assert not outcome.notes


def test_a_row_that_would_now_be_refused_can_still_be_retracted(house):
    house.load([option(root="XYZ1", deliverable="100 XYZ")])
    house.load([option(root="XYZ1")], retract="It delivers 5")
    assert terms(house) == []


@pytest.mark.parametrize(
    ("row", "words"),
    [
        (option(multiplier=1), "multiplier is usually 100, or 10 for a mini"),
        (option(root="XYZ1", multiplier=150), "as many shares as its multiplier"),
        (option(root="XYZW"), "give the `kind` index-option"),
        (option(root="SPX", underlying="SPX"), "give the `kind` index-option"),
        (option(root="XYZ1", deliverable="6 XYZ + cash in lieu of 0.6667 XYZ"), "has no amount"),
    ],
)
def test_unusual_terms_are_read_with_a_note(house, row, words):
    (note,) = house.load([row]).notes
    assert "row 2" in note
    assert words in note


def test_a_multiplier_has_a_limit(house):
    with house.refuses("bad-file", "row 2, column multiplier: is over 100,000", "row 3"):
        house.load([option(multiplier=100_001), option(70, multiplier=10**9)])
    with house.refuses("bad-file", "is over 1,000,000,000"):
        house.load([option(kind="index-option", multiplier=2**31 - 1)])


def list_every_kind_of_terms(house):
    def stock(ticker, **columns):
        return option(root=ticker, underlying=ticker, **columns)

    rows = [option(), future(), option(root="XYZ7", multiplier=10), option(root="2XYZ", cash_settled="yes")]
    rows += [stock(ticker) for ticker in ("AAA", "BBB", "CCC", "DDD", "EEE")]
    rows += [option(root="BRKB", underlying="BRK.B"), stock("IDX", kind="index-option")]
    rows += [future(symbol="IDXF", underlying="IDX", kind="index-future", multiplier=50)]
    rows += [option(root="OIDX", underlying="IDXF", kind="futures-option", multiplier=50)]
    rows += [stock("EUR", kind="currency-option", multiplier=10_000)]
    house.load(rows)
    adjust(house, split(1, 3))
    adjust(house, split(1, 8, "a", underlying="AAA"))
    house.do("contracts price-fraction", action="a", price="16.35", effective="2026-03-09")
    adjust(house, split(3, 1, "b", underlying="BBB"))
    adjust(house, action("merger", "c", underlying="CCC", amount=7000))
    adjust(house, action("merger", "d", underlying="DDD", amount="2.5", security="NEW", quantity="0.755"))
    adjust(house, special(1, "e", underlying="EEE"))
    adjust(house, action("termination", "f", underlying="IDX", amount="61.5", ex_date="2026-03-10"))


def printed(house, day):
    rows = house.show("terms", as_of=day).rows
    kept = [{name: value for name, value in row.items() if name not in OF_THE_LEDGER} for row in rows]
    return sorted(kept, key=lambda row: row["symbol"])


def test_what_show_terms_prints_lists_the_same_terms_in_another_ledger_and_nothing_in_its_own():
    day = "2026-03-10"
    house = House()
    list_every_kind_of_terms(house)
    expected = printed(house, day)
    assert len(expected) == 14
    for form in ("csv", "xlsx", "parquet"):
        cli(f"--ledger ledger.db show terms --as-of {day} --output terms.{form}")
        other = House(f"{form}.db")
        assert not [note for note in other.do("import", file=f"terms.{form}").notes if "is not read" in note]
        assert printed(other, day) == expected
        assert not house.do("import", file=f"terms.{form}").positions


def test_a_printed_row_that_was_changed_is_not_taken_for_a_second_series():
    house = House()
    house.load([option()])
    adjust(house, split(1, 8))
    cli(f"--ledger ledger.db show terms --as-of {DAY} --output terms.csv")
    (row,) = csv.DictReader(Path("terms.csv").read_text().splitlines())
    assert row["symbol"] == osi(60, "XYZ1")
    with house.refuses("bad-file", "column series: names a series on record that has never had these terms"):
        house.load([row | {"deliverable": "13 XYZ"}])
