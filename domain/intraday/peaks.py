"""Accounts' daily peaks over a look-back, and their exact means and standard deviations."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from itertools import compress
from math import isqrt

from clearledger.domain.intraday.rules import IntradayRule
from clearledger.domain.rule import Window
from clearledger.domain.values.columns import Flags, Integers, sums_and_squares
from clearledger.domain.values.numbers import Exact


@dataclass(frozen=True)
class Peaks:
    """For each of some accounts: the count, the sum and the sum of squares of its daily peaks, in cents."""

    days: list[int]
    totals: list[int]
    squares: list[int]

    def means(self) -> list[int]:
        """Rounded half up to the cent. An account with no days has zero."""
        return [(2 * total + days) // (2 * days or 1) for days, total in zip(self.days, self.totals, strict=True)]

    def levels(self, deviations: Exact, rule: IntradayRule) -> list[int]:
        """The mean plus so many standard deviations, rounded half up to the cent.

        Over n days that is floor((2 × total + n + 2n × deviations × √variance) / 2n).
        floor((a + √x) / b) equals (a + isqrt(floor(x))) // b, so whole numbers give the exact result.
        """
        above = 4 * deviations.numerator**2
        below = deviations.denominator**2
        accounts = zip(self.days, self.totals, self._spreads, self._degrees_of_freedom(rule), strict=True)
        return [
            (2 * total + days + isqrt(above * days * spread // (below * degrees))) // (2 * days or 1)
            for days, total, spread, degrees in accounts
        ]

    def deviations(self, rule: IntradayRule) -> list[Fraction]:
        """The standard deviations in dollars, cut to eight decimal places. They are for display only."""
        accounts = zip(self.days, self._spreads, self._degrees_of_freedom(rule), strict=True)
        return [Fraction(isqrt(spread * 10**12 // (days * degrees or 1)), 10**8) for days, spread, degrees in accounts]

    @cached_property
    def _spreads(self) -> list[int]:
        """The variance, times the days and the degrees of freedom. It is zero for fewer than two days."""
        accounts = zip(self.days, self.totals, self.squares, strict=True)
        return [days * squares - total * total for days, total, squares in accounts]

    def _degrees_of_freedom(self, rule: IntradayRule) -> list[int]:
        lost = 1 if rule.standard_deviation == "sample" else 0
        return [days - lost if days > 1 else 1 for days in self.days]


@dataclass(frozen=True)
class WindowPeaks:
    """The daily peaks in one window. Both arrays have a row for each day and a column for each account."""

    window: Window
    peaks: Integers
    counted: Flags

    def of(self, numbers: Sequence[int]) -> Peaks:
        counted = self.counted.take(numbers, axis=1)
        totals, squares = sums_and_squares(self.peaks.take(numbers, axis=1) * counted)
        return Peaks(counted.sum(axis=0).tolist(), totals, squares)

    def listed(self, numbers: Sequence[int]) -> list[list[int]]:
        """Each account's peaks on the days that count for it, in date order."""
        peaks = self.peaks.take(numbers, axis=1).T.tolist()
        counted = self.counted.take(numbers, axis=1).T.tolist()
        return [list(compress(own, flags)) for own, flags in zip(peaks, counted, strict=True)]
