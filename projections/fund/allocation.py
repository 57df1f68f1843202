"""Gathers the facts for Rule 1003, and calls it."""

from collections.abc import Collection
from dataclasses import dataclass, field
from datetime import date, datetime
from fractions import Fraction
from functools import cached_property
from typing import TypeVar, cast

from clearledger.domain.calendar.lookback import Lookback
from clearledger.domain.events import Entry
from clearledger.domain.fund.allocation_events import (
    Allocation,
    ContributionAdjusted,
    ContributionSet,
    FundAllocated,
    FundReallocated,
    HoldLifted,
    Period,
    SharesHeld,
)
from clearledger.domain.fund.contributions import Contributions, Settings, contributions
from clearledger.domain.fund.hold import HeldShares, held_shares
from clearledger.domain.fund.measures import Days
from clearledger.domain.fund.membership import MembershipChanges, merged_shares
from clearledger.domain.fund.rules import AllocationRule
from clearledger.domain.fund.shares import Shares, proportionate_shares
from clearledger.domain.fund.size import FundSize
from clearledger.domain.fund.size_events import fund_stream
from clearledger.domain.refusal import Code, Refusal
from clearledger.domain.values.times import Month, day_of, end_of, start_of
from clearledger.domain.working import Figure
from clearledger.projections.facts import Facts
from clearledger.projections.fund.daily import daily_totals, measures_on
from clearledger.projections.fund.resizing import restated_size
from clearledger.projections.fund.size import size_of
from clearledger.projections.log import Log

A = TypeVar("A", bound=Allocation)


def allocation_of(log: Log, month: Month, time: datetime | None = None) -> Entry[Allocation] | None:
    """The month's decision, or the change within the month that followed it."""
    monthly = log.latest(FundAllocated, stream=fund_stream(month))
    # The last recorded holds, since a merger's change can reach back before others.
    changes = log.select(FundReallocated, stream=fund_stream(month), until=time)
    if monthly and changes and changes[-1].position > monthly.position:
        return changes[-1]
    return monthly


def allocation_in_force(log: Log, time: datetime) -> Entry[Allocation] | None:
    monthly = log.latest(FundAllocated, until=time)
    if not monthly:
        return None
    return allocation_of(log, monthly.event.month, time)


def hold_on(log: Log, month: Month) -> Entry[SharesHeld] | None:
    changes = log.select(SharesHeld, HoldLifted, until=month.start)
    last = max(changes, key=lambda entry: (entry.event.month, entry.position), default=None)
    if last and isinstance(last.event, HoldLifted):
        return None
    return last


@dataclass
class Allocator:
    """One month's contributions at any time within it."""

    facts: Facts
    measured: Facts
    """What the shares are worked out from. A change within the month leaves it as it was."""
    size: FundSize
    _shares: dict[tuple[str, ...], Shares | HeldShares] = field(default_factory=dict)

    @classmethod
    def for_month(cls, facts: Facts, month: Month, measured_at: int | None = None) -> "Allocator":
        measured = facts if measured_at is None else facts.at(measured_at)
        return cls(facts, measured, size_of(facts.log, month, "1003(a)"))

    @classmethod
    def for_decision(cls, facts: Facts, decision: Allocation, restated: bool = False) -> "Allocator":
        """Builds the allocator that the decision used. If restated, it uses these facts with the same rules."""
        if not restated:
            return cls.for_month(facts.at(decision.basis), decision.month, decision.measured_at)
        same_rules = facts.under_rules_at(decision.measured_at)
        return cls(same_rules, same_rules, restated_size(facts, size_of(facts.log, decision.month, "1003(a)")))

    @property
    def month(self) -> Month:
        return self.size.month

    @cached_property
    def rule(self) -> AllocationRule:
        return self.measured.rules.on(AllocationRule, self.month.first_day)

    @cached_property
    def first_day(self) -> date:
        return self.measured.trading.first_of(self.month)

    @cached_property
    def members(self) -> list[str]:
        first_day = self.first_day
        members = [member.member for member in self.measured.members.on(first_day)]
        if members:
            return members
        raise Refusal(
            Code.NOTHING_TO_ALLOCATE,
            f"Rule 1003: there are no members on {first_day}, the first trading day of {self.month}.",
            "Import a members file, or check the admission dates in `clearledger show members`.",
        )

    @cached_property
    def held(self) -> tuple[Entry[SharesHeld], Entry[Allocation]] | None:
        """The hold, and the allocation whose shares it keeps."""
        hold = hold_on(self.measured.log, self.month)
        if not hold:
            return None
        last = allocation_in_force(self.measured.log, end_of((self.month - 1).last_day))
        if last:
            return hold, self.source_of_shares(last)
        cause = f"Rule 1003(c) holds the last shares constant, and no month before {self.month} was allocated."
        raise Refusal(Code.OUT_OF_ORDER, cause, "Allocate an earlier month, or use `clearledger fund lift-hold`.")

    def source_of_shares(self, last: Entry[Allocation]) -> Entry[Allocation]:
        """Every month of one hold keeps the shares of the allocation that its first month took."""
        log = self.measured.log
        if last.event.held_position:
            source = log.entry(last.event.held_position)
            return cast("Entry[Allocation]", source)
        if last.event.held_from:
            return allocation_of(log.at(last.event.measured_at), last.event.held_from) or last
        return allocation_of(log, last.event.month) or last

    def held_shares_before(self, source: Entry[Allocation]) -> dict[str, Fraction]:
        """A member whose contribution was set for a while has not lost its share."""
        month = source.event.month
        opening = allocation_of(self.measured.log.at(source.position), month, month.start) or source
        shares = source.event.periods[-1].shares
        survivors = self.measured.members.survivors(self.first_day)
        return max(merged_shares(shares, survivors), merged_shares(opening.event.periods[0].shares, survivors), key=len)

    read_measures = staticmethod(measures_on)

    @cached_property
    def daily(self) -> tuple[Days, Lookback]:
        lookback = self.measured.lookback("daily", self.month, self.rule.lookback_months)
        return daily_totals(self.measured, lookback, self.month, self.read_measures), lookback

    def shares(self, members: tuple[str, ...]) -> Shares | HeldShares:
        if members not in self._shares:
            if self.held:
                hold, last = self.held
                self._shares[members] = held_shares(members, hold, last, self.held_shares_before(last))
            else:
                self._shares[members] = proportionate_shares(members, *self.daily, self.rule)
        return self._shares[members]

    def at(self, time: datetime, fund: Figure | None = None) -> tuple[Contributions, Shares | HeldShares]:
        """`fund` stands in for the size in force at that time."""
        settings = self._settings_at(time)
        month = self.month
        shares = self.shares(tuple(member for member in self.members if member not in settings))
        adjustments = [entry for entry in self._adjustments if entry.event.since <= time]
        roster = self.facts.members.all_on(month.last_day)
        leaving = {each.member for each in roster if each.withdrawn and each.withdrawn <= (month + 1).first_day}
        fund = fund or self.size.at(time)
        changes = self.membership_changes(time)
        return contributions(fund, shares.by_member, settings, adjustments, leaving, self.rule, changes), shares

    def membership_changes(self, time: datetime) -> MembershipChanges:
        members = self.facts.members
        day = day_of(time)
        known = [name for name in self.members if name in members]
        survivors = {name: members.particulars(members.survivor(name, day), day) for name in known}
        return MembershipChanges(
            withdrawals={name: member for name, member in survivors.items() if member.withdrawn},
            increases=self.size.increases_at(time),
            mergers=[merger for merger in members.mergers.values() if merger.event.effective <= day],
            earlier_survivors=self.measured.members.survivors(self.first_day),
        )

    def period(self, time: datetime) -> Period:
        result, shares = self.at(time)
        return Period(
            since=time,
            fund=result.fund.amount,
            shares=merged_shares(shares.by_member, self.facts.members.survivors(day_of(time))),
            contributions={member: result.of(member) for member in result.members},
            adjustments={
                member: result.adjustment(member) for member in result.members if member in result.adjustments
            },
        )

    def decision(self, kind: type[A], since: datetime) -> A:
        """Covers every change already known from `since` until a later month takes over."""
        periods = [self.period(since)]
        for time in self.changes_after(since):
            period = self.period(time)
            if not period.same_figures(periods[-1]):
                periods.append(period)
        return kind(
            basis=self.facts.log.position,
            rule=self.rule.version,
            month=self.month,
            measured_at=self.measured.log.position,
            held_from=self.held_from,
            held_position=self.held_position,
            periods=tuple(periods),
        )

    @property
    def held_from(self) -> Month | None:
        return self.held[1].event.month if self.held else None

    @property
    def held_position(self) -> int | None:
        return self.held[1].position if self.held else None

    def changes_after(self, since: datetime) -> list[datetime]:
        admissions = (
            self.facts.members.particulars(e.event.member, self.month.last_day).admitted for e in self._settings
        )
        decided = (entry.event.since for entry in (*self._settings, *self._adjustments))
        mergers = (merger.envelope.effective for merger in self.facts.members.mergers.values())
        times = {*self.size.changes(), *decided, *mergers, *map(start_of, admissions)}
        return sorted(time for time in times if time > since and self.is_in_force(time))

    def is_in_force(self, time: datetime) -> bool:
        latest = self.facts.log.latest(FundAllocated, until=time)
        return not latest or latest.event.month <= self.month

    @cached_property
    def _settings(self) -> list[Entry[ContributionSet]]:
        kept = self.set_in_the_month_held()
        settings = [entry for entry in self.facts.log.select(ContributionSet) if entry.event.month <= self.month]
        return [entry for entry in settings if entry.event.covers_month(self.month) or entry.event.member in kept]

    def set_in_the_month_held(self) -> Collection[str]:
        """These members keep the amount last set for them while the hold lasts."""
        if not self.held:
            return ()
        source = self.held[1].event
        period = source.period_at(end_of(source.month.last_day))
        kept = period.contributions.keys() - period.shares.keys()
        # One that merged within that month has no contribution of its own by its end.
        mergers = self.facts.members.mergers
        merged = {member for member, merger in mergers.items() if Month.of(merger.event.effective) == source.month}
        settings = [entry.event for entry in self.facts.log.select(ContributionSet) if entry.event.member in merged]
        return kept | {each.member for each in settings if each.covers_month(source.month)}

    @cached_property
    def _adjustments(self) -> list[Entry[ContributionAdjusted]]:
        return [entry for entry in self.facts.log.select(ContributionAdjusted) if entry.event.covers_month(self.month)]

    def _settings_at(self, time: datetime) -> Settings:
        """A member admitted within the month pays a set contribution from its admission."""
        day = min(day_of(time), self.month.last_day)
        paying = {
            *self.members,
            *(member.member for member in self.facts.members.on(day) if member.admitted >= self.month.first_day),
        }
        # An amount that a hold keeps passes to the member's survivor.
        survivors = self.facts.members.survivors(self.first_day)
        paying |= {member for member in self.set_in_the_month_held() if survivors.get(member) in paying}
        latest = {entry.event.member: entry for entry in self._settings if entry.event.since <= time}
        return {name: entry for name, entry in latest.items() if entry.event.amount is not None and name in paying}
