"""The facts and rules known at one position. Every calculation starts from here."""

from dataclasses import dataclass
from datetime import date
from functools import cached_property

from clearledger.domain.calendar.days import Calendar
from clearledger.domain.calendar.holidays import HolidayChanged, Holidays, HolidaysRecorded
from clearledger.domain.calendar.lookback import DataKind, DayExclusion, Lookback
from clearledger.domain.members.events import AccountsRecorded, ElectionMade, ElectionWithdrawn, MemberRecorded
from clearledger.domain.members.roster import Accounts, Elections, Members
from clearledger.domain.rules.rulebook import RuleAdopted, Rulebook
from clearledger.domain.values.times import Month, end_of, start_of
from clearledger.projections.log import Log


@dataclass(frozen=True)
class Facts:
    log: Log
    other_rules: Rulebook | None = None

    def at(self, position: int) -> "Facts":
        """The facts and rules as they were known then."""
        return self if position >= self.log.position and not self.other_rules else Facts(self.log.at(position))

    def under_rules_at(self, position: int) -> "Facts":
        """These facts, with the rules that a decision made at that position used."""
        return Facts(self.log, self.at(position).rules)

    @cached_property
    def rules(self) -> Rulebook:
        return self.other_rules or Rulebook(tuple(self.log.select(RuleAdopted)))

    @cached_property
    def holidays(self) -> Holidays:
        entries = self.log.select(HolidaysRecorded, HolidayChanged)
        return Holidays(entry.event for entry in entries)

    @cached_property
    def trading(self) -> Calendar:
        return self.rules.calendars.trading(self.holidays)

    @cached_property
    def settlement(self) -> Calendar:
        return self.rules.calendars.settlement(self.holidays)

    @cached_property
    def members(self) -> Members:
        return Members(self.log.select(MemberRecorded))

    @cached_property
    def accounts(self) -> Accounts:
        return Accounts(self.log.select(AccountsRecorded))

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
