"""Tickers, option symbols and deliverables as people write them."""

import json
from decimal import Decimal
from pathlib import Path

import pytest
from option_book import (
    Book,
    day,
    future,
    option,
    split,
)

from clearledger.domain.contracts.deliverable import Deliverable
from clearledger.domain.contracts.symbols import parse_symbol, parse_ticker
from clearledger.domain.contracts.terms import exact_price

SPELLINGS = json.loads((Path(__file__).parents[2] / "data/symbols.json").read_text())["cases"]


@pytest.mark.parametrize("case", SPELLINGS, ids=lambda case: case["form"])
def test_each_vendors_spelling_means_one_osi_symbol(case):
    assert str(parse_symbol(case["typed"])) == case["means"]


def test_what_is_not_an_options_symbol_is_a_root():
    assert parse_symbol(" brk.b1d ") == "BRKB1D"


@pytest.mark.parametrize(
    ("text", "problem"),
    [("ABCDEFG261218C00100000", "more than 6"), ("XYZ260230C00100000", "calendar"), ("XYZ261218C100", "not an OSI")],
)
def test_an_impossible_symbol_is_refused(text, problem):
    with pytest.raises(ValueError, match=problem):
        parse_symbol(text)


@pytest.mark.parametrize("text", ["", "BRK.", ".B", "A B", "A" * 21])
def test_an_impossible_ticker_is_refused(text):
    with pytest.raises(ValueError, match="not a ticker"):
        parse_ticker(text)


@pytest.mark.parametrize("text", ["XYZ", "100", "0 XYZ", "1.5 XYZ", "$1.005", "100 XYZ +"])
def test_a_deliverable_is_whole_shares_and_whole_cents(text):
    with pytest.raises(ValueError, match=r"not a deliverable|whole number|decimal places"):
        Deliverable.parse(text)


def test_a_price_has_at_most_four_places():
    assert exact_price(Decimal("1.2345")) == Decimal("1.2345")
    with pytest.raises(ValueError, match="more than 4"):
        exact_price(Decimal("1.23456"))


def test_a_series_symbol_follows_its_terms():
    book = Book(option(right="P"), future())
    book.adjust(split(3, 2))
    assert [each.symbol for each in book.series] == ["XYZ1  271217P00040000", "XYZ2D"]


def test_a_series_is_live_from_its_listing_through_its_expiration():
    series = option(listed="2026-03-02", expires="2026-03-04")
    assert [series.is_live_on(day(f"2026-03-0{number}")) for number in range(1, 6)] == [False, True, True, True, False]
