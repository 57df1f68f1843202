"""Rule 601(i)(2): the Intraday Risk Charge, and the monitoring thresholds beside it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import date
from fractions import Fraction
from math import isqrt
from typing import NamedTuple

import numpy as np

from clearledger.domain.calendar.lookback import Lookback
from clearledger.domain.intraday.rules import IntradayRule
from clearledger.domain.intraday.snapshots import Snapshot
from clearledger.domain.members.events import Account
from clearledger.domain.rule import Window
from clearledger.domain.values.columns import Flags, Integers, sums_and_squares
from clearledger.domain.values.money import Money
from clearledger.domain.values.numbers import Exact, shown, unscaled
from clearledger.domain.values.times import CENTRAL
from clearledger.domain.values.wording import count
from clearledger.domain.working import Step, step

FIGURES = ("charge", "one_deviation", "two_deviations", "threshold", "days")


class Peaks(NamedTuple):
    """One account's daily peaks in one window, in cents."""

    days: int
    total: int
    squares: int

    def level(self, deviations: Exact, rule: IntradayRule) -> int:
        """The mean plus so many standard deviations, rounded half up to the cent.

        floor((a + √x) / b) equals (a + isqrt(floor(x))) // b, so the square root costs no exactness.
        """
        if not self.days:
            return 0
        reach = 0
        if above := deviations.numerator:
            spread, divisor = self._variance(rule)
            reach = isqrt((2 * self.days * above) ** 2 * spread // (divisor * deviations.denominator**2))
        return (2 * self.total + self.days + reach) // (2 * self.days)

    def deviation(self, rule: IntradayRule) -> Fraction:
        """In dollars, for display."""
        spread, divisor = self._variance(rule)
        return Fraction(isqrt(spread * 10**12 // divisor), 10**8)

    def _variance(self, rule: IntradayRule) -> tuple[int, int]:
        freedom = self.days - 1 if rule.standard_deviation == "sample" else self.days
        return self.days * self.squares - self.total**2, max(1, self.days * freedom)


@dataclass(frozen=True)
class WindowPeaks:
    """Days by accounts."""

    window: Window
    peaks: Integers
    counted: Flags

    def of(self, numbers: Sequence[int]) -> list[Peaks]:
        counted = self.counted[:, numbers]
        peaks = self.peaks[:, numbers] * counted
        return list(map(Peaks, counted.sum(axis=0).tolist(), *sums_and_squares(peaks)))


@dataclass(frozen=True)
class Charges:
    rule: IntradayRule
    lookback: Lookback
    snapshots: Callable[[date], list[Snapshot]]
    for_charge: WindowPeaks
    for_threshold: WindowPeaks

    def figures(self, accounts: Sequence[Account]) -> list[list[int]]:
        """In the order of FIGURES: cents, and the days of history behind them."""
        numbers, rule = [account.number for account in accounts], self.rule
        wide = self.for_threshold.of(numbers)
        return [
            [peaks.level(0, rule) for peaks in self.for_charge.of(numbers)],
            *([peaks.level(deviations, rule) for peaks in wide] for deviations in (1, 2, rule.deviations)),
            [peaks.days for peaks in wide],
        ]

    def working(self, account: Account) -> tuple[Step, Step]:
        """The charge's, and the threshold's."""
        rule = self.rule
        (narrow,) = self.for_charge.of([account.number])
        (wide,) = self.for_threshold.of([account.number])
        charge_days, threshold_days = self._days_working(account.number)
        charge = step(
            f"Charge: the mean daily peak in {_span(rule.charge_window)}",
            Money(narrow.level(0, rule)),
            step("Sum of the daily peaks", Money(narrow.total), *charge_days),
            step("÷ days counted for the account" if narrow.days else "No history: days counted", narrow.days),
            self.lookback.working(),
            clause="601(i)(2)",
            rule=rule,
        )
        threshold = step(
            f"Threshold: the mean daily peak in {_span(rule.threshold_window)} "
            f"plus {shown(rule.deviations)} standard deviations",
            Money(wide.level(rule.deviations, rule)),
            step(
                f"Mean over {count(wide.days, 'day')}",
                shown(Fraction(wide.total, 100 * max(1, wide.days)), 6, least=2),
                *threshold_days,
            ),
            step(f"Standard deviation ({rule.standard_deviation})", shown(wide.deviation(rule), 6, least=2)),
            clause="601(i), Margin Policy",
            rule=rule,
        )
        return charge, threshold

    def _days_working(self, number: int) -> tuple[list[Step], list[Step]]:
        steps: tuple[list[Step], list[Step]] = [], []
        for index, day in enumerate(self.lookback.days):
            snapshots = self.snapshots(day)
            for peaks, found in zip((self.for_charge, self.for_threshold), steps, strict=True):
                if peaks.counted[index, number]:
                    inside = [snapshot for snapshot in snapshots if snapshot.within(peaks.window)]
                    found.append(_peak_working(day, inside, number, int(peaks.peaks[index, number])))
        return steps


def intraday_risk_charges(
    lookback: Lookback,
    snapshots: Callable[[date], list[Snapshot]],
    peaks_on: Callable[[date, Window], Integers | None],
    was_open: Flags,
    rule: IntradayRule,
) -> Charges:
    """`was_open` is look-back days by account numbers. `peaks_on` gives None for a day with no data."""
    windows = rule.charge_window, rule.threshold_window
    peaks = np.zeros((2, *was_open.shape), np.int64)
    observed = set()
    for index, day in enumerate(lookback.days):
        for side, window in enumerate(windows):
            if (of_the_day := peaks_on(day, window)) is not None:
                observed.add(day)
                peaks[side, index] = of_the_day
    lookback.require(observed, "601(i)(2)")
    for_charge, for_threshold = (
        WindowPeaks(window, each, was_open if rule.count_quiet_days else was_open & (each > 0))
        for window, each in zip(windows, peaks, strict=True)
    )
    return Charges(rule, lookback, snapshots, for_charge, for_threshold)


def _span(window: Window) -> str:
    return f"{window[0]:%H:%M}–{window[1]:%H:%M}"


def _peak_working(day: date, inside: list[Snapshot], number: int, peak: int) -> Step:
    overrides = [each for snapshot in inside for each in snapshot.verification_steps(number)]
    at = next((snapshot for snapshot in inside if snapshot.increases[number] == peak), None)
    if at:
        label = f"{day} at {at.time.astimezone(CENTRAL):%H:%M}"
        return step(label, unscaled(peak, 2), *overrides, positions=at.positions(number))
    positions = [position for snapshot in inside for position in snapshot.positions(number)]
    note = "no increase" if positions else "no snapshot in the window"
    return step(f"{day}, {note}", Money.ZERO, *overrides, positions=positions)
