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
        """The group's members that day. If it has none, all that it ever had: an exposure can outlast a withdrawal."""
        current = tuple(member.member for member in self.on(day) if member.group == group)
        if current:
            return current
        ever = tuple(member for member in self._timelines if self._was_ever_in(group, member))
        if ever:
            return ever
        raise Refusal(
            Code.UNKNOWN_GROUP,
            f"No group {group} is on record.{suggestion(group, self.groups)}",
            f"Check it with `clearledger show members --as-of {day}`. A member with no group is its own.",
        )

    def _was_ever_in(self, group: str, member: str) -> bool:
        return any(particulars.group == group for particulars in self._timelines[member])

    def particulars(self, member: str, day: date) -> Member:
        """The member as it stood that day. Its earliest row also serves for the days before that row."""
        timeline = self._timelines[member]
        for particulars in reversed(timeline):
            if particulars.since <= day:
                return particulars
        return timeline[0]

    def all_on(self, day: date) -> list[Member]:
        return [self.particulars(member, day) for member in self._timelines]

    def on(self, day: date) -> list[Member]:
        """The members admitted by, and not withdrawn on, the day."""
        return [member for member in self.all_on(day) if member.is_member_on(day)]


def _timeline(rows: list[Entry[MemberRecorded]]) -> list[Member]:
    """A row that leaves out the withdrawal or the net capital keeps that of the row before it."""
    timeline: list[Member] = []
    for entry in rows:
        row = entry.event
        withdrawn = row.withdrawn
        net_capital = row.net_capital
        if timeline:
            before = timeline[-1]
            readmitted = before.withdrawn is not None and row.admitted >= before.withdrawn
            if withdrawn is None and not readmitted:
                withdrawn = before.withdrawn
            if net_capital is None:
                net_capital = before.net_capital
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
        """Flags, by account number, the accounts open that day. A member's withdrawal closes its accounts."""
        withdrawn = {each.member for each in members.all_on(day) if each.withdrawn and each.withdrawn <= day}
        opened, closed, _ = self._spans
        day_number = day.toordinal()
        flags: Flags = (opened <= day_number) & (day_number < closed) & ~self._owned_by(withdrawn)
        return flags

    def flags_of(self, member: str) -> Flags:
        """Flags, by account number, the member's accounts."""
        return self._owned_by({member})

    def _owned_by(self, members: set[str]) -> Flags:
        by_event = np.array([event.member in members for event in self._events], bool)
        _, _, event_indexes = self._spans
        flags: Flags = by_event[event_indexes]
        return flags

    @cached_property
    def _spans(self) -> Integers:
        """Three rows by account number: the day it opened, the day it closed, and the event that last recorded it."""
        spans = np.zeros((3, len(self)), np.int64)
        for index, event in enumerate(self._events):
            numbers = event.spans[0]
            spans[:2, numbers] = event.spans[1:]
            spans[2, numbers] = index
        return spans

    def flagged(self, flags: Flags) -> list[Account]:
        return [self.by_number[number] for number in np.flatnonzero(flags).tolist()]

    def open_on(self, day: date, members: Members) -> list[Account]:
        return self.flagged(self.open_flags(day, members))


class Elections:
    def __init__(self, entries: Iterable[Entry[ElectionMade]]) -> None:
        self._changes: dict[tuple[Election, str], list[Entry[ElectionMade]]] = defaultdict(list)
        for entry in sorted(entries, key=lambda each: (each.event.effective, each.position)):
            holder = entry.event.account or entry.event.member
            self._changes[entry.event.election, holder].append(entry)

    def on(self, election: Election, day: date) -> dict[str, Entry[ElectionMade]]:
        """The elections in force: by account for cross-margin, otherwise by member."""
        in_force = {}
        for (kind, holder), changes in self._changes.items():
            if kind != election:
                continue
            so_far = [change for change in changes if change.event.effective <= day]
            if so_far and not isinstance(so_far[-1].event, ElectionWithdrawn):
                in_force[holder] = so_far[-1]
        return in_force
