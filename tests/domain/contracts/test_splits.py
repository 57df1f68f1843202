"""Rule 2803(d)(1), (g) and (h): splits, who they reach, and rounding."""

from fractions import Fraction

import pytest
from option_book import (
    UNCHANGED,
    Book,
    action,
    adjusted,
    future,
    option,
    refused,
    rule_with,
    special,
    split,
)

ADJUSTED = option(60, "XYZ1", "25 XYZ")
MINI = option(60, "XYZ7", multiplier=10, listed_unit=10)


@pytest.mark.parametrize(
    ("series", "announced", "expected"),
    [
        (option(), split(2, 1), "2 × XYZ 30.00 ×100: 100 XYZ"),
        (option(), split(1, 1), UNCHANGED),
        (option(), action("stock-dividend", quantity=2), "3 × XYZ 20.00 ×100: 100 XYZ"),
        (option(), split(2, 1, new_symbol="NEW"), "2 × NEW 30.00 ×100: 100 NEW"),
        (option(60, "XYZ1", multiplier=150), split(2, 1), "2 × XYZ1 30.00 ×150: 150 XYZ"),
        (MINI, split(3, 1), "3 × XYZ7 20.00 ×10: 10 XYZ"),
        (future(), split(2, 1), "2 × XYZ1D 40.00 ×100: 100 XYZ"),
    ],
)
def test_a_whole_split_multiplies_contracts_and_divides_the_strike(series, announced, expected):
    assert adjusted(series, announced) == ("2803(d)(1)(i)", expected)


@pytest.mark.parametrize(
    ("series", "announced", "expected"),
    [
        (option(), split(4, 3), "1 × XYZ1 45.00 ×133: 133 XYZ"),
        (option(), split(5, 3), "1 × XYZ1 36.00 ×166: 166 XYZ"),
        (option(), split(101, 100), "1 × XYZ1 59.41 ×101: 101 XYZ"),
        (option(), action("stock-dividend", new_shares=6, old_shares=5), "1 × XYZ1 50.00 ×120: 120 XYZ"),
        (MINI, split(3, 2), "1 × XYZ8 40.00 ×15: 15 XYZ"),
        (future(), split(3, 2), "1 × XYZ2D 53.3333 ×150: 150 XYZ"),
    ],
)
def test_any_other_forward_split_divides_the_strike_and_rounds_the_shares_down(series, announced, expected):
    assert adjusted(series, announced) == ("2803(d)(1)(ii)", expected)


@pytest.mark.parametrize(
    ("announced", "price", "clause", "expected"),
    [
        (split(4, 3), 60, "2803(d)(1)(ii), (h)(4)", "1 × XYZ1 44.96 ×133: 133 XYZ"),
        (split(5, 3), 60, "2803(d)(1)(ii), (h)(4)", "1 × XYZ1 35.90 ×166: 166 XYZ"),
        (split(4, 3), 45, "2803(d)(1)(ii), (h)(4)", "1 × XYZ1 45.00 ×133: 133 XYZ"),
        (split(3, 2), 60, "2803(d)(1)(ii)", "1 × XYZ1 40.00 ×150: 150 XYZ"),
    ],
)
def test_given_the_share_price_the_strike_makes_good_a_lost_fraction(announced, price, clause, expected):
    assert adjusted(option(), announced, share_price=price) == (clause, expected)


@pytest.mark.parametrize(
    ("series", "announced", "expected"),
    [
        (option(), split(1, 4), "1 × XYZ1 60.00 ×100: 25 XYZ"),
        (option(), split(99, 100), "1 × XYZ1 60.00 ×100: 99 XYZ"),
        (option(), split(1, 8), "1 × XYZ1 60.00 ×100: 12 XYZ + cash in lieu of 0.5 XYZ"),
        (option(), split(3, 16), "1 × XYZ1 60.00 ×100: 18 XYZ + cash in lieu of 0.75 XYZ"),
        (option(), split(1, 8, fractions="drop"), "1 × XYZ1 60.00 ×100: 12 XYZ"),
        (option(), split(1, 8, new_symbol="NEW"), "1 × NEW1 60.00 ×100: 12 NEW + cash in lieu of 0.5 NEW"),
        (option(), split(1, 4, fee="0.05"), "1 × XYZ1 60.00 ×100: 25 XYZ + -5.00 USD"),
        (MINI, split(1, 4), "1 × XYZ8 60.00 ×10: 2 XYZ + cash in lieu of 0.5 XYZ"),
    ],
)
def test_a_reverse_split_shrinks_only_the_deliverable(series, announced, expected):
    assert adjusted(series, announced) == ("2803(d)(1)(iii)", expected)


@pytest.mark.parametrize(
    ("series", "announced", "expected"),
    [
        (ADJUSTED, split(2, 1), "1 × XYZ1 60.00 ×100: 50 XYZ"),
        (ADJUSTED, split(3, 2), "1 × XYZ1 60.00 ×100: 37 XYZ"),
        (option(60, "XYZ1", "100 XYZ + 5 ABC"), split(2, 1), "1 × XYZ1 60.00 ×100: 200 XYZ + 5 ABC"),
        (option(60, "XYZ1", "100 XYZ + $1"), split(2, 1), "1 × XYZ1 60.00 ×100: 200 XYZ + 1.00 USD"),
        (option(60, "XYZ", "25 XYZ"), split(2, 1), "1 × XYZ1 60.00 ×100: 50 XYZ"),
        (option(60, "XYZ", "25 XYZ"), split(1, 1), "1 × XYZ 60.00 ×100: 25 XYZ"),
    ],
)
def test_on_a_class_that_is_not_a_plain_lot_only_that_component_changes(series, announced, expected):
    assert adjusted(series, announced) == ("2803(d)(1), (h)(3)", expected)


def test_tax_is_withheld_from_the_additional_shares_only():
    announced = action("stock-dividend", quantity="0.4", withholding="0.5")
    assert adjusted(option(), announced) == ("2803(d)(1)(ii), (l)", "1 × XYZ1 50.00 ×120: 120 XYZ")


@pytest.mark.parametrize(
    ("series", "ratio", "expected"),
    [
        (option("10.009"), 2, "5.00"),
        (option("10.01"), 2, "5.01"),
        (option("10.011"), 2, "5.01"),
        (option("10.03"), 2, "5.02"),
        (future("10.0001"), 4, "2.5"),
        (future("10.0002"), 4, "2.5001"),
        (future("10.0003"), 4, "2.5001"),
    ],
)
def test_strikes_round_to_the_cent_and_futures_to_four_places_with_ties_up(series, ratio, expected):
    book = Book(series)
    book.adjust(split(ratio, 1))
    assert Fraction(book.series[0].price, 10_000) == Fraction(expected)


def test_the_increment_comes_from_the_rule():
    book = Book(option(100), rule=rule_with(strike_increment="0.125"))
    book.adjust(split(3, 1))
    assert book.terms == ["3 × XYZ 33.375 ×100: 100 XYZ"]


@pytest.mark.parametrize("increment", [{"strike_increment": "0.0005"}, {"futures_increment": "0.00005"}])
def test_an_increment_cannot_be_finer_than_a_price_can_be_written(increment):
    with pytest.raises(ValueError, match="must be a multiple"):
        rule_with(**increment)


def test_two_strikes_may_land_on_one():
    book = Book(option("30.00"), option("30.01"))
    book.adjust(split(3, 1))
    assert book.terms == ["3 × XYZ 10.00 ×100: 100 XYZ"] * 2


@pytest.mark.parametrize(
    ("dates", "contracts"),
    [
        ({"listed": "2026-03-01"}, 2),
        ({"listed": "2026-03-02"}, 1),
        ({"listed": "2026-03-03"}, 1),
        ({"expires": "2026-03-01"}, 1),
        ({"expires": "2026-03-02"}, 2),
        ({"expires": "2026-03-03"}, 2),
    ],
)
def test_only_series_listed_before_the_ex_date_and_not_yet_expired_are_adjusted(dates, contracts):
    book = Book(option(**dates), option(70))
    book.adjust(split(2, 1))
    assert [each.contracts for each in book.series] == [contracts, 2]


def test_a_second_split_multiplies_the_contracts_again():
    book = Book(option())
    book.adjust(split(2, 1))
    book.adjust(split(3, 1, "second"))
    assert book.terms == ["6 × XYZ 10.00 ×100: 100 XYZ"]


@pytest.mark.parametrize("announced", [split(2, 1, underlying="ABC"), split(2, 1, cancelled=True)])
def test_an_action_on_another_security_or_a_cancelled_one_reaches_nothing(announced):
    assert Book(option()).adjust(announced).outcomes == ()


def test_every_spelling_of_a_share_class_is_one_ticker():
    book = Book(option(60, "BRKB", "100 BRK.B"), option(60, "2BRKB", "100 BRKB"))
    book.adjust(split(2, 1, underlying="BRK/B"))
    assert book.terms == ["2 × BRKB 30.00 ×100: 100 BRK.B", "2 × 2BRKB 30.00 ×100: 100 BRKB"]


def test_a_strike_may_fall_to_one_cent_but_not_to_zero():
    assert adjusted(option("0.01"), split(2, 1))[1] == "2 × XYZ 0.01 ×100: 100 XYZ"
    with refused("impossible-terms", "would become 0.00"):
        adjusted(option("0.01"), split(3, 1))


def test_a_future_needs_a_settlement_price_only_if_its_price_moves():
    assert adjusted(future(None), split(1, 4))[1] == "1 × XYZ2D None ×100: 25 XYZ"
    for announced in (split(2, 1), special(1)):
        with refused("missing-measure"):
            adjusted(future(None), announced)


def test_a_class_that_awaits_cash_in_lieu_is_not_a_plain_lot():
    book = Book(option())
    book.adjust(action("spin-off", security="NEW", quantity="0.005"))
    book.adjust(split(2, 1, "second"))
    assert book.terms == ["1 × XYZ1 60.00 ×100: 200 XYZ + cash in lieu of 0.5 NEW"]
