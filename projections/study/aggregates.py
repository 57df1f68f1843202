"""Totals, averages and other figures drawn from a comparison."""

from collections.abc import Iterable
from decimal import Decimal
from fractions import Fraction
from itertools import pairwise

from clearledger.domain.values.money import Money
from clearledger.domain.values.numbers import Exact, shown
from clearledger.projections.study.comparison import Comparison
from clearledger.projections.study.effects import Amounts, Calls

Pair = tuple[Money, Money]


def in_percent(part: Exact, whole: Exact) -> Decimal | None:
    if not whole:
        return None
    return shown(Fraction(part) * 100 / whole, 2, least=2)


def percent_covered(comparison: Comparison, side: int) -> Decimal | None:
    """The percentage of days on which the charge covered the peak. Side 0 is the baseline, and 1 the proposal."""
    share = comparison.coverage(side)
    if share is None:
        return None
    return in_percent(share, 1)


def summed(pairs: Iterable[Pair]) -> Pair:
    listed = list(pairs)
    return Money.total(old for old, _ in listed), Money.total(new for _, new in listed)


def total(amounts: Amounts) -> Pair:
    return summed(each for month in amounts.values() for each in month.values())


def average(amounts: Amounts, of: str | None = None) -> Pair:
    """Returns the monthly average over the months compared, for one name or for all."""
    old, new = total(amounts) if of is None else summed(month[of] for month in amounts.values() if of in month)
    return old / max(1, len(amounts)), new / max(1, len(amounts))


def moved(amounts: Amounts) -> Money:
    """The sum of every rise and every fall."""
    return Money.total(max(new - old, old - new) for month in amounts.values() for old, new in month.values())


def made(calls: Calls, kind: str | None = None) -> list[Money]:
    return [amount for key, (amount, status) in calls.items() if status != "declined" and kind in (None, key[0])]


def mean(amounts: list[Money]) -> Money:
    return Money.total(amounts) / max(1, len(amounts))


def largest_jump(amounts: Amounts, side: int) -> Money:
    """The most that any member's figure moved, up or down, from one month to the next."""
    jumps = (
        abs(Fraction((amounts[later][name][side] - amounts[month][name][side]).cents))
        for month, later in pairwise(amounts)
        for name in amounts[month].keys() & amounts[later].keys()
        if later == month + 1
    )
    return Money(max(jumps, default=0))
