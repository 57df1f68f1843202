"""Each snapshot against the monitoring thresholds, and which snapshot is noon."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta

import numpy as np

from clearledger.domain.intraday.rules import IntradayRule
from clearledger.domain.intraday.snapshots import Snapshot
from clearledger.domain.values.columns import ABSENT, Flags, Integers
from clearledger.domain.values.times import central, day_of

LEVELS = (None, "one-deviation", "two-deviations", "breach")
BREACH = LEVELS.index("breach")


@dataclass(frozen=True)
class Limits:
    """Cents by account number."""

    charge: Integers
    one_deviation: Integers
    two_deviations: Integers
    threshold: Integers

    def levels(self, increases: Integers) -> Integers:
        """An index into LEVELS for each account. A value must be strictly above a level to pass it."""
        passed = [increases > limit for limit in (self.threshold, self.two_deviations, self.one_deviation)]
        return np.select(passed, [3, 2, 1], 0)


def near_noon(snapshots: Sequence[Snapshot], rule: IntradayRule) -> list[Snapshot]:
    """Those that could be noon: the nearest first, and the later on a tie."""

    def offset(snapshot: Snapshot) -> timedelta:
        return snapshot.time - central(day_of(snapshot.time), rule.noon)

    near = [each for each in snapshots if abs(offset(each)) <= timedelta(minutes=rule.noon_tolerance_minutes)]
    return sorted(near, key=lambda each: (abs(offset(each)), -offset(each)))


def noon_wait(time: datetime, rule: IntradayRule) -> datetime | None:
    """For a snapshot shortly before noon: until when a nearer one may still be taken."""
    early = central(day_of(time), rule.noon) - time
    return time + 2 * early if timedelta(0) < early <= timedelta(minutes=rule.noon_tolerance_minutes) else None


def noon_accounts(snapshots: Sequence[Snapshot], rule: IntradayRule, now: datetime) -> dict[datetime, Flags]:
    """For each snapshot near noon, the accounts whose noon value it holds. As first filed, any in regular hours.

    One taken before noon counts only once a nearer one can no longer be taken.
    The choice is made on raw values, so excluding the noon value does not promote another.
    """
    if rule.call_snapshots == "regular-hours":
        return {each.time: each.raw != ABSENT for each in snapshots if each.within(rule.regular_hours)}
    chosen: dict[datetime, Flags] = {}
    waiting: Flags | None = None
    for snapshot in near_noon(snapshots, rule):
        if (wait := noon_wait(snapshot.time, rule)) and now <= wait:
            break
        observed = snapshot.raw != ABSENT
        chosen[snapshot.time] = observed if waiting is None else observed & waiting
        waiting = ~observed if waiting is None else waiting & ~observed
    return chosen


def spikes(inside: Sequence[Snapshot]) -> tuple[Integers, Integers, Integers]:
    """By account: which snapshot is its peak, the peak, and what the peak would be without that value."""
    values = np.maximum(0, np.stack([snapshot.increases for snapshot in inside]))
    which, accounts = values.argmax(axis=0), np.arange(values.shape[1])
    peaks = values[which, accounts]
    values[which, accounts] = 0
    return which, peaks, values.max(axis=0)
