"""Compares snapshots with the monitoring thresholds, and picks the noon snapshot."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta

from clearledger.domain.intraday.rules import IntradayRule
from clearledger.domain.intraday.snapshots import Snapshot
from clearledger.domain.values.arrays import np
from clearledger.domain.values.columns import ABSENT, Flags, Integers
from clearledger.domain.values.times import central, day_of

LEVELS = (None, "one-deviation", "two-deviations", "breach")
BREACH = LEVELS.index("breach")


@dataclass(frozen=True)
class Thresholds:
    """The monitoring levels in force. Each array holds cents, indexed by account number."""

    one_deviation: Integers
    two_deviations: Integers
    threshold: Integers

    def levels(self, increases: Integers) -> Integers:
        """An index into LEVELS for each account. A value must be strictly above a level to pass it."""
        passed = [self.breached(increases), increases > self.two_deviations, increases > self.one_deviation]
        return np.select(passed, [3, 2, 1], 0)

    def breached(self, increases: Integers) -> Flags:
        return increases > self.threshold


@dataclass(frozen=True)
class Limits(Thresholds):
    """The monitoring levels, and the charges in force beside them."""

    charge: Integers


def near_noon(snapshots: Sequence[Snapshot], rule: IntradayRule) -> list[Snapshot]:
    """The snapshots that could be the noon one. The nearest comes first, and the later on a tie."""
    tolerance = timedelta(minutes=rule.noon_tolerance_minutes)

    def offset(snapshot: Snapshot) -> timedelta:
        return snapshot.time - central(day_of(snapshot.time), rule.noon)

    near = [snapshot for snapshot in snapshots if abs(offset(snapshot)) <= tolerance]
    return sorted(near, key=lambda snapshot: (abs(offset(snapshot)), -offset(snapshot)))


def noon_wait(time: datetime, rule: IntradayRule) -> datetime | None:
    """For a snapshot shortly before noon, the last time at which a later one would replace it. Otherwise None."""
    noon = central(day_of(time), rule.noon)
    early_by = noon - time
    if timedelta(0) < early_by <= timedelta(minutes=rule.noon_tolerance_minutes):
        return noon + early_by
    return None


def noon_accounts(snapshots: Sequence[Snapshot], rule: IntradayRule, now: datetime) -> dict[datetime, Flags]:
    """For the time of each snapshot near noon, flags the accounts whose noon value it holds.

    Under the rule as first filed, every snapshot in regular hours counts instead.
    A snapshot taken before noon counts only once a nearer one can no longer be taken.
    An excluded value is not a candidate, so the next nearest takes its place.
    """
    if rule.call_snapshots == "regular-hours":
        regular = [snapshot for snapshot in snapshots if snapshot.within(rule.regular_hours)]
        return {snapshot.time: snapshot.increases != ABSENT for snapshot in regular}
    chosen: dict[datetime, Flags] = {}
    in_a_nearer_snapshot: Flags | np.bool_ = np.False_
    for snapshot in near_noon(snapshots, rule):
        wait_until = noon_wait(snapshot.time, rule)
        if wait_until and now <= wait_until:
            break
        observed = snapshot.increases != ABSENT
        chosen[snapshot.time] = observed & ~in_a_nearer_snapshot
        in_a_nearer_snapshot = in_a_nearer_snapshot | observed
    return chosen


def spikes(inside: Sequence[Snapshot]) -> tuple[Integers, Integers, Integers]:
    """Returns three arrays by account number: the index of its peak's snapshot, the peak, and the next highest."""
    values = np.maximum(0, np.stack([snapshot.increases for snapshot in inside]))
    peak_indexes = values.argmax(axis=0)
    accounts = np.arange(values.shape[1])
    peaks = values[peak_indexes, accounts]
    values[peak_indexes, accounts] = 0
    return peak_indexes, peaks, values.max(axis=0)
