"""Who was a member, in which group, with which accounts and elections, on any day."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from operator import attrgetter

import numpy as np

from clearledger.domain.events import Entry
from clearledger.domain.members.events import (
    Account,
    AccountsRecorded,
    Election,
    ElectionMade,
    ElectionWithdrawn,
    MemberRecorded,
)
from clearledger.domain.refusal import Code, Refusal, suggestion
from clearledger.domain.values.columns import Flags, Integers
from clearledger.domain.values.money import Money


@dataclass(frozen=True)
class Member:
    member: str
    name: str
    group: str
    admitted: date
    withdrawn: date | None
    net_capital: Money | None
    since: date
    position: int

    def is_member_on(self, day: date) -> bool:
        return self.admitted <= day and (self.withdrawn is None or day < self.withdrawn)


class Members:
    def __init__(self, entries: Iterable[Entry[MemberRecorded]]) -> None:
        self.rows: dict[str, list[Entry[MemberRecorded]]] = {}
        for entry in entries:
            held = self.rows.get(entry.event.member, [])
            kept = [earlier for earlier in held if not entry.event.replaces(earlier.event)]
            self.rows[entry.event.member] = sorted([*kept, entry], key=lambda each: each.event.since)
        self._timelines = {member: _timeline(rows) for member, rows in sorted(self.rows.items())}

    def __contains__(self, member: str) -> bool:
        return member in self.rows

    def require(self, member: str) -> None:
        if member not in self:
            raise Refusal(
                Code.UNKNOWN_MEMBER,
                f"No member {member} is on record.{suggestion(member, self.rows)}",
                "Check the id with `clearledger show members`, or import a members file that has it.",
            )

    @property
    def groups(self) -> set[str]:
        """Every group that any member has been in."""
        return {member.group for timeline in self._timelines.values() for member in timeline}

    def of_group(self, group: str, day: date) -> tuple[str, ...]:
        """If it has no members that day, those who were ever in it: an exposure can outlast a withdrawal."""
        current = tuple(member.member for member in self.on(day) if member.group == group)
        ever = tuple(name for name, timeline in self._timelines.items() if any(m.group == group for m in timeline))
        if current or ever:
            return current or ever
        raise Refusal(
            Code.UNKNOWN_GROUP,
            f"No group {group} is on record.{suggestion(group, self.groups)}",
            f"Check it with `clearledger show members --as-of {day}`. A member with no group is its own.",
        )

    def particulars(self, member: str, day: date) -> Member:
        """The earliest row also serves for the days before it."""
        timeline = self._timelines[member]
        return next((each for each in reversed(timeline) if each.since <= day), timeline[0])

    def all_on(self, day: date) -> list[Member]:
        return [self.particulars(member, day) for member in self._timelines]

    def on(self, day: date) -> list[Member]:
        """Those admitted by, and not withdrawn on, the day."""
        return [member for member in self.all_on(day) if member.is_member_on(day)]


def _timeline(rows: list[Entry[MemberRecorded]]) -> list[Member]:
    timeline: list[Member] = []
    for entry in rows:
        row = entry.event
        withdrawn, net_capital = row.withdrawn, row.net_capital
        if timeline:
            before = timeline[-1]
            readmitted = before.withdrawn is not None and row.admitted >= before.withdrawn
            withdrawn = withdrawn or (None if readmitted else before.withdrawn)
            net_capital = before.net_capital if net_capital is None else net_capital
        group = row.group or row.member
        timeline.append(
            Member(row.member, row.name, group, row.admitted, withdrawn, net_capital, row.since, entry.position)
        )
    return timeline


class Accounts:
    def __init__(self, entries: Iterable[Entry[AccountsRecorded]]) -> None:
        self._events = [entry.event for entry in entries]
        self.by_id: dict[str, Account] = {}
        for event in self._events:
            self.by_id.update(event.by_id)

    @cached_property
    def by_number(self) -> list[Account]:
        return sorted(self.by_id.values(), key=attrgetter("number"))

    def __len__(self) -> int:
        return len(self.by_id)

    def require(self, account: str) -> Account:
        if account not in self.by_id:
            raise Refusal(
                Code.UNKNOWN_ACCOUNT,
                f"No account {account} is on record.{suggestion(account, self.by_id)}",
                "Check the id with `clearledger show accounts`, or import an accounts file that has it.",
            )
        return self.by_id[account]

    def open_flags(self, day: date, members: Members) -> Flags:
        """By account number. A member's withdrawal closes its accounts."""
        gone = {each.member for each in members.all_on(day) if each.withdrawn and each.withdrawn <= day}
        opened, closed, owners = self._spans
        left = np.array([event.member in gone for event in self._events], bool)
        flags: Flags = (opened <= day.toordinal()) & (day.toordinal() < closed) & ~left[owners]
        return flags

    def flags_of(self, member: str) -> Flags:
        """By account number: whether it is that member's."""
        flags: Flags = np.array([event.member == member for event in self._events], bool)[self._spans[2]]
        return flags

    @cached_property
    def _spans(self) -> Integers:
        """By account number: the day numbers of its opening and closing, and which event last recorded it."""
        spans = np.zeros((3, len(self)), np.int64)
        for index, event in enumerate(self._events):
            spans[:2, event.spans[0]], spans[2, event.spans[0]] = event.spans[1:], index
        return spans

    def flagged(self, flags: Flags) -> list[Account]:
        return [self.by_number[number] for number in np.flatnonzero(flags).tolist()]

    def open_on(self, day: date, members: Members) -> list[Account]:
        return self.flagged(self.open_flags(day, members))


class Elections:
    def __init__(self, entries: Iterable[Entry[ElectionMade]]) -> None:
        self._changes: dict[tuple[Election, str], list[Entry[ElectionMade]]] = defaultdict(list)
        for entry in sorted(entries, key=lambda each: (each.event.effective, each.position)):
            self._changes[entry.event.election, entry.event.account or entry.event.member].append(entry)

    def on(self, election: Election, day: date) -> dict[str, Entry[ElectionMade]]:
        """The elections in force: by account for cross-margin, otherwise by member."""
        in_force = {}
        for (kind, holder), changes in self._changes.items():
            so_far = [change for change in changes if kind == election and change.event.effective <= day]
            if so_far and not isinstance(so_far[-1].event, ElectionWithdrawn):
                in_force[holder] = so_far[-1]
        return in_force
