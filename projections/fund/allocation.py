"""Gathers the facts for Rule 1003, and calls it."""

from dataclasses import dataclass, field
from datetime import datetime
from functools import cached_property
from typing import TypeVar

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
from clearledger.domain.fund.rules import AllocationRule
from clearledger.domain.fund.shares import Shares, proportionate_shares
from clearledger.domain.fund.size import FundSize
from clearledger.domain.fund.size_events import fund_stream
from clearledger.domain.refusal import Code, Refusal
from clearledger.domain.values.times import Month, day_of, end_of, start_of
from clearledger.projections.facts import Facts
from clearledger.projections.fund.daily import daily_totals
from clearledger.projections.fund.resizing import restated_size
from clearledger.projections.fund.size import size_of
from clearledger.projections.log import Log

A = TypeVar("A", bound=Allocation)


def allocation_of(log: Log, month: Month, time: datetime | None = None) -> Entry[Allocation] | None:
    """The month's decision, or the change within the month that followed it."""
    monthly = log.latest(FundAllocated, stream=fund_stream(month))
    changed = log.latest(FundReallocated, stream=fund_stream(month), until=time)
    return changed if monthly and changed and changed.position > monthly.position else monthly


def allocation_in_force(log: Log, time: datetime) -> Entry[Allocation] | None:
    monthly = log.latest(FundAllocated, until=time)
    return allocation_of(log, monthly.event.month, time) if monthly else None


def hold_on(log: Log, month: Month) -> Entry[SharesHeld] | None:
    changes = log.select(SharesHeld, HoldLifted, until=month.start)
    last = max(changes, key=lambda entry: (entry.event.month, entry.position), default=None)
    return None if last and isinstance(last.event, HoldLifted) else last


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
        """As the decision was made; or, restated, on these facts."""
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
    def members(self) -> list[str]:
        first_day = self.measured.trading.first_of(self.month)
        if members := [member.member for member in self.measured.members.on(first_day)]:
            return members
        raise Refusal(
            Code.NOTHING_TO_ALLOCATE,
            f"Rule 1003: there are no members on {first_day}, the first trading day of {self.month}.",
            "Import a members file, or check the admission dates in `clearledger show members`.",
        )

    @cached_property
    def held(self) -> tuple[Entry[SharesHeld], Entry[Allocation]] | None:
        """The hold, and the allocation whose shares it keeps."""
        if not (hold := hold_on(self.measured.log, self.month)):
            return None
        if last := allocation_in_force(self.measured.log, end_of((self.month - 1).last_day)):
            return hold, allocation_of(self.measured.log, last.event.held_from or last.event.month) or last
        cause = f"Rule 1003(c) holds the last shares constant, and no month before {self.month} was allocated."
        raise Refusal(Code.OUT_OF_ORDER, cause, "Allocate an earlier month, or use `clearledger fund lift-hold`.")

    @cached_property
    def daily(self) -> tuple[Days, Lookback]:
        lookback = self.measured.lookback("daily", self.month, self.rule.lookback_months)
        return daily_totals(self.measured.log, lookback), lookback

    def shares(self, members: tuple[str, ...]) -> Shares | HeldShares:
        if members not in self._shares:
            if self.held:
                hold, last = self.held
                # A member whose contribution was set for a while has not lost its share.
                opening = allocation_of(self.measured.log, last.event.month, last.event.month.start) or last
                before = max(last.event.periods[-1].shares, opening.event.periods[0].shares, key=len)
                self._shares[members] = held_shares(members, hold, last, before)
            else:
                self._shares[members] = proportionate_shares(members, *self.daily, self.rule)
        return self._shares[members]

    def at(self, time: datetime) -> tuple[Contributions, Shares | HeldShares]:
        settings, month = self._settings_at(time), self.month
        shares = self.shares(tuple(member for member in self.members if member not in settings))
        adjustments = [entry for entry in self._adjustments if entry.event.since <= time]
        roster = self.facts.members.all_on(month.last_day)
        leaving = {each.member for each in roster if each.withdrawn and each.withdrawn <= (month + 1).first_day}
        return contributions(self.size.at(time), shares.by_member, settings, adjustments, leaving, self.rule), shares

    def period(self, time: datetime) -> Period:
        result, shares = self.at(time)
        return Period(
            since=time,
            fund=result.fund.amount,
            shares=shares.by_member,
            contributions={member: result.of(member) for member in result.allocated},
            adjustments={member: result.adjustment(member) for member in sorted(result.adjustments)},
        )

    def decision(self, kind: type[A], since: datetime) -> A:
        """Covers every change already known from `since` until a later month takes over."""
        periods = [self.period(since)]
        for time in self.changes_after(since):
            if not (period := self.period(time)).same_figures(periods[-1]):
                periods.append(period)
        return kind(
            basis=self.facts.log.position,
            rule=self.rule.version,
            month=self.month,
            measured_at=self.measured.log.position,
            held_from=self.held[1].event.month if self.held else None,
            periods=tuple(periods),
        )

    def changes_after(self, since: datetime) -> list[datetime]:
        admissions = (
            self.facts.members.particulars(e.event.member, self.month.last_day).admitted for e in self._settings
        )
        decided = (entry.event.since for entry in (*self._settings, *self._adjustments))
        times = {*self.size.changes(), *decided, *map(start_of, admissions)}
        return sorted(time for time in times if time > since and self.is_in_force(time))

    def is_in_force(self, time: datetime) -> bool:
        latest = self.facts.log.latest(FundAllocated, until=time)
        return not latest or latest.event.month <= self.month

    @cached_property
    def _settings(self) -> list[Entry[ContributionSet]]:
        return [entry for entry in self.facts.log.select(ContributionSet) if entry.event.covers_month(self.month)]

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
        latest = {entry.event.member: entry for entry in self._settings if entry.event.since <= time}
        return {name: entry for name, entry in latest.items() if entry.event.amount is not None and name in paying}
