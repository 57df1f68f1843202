from datetime import UTC, date, datetime
from decimal import Decimal, localcontext
from fractions import Fraction
from functools import partial

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from clearledger.domain.calendar.days import Calendar
from clearledger.domain.calendar.holidays import Holidays
from clearledger.domain.values.columns import Columns, integers, sums_and_squares, sums_by
from clearledger.domain.values.money import Money, whole_cents
from clearledger.domain.values.numbers import parse_number
from clearledger.domain.values.time_text import parse_day, parse_instant


@pytest.mark.parametrize(
    ("text", "cents"),
    [("1234.5", 123450), ("$1,234.50", 123450), ("(500)", -50000), ("-$5", -500), ("5-", -500), ("1.2E+3", 120000)],
)
def test_amounts_are_read_as_people_write_them(text, cents):
    assert Money.parse(text) == Money(cents)


@pytest.mark.parametrize("text", ["", "-", "1,23", "12,34,567", "0,123", "1.005", "NaN", "inf", "1_0", "1e99", "(-5)"])
def test_what_is_not_a_whole_number_of_cents_is_refused(text):
    with pytest.raises(ValueError, match=r"not a number|decimal places|too large"):
        Money.parse(text)


def test_a_decimal_comma_swaps_the_two_marks():
    assert parse_number("1.234,50", decimal_comma=True) == Decimal("1234.50")


def test_half_a_cent_rounds_away_from_zero():
    assert [Money(Fraction(n, 2)).rounded().cents for n in (1, 3, 5, -1)] == [1, 2, 3, -1]


def test_the_callers_decimal_precision_cannot_move_a_cent():
    with localcontext(prec=3):
        assert str(Money.parse("4649802500.01")) == "$4,649,802,500.01"


def test_spare_cents_go_to_the_largest_remainders_and_then_by_id():
    parts = {"C": Money(Fraction(1, 4)), "B": Money(Fraction(1, 4)), "Z": Money(Fraction(3, 2)), "A": Money(1)}
    assert whole_cents(parts) == {"A": Money(1), "B": Money(0), "C": Money(0), "Z": Money(2)}
    thirds = dict.fromkeys("CBA", Money(Fraction(100, 3)))
    assert whole_cents(thirds) == {"A": Money(34), "B": Money(33), "C": Money(33)}


@pytest.mark.parametrize(
    ("text", "hour"),
    [
        ("2026-01-15T12:10", 18),
        ("2026-01-15 12:10:00-05:00", 17),
        ("2026-01-15T12:10Z", 12),
        ("15 Jan 2026 12:10 AM", 6),
        ("Jan 15, 2026 1:10 pm", 19),
    ],
)
def test_a_time_with_no_offset_is_central(text, hour):
    assert parse_instant(text) == datetime(2026, 1, 15, hour, 10, tzinfo=UTC)


@pytest.mark.parametrize(("text", "why"), [("2025-11-02T01:30", "twice"), ("2026-03-08T02:30", "never happened")])
def test_the_hours_that_daylight_saving_repeats_or_skips_are_refused(text, why):
    with pytest.raises(ValueError, match=why):
        parse_instant(text)


def test_a_date_that_could_be_either_way_round_is_not_guessed():
    with pytest.raises(ValueError, match="day first or month first"):
        parse_day("01/02/2026")
    assert parse_day("01/02/2026", "day-first") == date(2026, 2, 1)


@pytest.mark.parametrize(
    ("day", "trading", "settlement"),
    [
        ("2018-12-05", False, True),
        ("2025-01-09", False, True),
        ("2025-10-13", True, False),
        ("2025-11-11", True, False),
    ],
)
def test_trading_and_settlement_days_differ(day, trading, settlement):
    day = date.fromisoformat(day)
    calendars = [Calendar(partial(Holidays().of, market)) for market in ("exchanges", "banks")]
    assert [day in calendar for calendar in calendars] == [trading, settlement]


@given(st.lists(st.tuples(st.integers(-(2**63), 2**63 - 1), st.text(max_size=5)), max_size=40))
def test_packed_columns_give_back_what_went_in(rows):
    numbers, texts = [row[0] for row in rows], [row[1] for row in rows]
    columns = Columns(Columns.pack(n=integers(numbers), t=texts).packed)
    assert (columns.integers("n").tolist(), columns.texts("t")) == (numbers, texts)


def test_a_total_beyond_64_bits_is_still_exact():
    assert sums_by(np.zeros(20_000, np.int64), np.full(20_000, 10**15 - 1), 1) == [20_000 * (10**15 - 1)]


@given(st.lists(st.lists(st.integers(0, 2**63 - 1), min_size=2, max_size=2), min_size=1, max_size=30))
def test_sums_and_squares_are_exact_however_large(rows):
    columns = list(zip(*rows, strict=True))
    assert sums_and_squares(np.array(rows, np.int64)) == (
        [sum(c) for c in columns],
        [sum(v * v for v in c) for c in columns],
    )
