"""The terms that were published for real corporate actions."""

import json
from fractions import Fraction
from pathlib import Path

import pytest
from option_book import (
    Book,
    day,
    future,
    option,
)

from clearledger.domain.contracts.actions import CorporateAction
from clearledger.domain.contracts.symbols import parse_symbol
from clearledger.domain.contracts.terms import price_in_dollars

FILES = [Path(__file__).parents[2] / f"data/published-{name}.json" for name in ("adjustments", "roots")]
CASES = [case for file in FILES for case in json.loads(file.read_text())["cases"]]


def listed(row):
    deliverable = row.get("deliverable", f"100 {row['underlying']}")
    if row.get("kind") == "future":
        return future(row["settlement_price"], row["symbol"], deliverable, expires=row["expiration"])
    symbol = parse_symbol(row["symbol"])
    strike = Fraction(symbol.strike, 10_000)
    return option(strike, symbol.root, deliverable, right=symbol.right, expires=str(symbol.expiration))


def book_on(case, as_of):
    book = Book(*map(listed, case["series"]))
    for row in case["actions"]:
        announced = CorporateAction(**row)
        book.adjust(announced)
        if announced.announced_late and day(as_of) > announced.ex_date:
            book.later("next-day", name=announced.action, on=as_of)
    if priced := case.get("price_fraction"):
        (security,) = book.on_ex_date[priced["action"]].fractions()
        book.later("fraction", security, priced["price"], name=priced["action"], on=priced["effective"])
    return book


def as_published(series):
    parts = series.terms.components()
    return {
        "listed_as": series.listed_as,
        "root": series.terms.root,
        "multiplier": str(series.terms.multiplier),
        "contracts": str(series.contracts),
        "expiration": str(series.expiration),
        "settlement_price" if series.terms.is_future else "strike": str(price_in_dollars(series.price)),
        "deliverable": {
            "shares": {part["security"]: str(part["quantity"]) for part in parts if part["type"] == "shares"},
            "cash": f"{sum(part['amount'] or 0 for part in parts):.2f}",
            "pending": [part["security"] for part in parts if part["type"] == "cash-in-lieu" and not part["amount"]],
        },
    }


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["id"])
def test_the_adjustment_is_the_one_published(case):
    for expected in case["expect"]:
        book = book_on(case, expected["as_of"])
        (series,) = [each for each in book.series if each.listed_as == expected["listed_as"]]
        found = as_published(series) | {"as_of": expected["as_of"]}
        assert {name: found[name] for name in expected} == expected
