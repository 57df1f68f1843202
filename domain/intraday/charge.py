"""Rule 601(i)(2): the Intraday Risk Charge, and the monitoring thresholds beside it."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from fractions import Fraction
from typing import NamedTuple

from clearledger.domain.calendar.lookback import Lookback
from clearledger.domain.formulas.formula import Formula, Value, Values
from clearledger.domain.intraday.by_member import member_totals
from clearledger.domain.intraday.peaks import WindowPeaks
from clearledger.domain.intraday.rules import IntradayRule
from clearledger.domain.intraday.snapshots import Snapshot
from clearledger.domain.members.events import Account
from clearledger.domain.rule import Window
from clearledger.domain.values.arrays import np
from clearledger.domain.values.columns import Flags, Integers
from clearledger.domain.values.money import Money
from clearledger.domain.values.numbers import half_up, shown, unscaled
from clearledger.domain.values.times import CENTRAL, Month
from clearledger.domain.values.wording import count
from clearledger.domain.working import Step, step

FIGURES = ("charge", "one_deviation", "two_deviations", "threshold", "days")


class Previous(NamedTuple):
    """Last month's calculated figures, in cents by account number, and the position of their decision."""

    charge: Mapping[int, int]
    threshold: Mapping[int, int]
    positions: tuple[int, ...] = ()


class ByMember(NamedTuple):
    """Where each member has one threshold: the accounts by number, and their groups."""

    accounts: Sequence[Account]
    groups: Integers


@dataclass(frozen=True)
class Charges:
    rule: IntradayRule
    lookback: Lookback
    snapshots: Callable[[date], list[Snapshot]]
    for_charge: WindowPeaks
    for_threshold: WindowPeaks
    floors: Mapping[str, "Charges"] = field(default_factory=dict)
    """The charges under other rules, by each rule's description. No charge falls below the least of them."""
    previous: Previous = field(default_factory=lambda: Previous({}, {}))
    by_member: ByMember | None = None
    """If it is given, `for_threshold` holds each account's member's peaks."""

    def figures(self, accounts: Sequence[Account]) -> list[list[int]]:
        """Returns a column for each name in FIGURES. Amounts are in cents."""
        rule = self.rule
        peaks = self.for_threshold.of([account.number for account in accounts])
        charges = self._charges(accounts)
        formula = rule.formula_at("threshold_formula")
        if formula:
            thresholds = self._by_formula(formula, accounts, self._threshold_inputs(accounts, charges))
        else:
            thresholds = peaks.levels(rule.deviations, rule)
        return [charges, peaks.levels(1, rule), peaks.levels(2, rule), thresholds, peaks.days]

    def _charges(self, accounts: Sequence[Account]) -> list[int]:
        own = self._before_floors(accounts)
        if not self.floors:
            return own
        floors = zip(*(each._charges(accounts) for each in self.floors.values()), strict=True)
        return [max(charge, min(floor)) for charge, floor in zip(own, floors, strict=True)]

    def _before_floors(self, accounts: Sequence[Account]) -> list[int]:
        formula = self.rule.formula_at("charge_formula")
        if formula:
            return self._by_formula(formula, accounts, self._charge_inputs(accounts))
        return self.for_charge.of([account.number for account in accounts]).means()

    def _by_formula(self, formula: Formula, accounts: Sequence[Account], inputs: Sequence[Values]) -> list[int]:
        """An account with no history gets zero."""
        month = str(Month.of(self.lookback.last) + 1)
        cents = []
        for account, own in zip(accounts, inputs, strict=True):
            dollars = formula.value(own, f"{account.account} in {month}") if own["peaks"] else 0
            cents.append(half_up(dollars * 100))
        return cents

    def _charge_inputs(self, accounts: Sequence[Account]) -> list[dict[str, Value]]:
        return _inputs(accounts, self.for_charge, self.previous.charge)

    def _threshold_inputs(self, accounts: Sequence[Account], charges: Sequence[int]) -> list[dict[str, Value]]:
        if self.by_member:
            charges = self.members_charges(accounts)
        inputs = _inputs(accounts, self.for_threshold, self.previous.threshold)
        for own, charge in zip(inputs, charges, strict=True):
            own["charge"] = Fraction(charge, 100)
        return inputs

    def members_charges(self, accounts: Sequence[Account]) -> list[int]:
        """For each account, the sum of the charges that share its threshold."""
        if not self.by_member:
            return self._charges(accounts)
        everyone, groups = self.by_member
        numbers = [account.number for account in accounts]
        sharing = np.flatnonzero(np.isin(groups, groups[numbers])).tolist()
        charges = np.zeros_like(groups)
        charges[sharing] = self._charges([everyone[number] for number in sharing])
        totals: list[int] = member_totals(charges, groups)[numbers].tolist()
        return totals

    def working(self, account: Account) -> tuple[Step, Step]:
        """Returns the working of the account's charge, and that of its threshold."""
        charge, threshold = self._own_working(account)
        if not self.floors:
            return charge, threshold
        floors = []
        for name, charges in self.floors.items():
            floor, _ = charges.working(account)
            floors.append(step(f"Floor under {name}", floor.value, floor))
        label = "Charge: a change for some members that has no ground cannot take it below the floor"
        if len(floors) > 1:
            label = "Charge: a change for some members that has no ground cannot take it below the lower floor"
        (cents,) = self._charges([account])
        return step(label, Money(cents), charge, *floors, clause="601(i)(3)"), threshold

    def _own_working(self, account: Account) -> tuple[Step, Step]:
        charge_days, threshold_days = self._days_working(account)
        return self._charge_working(account, charge_days), self._threshold_working(account, threshold_days)

    def _charge_working(self, account: Account, days: list[Step]) -> Step:
        rule = self.rule
        window = _window_text(rule.charge_window)
        formula = rule.formula_at("charge_formula")
        if formula:
            label = f"Charge: the rule's formula on the daily peaks in {window}"
            steps = self._formula_working(formula, self._charge_inputs([account])[0], days)
        else:
            label = f"Charge: the mean daily peak in {window}"
            peaks = self.for_charge.of([account.number])
            (counted,) = peaks.days
            steps = [
                step("Sum of the daily peaks", Money(peaks.totals[0]), *days),
                step("÷ days counted for the account" if counted else "No history: days counted", counted),
            ]
        (cents,) = self._before_floors([account])
        return step(label, Money(cents), *steps, self.lookback.working(), clause="601(i)(2)", rule=rule)

    def _threshold_working(self, account: Account, days: list[Step]) -> Step:
        rule = self.rule
        name = f"Threshold, shared by the accounts of {account.member}" if self.by_member else "Threshold"
        window = _window_text(rule.threshold_window)
        charges, _, _, (cents,), _ = self.figures([account])
        formula = rule.formula_at("threshold_formula")
        if formula:
            label = f"{name}: the rule's formula on the daily peaks in {window}"
            steps = self._formula_working(formula, self._threshold_inputs([account], charges)[0], days)
        else:
            label = f"{name}: the mean daily peak in {window} plus {shown(rule.deviations)} standard deviations"
            peaks = self.for_threshold.of([account.number])
            (counted,) = peaks.days
            mean = Fraction(peaks.totals[0], 100 * max(1, counted))
            steps = [
                step(f"Mean over {count(counted, 'day')}", shown(mean, 6, least=2), *days),
                step(f"Standard deviation ({rule.standard_deviation})", shown(peaks.deviations(rule)[0], 6, least=2)),
            ]
        return step(label, Money(cents), *steps, clause="601(i), Margin Policy", rule=rule)

    def _formula_working(self, formula: Formula, inputs: Values, days: list[Step]) -> list[Step]:
        if not inputs["peaks"]:
            return [step("No history: days counted", 0)]
        steps = [formula.working(inputs), step("The daily peaks", None, *days)]
        if "previous" in formula.names:
            label = "Last month's figure, as calculated" if self.previous.positions else "No earlier month was charged"
            steps.append(step(label, positions=self.previous.positions))
        return steps

    def _days_working(self, account: Account) -> tuple[list[Step], list[Step]]:
        number = account.number
        charge_days: list[Step] = []
        threshold_days: list[Step] = []
        for index, day in enumerate(self.lookback.days):
            snapshots = self.snapshots(day)
            for peaks, steps in ((self.for_charge, charge_days), (self.for_threshold, threshold_days)):
                if peaks.counted[index, number]:
                    inside = [snapshot for snapshot in snapshots if snapshot.within(peaks.window)]
                    peak = int(peaks.peaks[index, number])
                    if self.by_member and peaks is self.for_threshold:
                        positions = [entry.position for snapshot in inside for entry in snapshot.entries]
                        steps.append(step(f"{day}, over all its accounts", Money(peak), positions=positions))
                    else:
                        steps.append(_peak_working(day, inside, number, peak))
        return charge_days, threshold_days


def _inputs(accounts: Sequence[Account], peaks: WindowPeaks, previous: Mapping[int, int]) -> list[dict[str, Value]]:
    numbers = [account.number for account in accounts]
    return [
        {"peaks": own, "previous": Fraction(previous.get(number, 0), 100)}
        for number, own in zip(numbers, peaks.listed(numbers), strict=True)
    ]


def with_members_thresholds(
    charges: Charges, by_member: ByMember, chargeable: Flags, peaks_on: Callable[[date], Integers]
) -> Charges:
    """A day counts for a member if it counts for any of its accounts."""
    peaks = np.zeros(chargeable.shape, np.int64)
    counted = np.zeros_like(chargeable)
    for index, day in enumerate(charges.lookback.days):
        peaks[index] = peaks_on(day)
        counted[index] = member_totals(chargeable[index].astype(np.int64), by_member.groups) > 0
    window = charges.rule.threshold_window
    for_threshold = WindowPeaks(window, peaks, _days_counted(peaks, counted, charges.rule))
    return replace(charges, for_threshold=for_threshold, by_member=by_member)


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
