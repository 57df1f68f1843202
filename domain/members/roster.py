"""Who was a member, and in which group, on any day."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass, replace
from datetime import date

from clearledger.domain.events import Entry
from clearledger.domain.members.events import (
    MemberMerged,
    MemberRecorded,
)
from clearledger.domain.refusal import Code, Refusal
from clearledger.domain.values.lookalikes import id_suggestion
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
    def __init__(self, entries: Iterable[Entry[MemberRecorded]], mergers: Iterable[Entry[MemberMerged]] = ()) -> None:
        self.mergers = {entry.event.member: entry for entry in sorted(mergers, key=lambda each: each.event.effective)}
        """By the member that merged, in date order."""
        self.rows: dict[str, list[Entry[MemberRecorded]]] = {}
        for entry in entries:
            held = self.rows.get(entry.event.member, [])
            kept = [earlier for earlier in held if not entry.event.replaces(earlier.event)]
            self.rows[entry.event.member] = sorted([*kept, entry], key=lambda each: each.event.since)
        self._timelines = {member: _timeline(rows) for member, rows in sorted(self.rows.items())}
        for member, merger in self.mergers.items():
            self._timelines[member] = [_withdrawn_by(merger.event.effective, each) for each in self._timelines[member]]

    def __contains__(self, member: str) -> bool:
        return member in self.rows

    def require(self, member: str) -> None:
        if member not in self:
            raise Refusal(
                Code.UNKNOWN_MEMBER,
                f"No member {member} is on record.{id_suggestion(member, self.rows)}",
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
            f"No group {group} is on record.{id_suggestion(group, self.groups)}",
            f"Check it with `clearledger show members --as-of {day}`. A member with no group is its own.",
        )

    def former_members(self, members: Collection[str], day: date, group: str | None = None) -> tuple[str, ...]:
        """Those whose parts of a call now count for these members: any merged into one, and any that left the group."""
        former = []
        for name in self._timelines:
            survivor = self.particulars(self.survivor(name, day), day)
            has_left = survivor.withdrawn is not None and survivor.withdrawn <= day
            if name not in members and (survivor.member in members or (has_left and survivor.group == group)):
                former.append(name)
        return tuple(former)

    def survivor(self, member: str, day: date) -> str:
        """The member that it has merged into by the day, through any later mergers, or else itself."""
        for merger in self.mergers.values():
            if merger.event.member == member and merger.event.effective <= day:
                member = merger.event.into
        return member

    def survivors(self, day: date) -> dict[str, str]:
        """The survivor of each member that has merged by the day."""
        merged = [member for member, merger in self.mergers.items() if merger.event.effective <= day]
        return {member: self.survivor(member, day) for member in merged}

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


def _withdrawn_by(day: date, member: Member) -> Member:
    return replace(member, withdrawn=min(day, member.withdrawn or day))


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
