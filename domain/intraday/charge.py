"""Rule 601(i)(2): the Intraday Risk Charge, and the monitoring thresholds beside it."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from fractions import Fraction

from clearledger.domain.calendar.lookback import Lookback
from clearledger.domain.intraday.peaks import WindowPeaks
from clearledger.domain.intraday.rules import IntradayRule
from clearledger.domain.intraday.snapshots import Snapshot
from clearledger.domain.members.events import Account
from clearledger.domain.rule import Window
from clearledger.domain.values.arrays import np
from clearledger.domain.values.columns import Flags, Integers
from clearledger.domain.values.money import Money
from clearledger.domain.values.numbers import shown, unscaled
from clearledger.domain.values.times import CENTRAL
from clearledger.domain.values.wording import count
from clearledger.domain.working import Step, step

FIGURES = ("charge", "one_deviation", "two_deviations", "threshold", "days")


@dataclass(frozen=True)
class Charges:
    rule: IntradayRule
    lookback: Lookback
    snapshots: Callable[[date], list[Snapshot]]
    for_charge: WindowPeaks
    for_threshold: WindowPeaks
    floors: Mapping[str, "Charges"] = field(default_factory=dict)
    """The charges under other rules, by each rule's description. No charge falls below the least of them."""

    def figures(self, accounts: Sequence[Account]) -> list[list[int]]:
        """Returns a column for each name in FIGURES. Amounts are in cents."""
        rule = self.rule
        numbers = [account.number for account in accounts]
        threshold_peaks = self.for_threshold.of(numbers)
        return [
            self._charges(numbers),
            threshold_peaks.levels(1, rule),
            threshold_peaks.levels(2, rule),
            threshold_peaks.levels(rule.deviations, rule),
            threshold_peaks.days,
        ]

    def _charges(self, numbers: Sequence[int]) -> list[int]:
        means = self.for_charge.of(numbers).means()
        if not self.floors:
            return means
        floors = zip(*(each._charges(numbers) for each in self.floors.values()), strict=True)
        return [max(mean, min(floor)) for mean, floor in zip(means, floors, strict=True)]

    def working(self, account: Account) -> tuple[Step, Step]:
        """Returns the working of the account's charge, and that of its threshold."""
        charge, threshold = self._means_working(account)
        if not self.floors:
            return charge, threshold
        floors = []
        for name, charges in self.floors.items():
            floor, _ = charges.working(account)
            floors.append(step(f"Floor under {name}", floor.value, floor))
        label = "Charge: a change for some members that has no ground cannot take it below the floor"
        if len(floors) > 1:
            label = "Charge: a change for some members that has no ground cannot take it below the lower floor"
        (cents,) = self._charges([account.number])
        return step(label, Money(cents), charge, *floors, clause="601(i)(3)"), threshold

    def _means_working(self, account: Account) -> tuple[Step, Step]:
        rule = self.rule
        narrow = self.for_charge.of([account.number])
        wide = self.for_threshold.of([account.number])
        charge_days, threshold_days = self._days_working(account.number)
        charge = step(
            f"Charge: the mean daily peak in {_window_text(rule.charge_window)}",
            Money(narrow.means()[0]),
            step("Sum of the daily peaks", Money(narrow.totals[0]), *charge_days),
            step("÷ days counted for the account" if narrow.days[0] else "No history: days counted", narrow.days[0]),
            self.lookback.working(),
            clause="601(i)(2)",
            rule=rule,
        )
        threshold = step(
            f"Threshold: the mean daily peak in {_window_text(rule.threshold_window)} "
            f"plus {shown(rule.deviations)} standard deviations",
            Money(wide.levels(rule.deviations, rule)[0]),
            step(
                f"Mean over {count(wide.days[0], 'day')}",
                shown(Fraction(wide.totals[0], 100 * max(1, wide.days[0])), 6, least=2),
                *threshold_days,
            ),
            step(f"Standard deviation ({rule.standard_deviation})", shown(wide.deviations(rule)[0], 6, least=2)),
            clause="601(i), Margin Policy",
            rule=rule,
        )
        return charge, threshold

    def _days_working(self, number: int) -> tuple[list[Step], list[Step]]:
        charge_days: list[Step] = []
        threshold_days: list[Step] = []
        for index, day in enumerate(self.lookback.days):
            snapshots = self.snapshots(day)
            for peaks, steps in ((self.for_charge, charge_days), (self.for_threshold, threshold_days)):
                if peaks.counted[index, number]:
                    inside = [snapshot for snapshot in snapshots if snapshot.within(peaks.window)]
                    peak = int(peaks.peaks[index, number])
                    steps.append(_peak_working(day, inside, number, peak))
        return charge_days, threshold_days


def intraday_risk_charges(
    lookback: Lookback,
    snapshots: Callable[[date], list[Snapshot]],
    peaks_on: Callable[[date, Window], Integers | None],
    chargeable: Flags,
    rule: IntradayRule,
    required: Sequence[Window],
) -> Charges:
    """Gathers the look-back's daily peaks in both windows.

    `chargeable` has a row for each look-back day and a column for each account number.
    `peaks_on` returns None for a day with no data in the window. That stops the calculation if the window
    is one of those `required`, and otherwise counts as zero.
    """
    windows = (*required, rule.charge_window, rule.threshold_window)
    peaks = {window: np.zeros(chargeable.shape, np.int64) for window in windows}
    days_with_data: dict[Window, set[date]] = {window: set() for window in windows}
    for index, day in enumerate(lookback.days):
        for window in peaks:
            peaks_of_day = peaks_on(day, window)
            if peaks_of_day is not None:
                days_with_data[window].add(day)
                peaks[window][index] = peaks_of_day
    for window in required:
        lookback.require(days_with_data[window], "601(i)(2)", _window_text(window))

    def peaks_in(window: Window) -> WindowPeaks:
        return WindowPeaks(window, peaks[window], _days_counted(peaks[window], chargeable, rule))

    return Charges(rule, lookback, snapshots, peaks_in(rule.charge_window), peaks_in(rule.threshold_window))


def _days_counted(peaks: Integers, chargeable: Flags, rule: IntradayRule) -> Flags:
    if rule.count_quiet_days:
        return chargeable
    return chargeable & (peaks > 0)


def _window_text(window: Window) -> str:
    return f"{window[0]:%H:%M}–{window[1]:%H:%M}"


def _peak_working(day: date, inside: list[Snapshot], number: int, peak: int) -> Step:
    overrides = [each for snapshot in inside for each in snapshot.verification_steps(number)]
    for snapshot in inside:
        if snapshot.increases[number] == peak:
            label = f"{day} at {snapshot.time.astimezone(CENTRAL):%H:%M}"
            return step(label, unscaled(peak, 2), *overrides, positions=snapshot.positions(number))
    positions = [position for snapshot in inside for position in snapshot.positions(number)]
    note = "no increase" if positions else "no snapshot in the window"
    return step(f"{day}, {note}", Money.ZERO, *overrides, positions=positions)
