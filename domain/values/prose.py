"""Amounts, months and days as they read in a sentence."""

from collections.abc import Sequence
from datetime import date, timedelta
from decimal import Decimal
from fractions import Fraction

from clearledger.domain.values.numbers import half_up, shown
from clearledger.domain.values.times import Month
from clearledger.domain.values.wording import count

# Python's own names follow the machine's language.
_MONTHS = "January February March April May June July August September October November December"


def short_amount(dollars: Decimal | Fraction) -> str:
    """Such as $89.3m, with no sign. One under a million is given in full."""
    size = abs(Fraction(dollars))
    if half_up(size / 10**5) >= 10**4:
        return f"${shown(size / 10**9, 2, least=1):,f}bn"
    if half_up(size) >= 10**6:
        return f"${shown(size / 10**6, 1, least=1):,f}m"
    return f"${half_up(size):,}" if size >= 1000 else f"${shown(size, 2, least=2):f}"


def short_percent(percent: Decimal) -> str:
    """A small one keeps a decimal place, or two if it would otherwise read as nothing."""
    size = abs(Fraction(percent))
    places = 0 if size >= 10 else 1
    if 0 < size < Fraction(1, 10):
        places = 2
    return f"{shown(size, places):,f}%"


def month_name(month: Month) -> str:
    return f"{_MONTHS.split()[month.number - 1]} {month.year}"


def day_name(day: date) -> str:
    return f"{day.day} {month_name(Month.of(day))}"


def period_name(months: Sequence[Month]) -> str:
    """Such as `January and February 2026`, for months that follow one another."""
    first, last = month_name(months[0]), month_name(months[-1])
    if len(months) == 1:
        return first
    if months[0].year == months[-1].year:
        first = first.split()[0]
    return f"{first} {'and' if len(months) == 2 else 'to'} {last}"


def length_of_time(length: timedelta) -> str:
    """Such as `2 days 3 hours`, in its two largest units. A part of a minute counts as one."""
    hours, minutes = divmod(-(-length // timedelta(minutes=1)), 60)
    days, hours = divmod(hours, 24)
    parts = [(days, "day"), (hours, "hour")] if days else [(hours, "hour"), (minutes, "minute")]
    return " ".join(count(number, unit) for number, unit in parts if number)
