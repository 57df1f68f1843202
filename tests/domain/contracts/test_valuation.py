"""What a contract is worth at given prices."""

from fractions import Fraction

import pytest
from option_book import (
    RULE,
    Book,
    action,
    future,
    option,
    refused,
    rule_with,
    split,
)

from clearledger.domain.contracts.valuation import (
    exercise_value,
    final_price,
    parse_prices,
    pricing_formula,
    underlying_value,
)
from clearledger.domain.values.money import Money

RELATIVE = option(kind="relative-performance-option", interest="XYZ")


def worth(series, prices, rule=RULE):
    return underlying_value(series.terms, parse_prices(prices), rule).amount


@pytest.mark.parametrize(
    ("series", "formula"),
    [
        (option(), "XYZ = XYZ"),
        (option(60, "SHLD1", "100 SHLD + 30 LE + 2.36 USD"), "SHLD1 = SHLD + 0.3 LE + 0.0236"),
        (option(deliverable="$7000"), "XYZ = 70.00"),
        (option(kind="index-option", interest="SPX", multiplier=10), "XYZ = SPX"),
        (option(kind="index-option", interest="SPX", final_price=0), "XYZ = 0.00"),
    ],
)
def test_the_pricing_formula_is_the_deliverable_over_the_multiplier(series, formula):
    assert pricing_formula(series.terms) == formula


def test_a_basket_is_worth_its_shares_at_their_prices_and_its_cash():
    series = option(60, "XYZ1", "100 XYZ + 30 BRK.B + 2.36 USD")
    assert worth(series, "xyz=31.50,BRK/B=12") == Money.parse("3512.36")
    assert worth(series, "XYZ=0,BRKB=0") == Money.parse("2.36")
    with refused("bad-value", "BRK.B"):
        worth(series, "XYZ=1")
    with refused("bad-value", "negative"):
        worth(series, "XYZ=-0.01,BRKB=1")


def test_a_fraction_moves_with_the_share_until_it_is_priced():
    book = Book(option())
    book.adjust(split(1, 8))
    assert worth(book.series[0], "XYZ=100") == Money.parse(1250)
    book.later("fraction", "XYZ", 10)
    assert worth(book.series[0], "XYZ=100") == Money.parse(1205)


def test_rights_that_a_future_will_not_deliver_still_count_in_its_value():
    book = Book(future())
    book.adjust(action("rights", security="R", quantity=2, expires="2026-04-01"))
    assert worth(book.series[0], "XYZ=70,R=1") == Money.parse(7200)


@pytest.mark.parametrize(("level", "dollars"), [("-12", 1), ("0", 1), ("0.005", "0.50")])
def test_a_relative_performance_index_at_or_below_zero_counts_as_the_floor(level, dollars):
    assert worth(RELATIVE, f"XYZ={level}", rule_with(index_floor="0.01")) == Money.parse(dollars)


def test_a_price_is_final_once_nothing_in_the_contract_can_move():
    assert final_price(future().terms) is None
    assert final_price(future(deliverable="$2755").terms) == Fraction("27.55")
    assert final_price(future(interest="SPX", multiplier=50, final_price=3950).terms) == 3950


@pytest.mark.parametrize(
    ("underlying", "call", "put", "forward"), [(599_999, 0, 1, -1), (600_000, 0, 0, 0), (600_001, 1, 0, 1)]
)
def test_an_option_is_never_worth_less_than_nothing_but_a_future_can_be(underlying, call, put, forward):
    values = [exercise_value(each, Money(underlying)) for each in (option(), option(right="P"), future(60))]
    assert values == [Money(call), Money(put), Money(forward)]


def test_a_future_with_no_price_has_no_value():
    assert exercise_value(future(None), Money(1)) is None
