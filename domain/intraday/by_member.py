"""The other reading of the thresholds: one for each member, on the sum of its accounts' increases.

`groups` gives each account number the number of its member's first account. An account that the month's charges do not
cover is a group of its own.
"""

from collections.abc import Iterable, Sequence

from clearledger.domain.intraday.snapshots import Snapshot
from clearledger.domain.rule import Window
from clearledger.domain.values.arrays import Flags, Integers, np


def member_groups(accounts: int, numbers: Iterable[int], members: Iterable[str]) -> Integers:
    groups = np.arange(accounts)
    first: dict[str, int] = {}
    for number, member in zip(numbers, members, strict=True):
        groups[number] = first.setdefault(member, number)
    return groups


def member_totals(amounts: Integers, groups: Integers) -> Integers:
    """For each account, the total of its member."""
    totals = np.zeros_like(amounts)
    np.add.at(totals, groups, amounts)
    return totals[groups]


def member_increases(snapshot: Snapshot, groups: Integers, counted: Flags) -> Integers:
    """A fall in one account does not offset a rise in another, since each is margined apart."""
    return member_totals(np.maximum(0, snapshot.increases) * counted, groups)


def member_peaks(day: Sequence[Snapshot], window: Window, groups: Integers, counted: Flags) -> Integers:
    peaks = np.zeros_like(groups)
    for snapshot in day:
        if snapshot.within(window):
            np.maximum(peaks, member_increases(snapshot, groups, counted), out=peaks)
    return peaks
