"""Ids, free text and lists, going in and coming out."""

import pytest

from clearledger.domain.values.text import parse_choice, parse_id, parse_pairs, parse_text, parse_yes_no
from clearledger.domain.values.wording import count, listing, quoted


def test_an_id_keeps_its_case_and_zeros_and_has_one_spelling_of_an_accent():
    assert parse_id(" 007Cafe\u0301 ") == "007Caf\u00e9"


@pytest.mark.parametrize(("parse", "longest"), [(parse_id, 100), (parse_text, 4000)])
def test_ids_and_text_have_a_greatest_length(parse, longest):
    assert parse(f" {'a' * longest} ") == "a" * longest
    with pytest.raises(ValueError, match="longer than"):
        parse("a" * (longest + 1))


@pytest.mark.parametrize("parse", [parse_id, parse_text])
@pytest.mark.parametrize("text", [" ", "a\0b", "a\ud800", "\udfffa"])
def test_what_is_empty_or_is_not_text_is_refused(parse, text):
    with pytest.raises(ValueError, match=r"is empty|holds"):
        parse(text)


def test_a_choice_may_be_typed_with_spaces_or_underscores():
    assert {parse_choice(text, ["split", "spin-off"]) for text in ("Spin Off", "SPIN_OFF")} == {"spin-off"}
    with pytest.raises(ValueError, match="split or spin-off"):
        parse_choice("spin", ["split", "spin-off"])


def test_yes_and_no():
    assert [parse_yes_no(text) for text in (" Yes", "y", "TRUE", "1")] == [True] * 4
    assert [parse_yes_no(text) for text in ("No ", "n", "FALSE", "0")] == [False] * 4
    with pytest.raises(ValueError, match="not yes or no"):
        parse_yes_no("")


def test_pairs_keep_their_order():
    assert parse_pairs("B = 2, A=1", "A=1") == [("B", "2"), ("A", "1")]


@pytest.mark.parametrize("text", ["A", "A=", "=1", "A=1=2", "A=1,", "A=1,a=2"])
def test_each_pair_needs_a_value_and_a_name_of_its_own(text):
    with pytest.raises(ValueError, match=r"not a list|twice"):
        parse_pairs(text, "A=1")


def test_only_one_is_singular():
    assert [count(number, "day") for number in (0, 1, 1000)] == ["0 days", "1 day", "1,000 days"]
    assert count(2, "series", "series") == "2 series"


def test_a_list_reads_as_in_a_sentence_and_a_long_one_is_cut_short():
    lists = [listing(items, most=3) for items in ("", "A", "AB", "ABC", "ABCD")]
    assert lists == ["", "A", "A and B", "A, B and C", "A, B, C and 1 more"]


def test_a_quoted_value_is_cut_short_after_60_characters():
    assert (quoted("a" * 60), quoted("a" * 61)) == (f"'{'a' * 60}'", f"'{'a' * 57}...'")
