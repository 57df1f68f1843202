"""The facts and rules known at one position. Every calculation starts from here."""

from collections.abc import Hashable
from dataclasses import dataclass, field
from datetime import date
from functools import cached_property
from typing import Any

from clearledger.domain.calendar.days import Calendar
from clearledger.domain.calendar.holidays import HolidayChanged, Holidays, HolidaysRecorded
from clearledger.domain.calendar.lookback import DataKind, DayExclusion, Lookback
from clearledger.domain.members.accounts import Accounts, Ownership
from clearledger.domain.members.elections import Elections
from clearledger.domain.members.events import (
    AccountsRecorded,
    AccountTransferred,
    ElectionMade,
    ElectionWithdrawn,
    MemberMerged,
    MemberRecorded,
)
from clearledger.domain.members.roster import Members
from clearledger.domain.rules.rulebook import RuleAdopted, Rulebook
from clearledger.domain.values.times import Month, end_of, start_of
from clearledger.projections.log import Log
from clearledger.projections.reuse import reused


@dataclass(frozen=True)
class Facts:
    log: Log
    other_rules: Rulebook | None = None
    worked_out: dict[Hashable, Any] = field(default_factory=dict, init=False, compare=False, repr=False)
    """For work that several parts of one answer need."""

    def at(self, position: int) -> "Facts":
        """The facts and rules as they were known then."""
        if position >= self.log.position and not self.other_rules:
            return self
        return Facts(self.log.at(position))

    def under_rules_at(self, position: int) -> "Facts":
        """These facts, with the rules that a decision made at that position used."""
        retractions = self.log.retractions
        adopted = [entry for entry in self.at(position).rules.adopted if not retractions.hides(entry.position)]
        if retractions.entries:
            # This finds an adoption that was put back, and lets a trace see any that was retracted.
            adopted += [e for e in self.log.select(RuleAdopted) if e.position <= position and e not in adopted]
        return Facts(self.log, Rulebook(tuple(sorted(adopted, key=lambda entry: entry.position))))

    @cached_property
    def rules(self) -> Rulebook:
        return self.other_rules or reused(Rulebook, self.log.select(RuleAdopted))

    @cached_property
    def holidays(self) -> Holidays:
        entries = self.log.select(HolidaysRecorded, HolidayChanged)
        return reused(Holidays, [entry.event for entry in entries])

    @cached_property
    def trading(self) -> Calendar:
        return self.rules.calendars.trading(self.holidays)

    @cached_property
    def settlement(self) -> Calendar:
        return self.rules.calendars.settlement(self.holidays)

    @cached_property
    def members(self) -> Members:
        return reused(Members, self.log.select(MemberRecorded), self.log.select(MemberMerged))

    @cached_property
    def accounts(self) -> Accounts:
        recorded = [entry.event for entry in self.log.select(AccountsRecorded)]
        retracted = [account for each in self.log.retracted(AccountsRecorded) for account in each.entry.event.accounts]
        return reused(Accounts, recorded, self.ownership, retracted)

    @cached_property
    def ownership(self) -> Ownership:
        return reused(Ownership, [entry.event for entry in self.log.select(AccountTransferred)], self.members)

    @cached_property
    def elections(self) -> Elections:
        return Elections(self.log.select(ElectionMade, ElectionWithdrawn))

    def lookback(self, data: DataKind, month: Month, months: int) -> Lookback:
        """The whole months before `month`."""
        return self.days(data, (month - months).first_day, (month - 1).last_day)

    def days(self, data: DataKind, first: date, last: date) -> Lookback:
        changes = self.log.select(DayExclusion, since=start_of(first), until=end_of(last))
        latest = {entry.event.date: entry for entry in changes if data in entry.event.data}
        excluded = {day: entry for day, entry in latest.items() if entry.event.excluded}
        days = tuple(day for day in self.trading.between(first, last) if day not in excluded)
        return Lookback(data, first, last, days, excluded)
