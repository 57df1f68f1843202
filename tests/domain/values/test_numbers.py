"""Numbers and money: their limits, their arithmetic and how they are stored."""

from decimal import Decimal
from fractions import Fraction

import pytest
from pydantic import ValidationError

from clearledger.domain.values.model import Instant, Model, Ratio, problems_in
from clearledger.domain.values.money import Money, whole_cents
from clearledger.domain.values.numbers import half_up, parse_number, percent, shown, whole


class Stored(Model):
    ratio: Ratio = Fraction(0)
    amount: Money = Money.ZERO
    at: Instant | None = None


@pytest.mark.parametrize(
    ("last_accepted", "first_refused", "problem"),
    [
        ("9999999999999.99", "10000000000000", "too large"),
        ("-9999999999999.99", "-10000000000000", "too large"),
        ("1e-18", "1e-19", "more than 18 decimal places"),
        ("0" * 60, "0" * 61, "not a number"),
    ],
)
def test_a_number_is_read_up_to_each_limit(last_accepted, first_refused, problem):
    assert parse_number(last_accepted) == Decimal(last_accepted)
    with pytest.raises(ValueError, match=problem):
        parse_number(first_refused)


@pytest.mark.parametrize("text", ["(55", "55)", "$$5", "-5-", ".", "e5"])
def test_half_a_sign_or_a_second_one_is_not_a_number(text):
    with pytest.raises(ValueError, match="not a number"):
        parse_number(text)


def test_a_whole_number_is_never_rounded_to():
    assert whole(Decimal("12.0")) == 12
    with pytest.raises(ValueError, match="not a whole number"):
        whole(Decimal("12.5"))


@pytest.mark.parametrize(("value", "nearest"), [("0", 0), ("0.499", 0), ("0.5", 1), ("0.501", 1), ("2.5", 3)])
def test_a_tie_rounds_away_from_zero(value, nearest):
    assert (half_up(Fraction(value)), half_up(-Fraction(value))) == (nearest, -nearest)


def test_a_number_is_shown_without_needless_zeros():
    assert f"{shown(Fraction(2, 3)):f}" == "0.6666666667"
    assert f"{shown(100):f}" == "100"
    assert f"{shown(Fraction(1, 2), least=2):f}" == "0.50"
    assert percent(Fraction(2, 3)) == "66.6667%"


def test_money_keeps_parts_of_a_cent_until_it_is_rounded():
    third = Money(100) / 3
    assert third * 3 == Money.total([third] * 3) == Money(100)
    assert third + third - Money(1) == Money(Fraction(197, 3))
    assert (-third).rounded() == Money(-33)


def test_money_is_ordered_signed_and_false_only_at_zero():
    amounts = [Money(-1), Money.ZERO, Money(1)]
    assert amounts[0] < amounts[1] < amounts[2]
    assert [(str(each), bool(each)) for each in amounts] == [("-$0.01", True), ("$0.00", False), ("$0.01", True)]


@pytest.mark.parametrize(
    ("field", "value", "text"),
    [
        ("ratio", Fraction(1, 8), "0.125"),
        ("ratio", Fraction(1, 3), "1/3"),
        ("ratio", Fraction(1, 10**20), "0.00000000000000000001"),
        ("ratio", Fraction(1, 10**21), "1/1000000000000000000000"),
        ("amount", Money(-5), "-0.05"),
        ("amount", Money(10**16), "100000000000000.00"),
        ("at", "2026-01-15T12:00:00-06:00", "2026-01-15T18:00:00Z"),
    ],
)
def test_a_value_is_stored_exactly_and_loads_again(field, value, text):
    stored = Stored(**{field: value})
    assert stored.model_dump(mode="json")[field] == text
    assert Stored.model_validate_json(stored.model_dump_json()) == stored


def test_part_of_a_cent_cannot_be_stored():
    with pytest.raises(ValueError, match="must be rounded"):
        Stored(amount=Money(Fraction(1, 2))).model_dump_json()


def test_each_field_at_fault_is_named_in_plain_words():
    with pytest.raises(ValidationError) as caught:
        Stored(ratio="1/0", at="2026-01-15T12:00:00", other=1)
    assert problems_in(caught.value) == [
        ("ratio", "'1/0' is not a number"),
        ("at", "should have timezone info"),
        ("other", "is not a known field"),
    ]


def test_parts_are_rounded_down_before_spare_cents_are_handed_out():
    parts = dict.fromkeys("ABC", Money(Fraction(2, 3)))
    assert whole_cents(parts) == {"A": Money(1), "B": Money(1), "C": Money(0)}
    parts = dict.fromkeys("ABCD", Money(Fraction(3, 4)))
    assert Money.total(whole_cents(parts).values()) == Money(3)
