"""Gathers the facts for the 90% test of Rule 1001(c)."""

from dataclasses import dataclass, replace
from datetime import date, datetime
from functools import cached_property, partial
from typing import Self

from clearledger.domain.calls.case import fold_cases, in_time_order
from clearledger.domain.calls.events import (
    CASE_EVENTS,
    CallDeclined,
    CallIssued,
    CollateralLockedUp,
    ProtectionRecommended,
)
from clearledger.domain.calls.issued import Call
from clearledger.domain.calls.netting import called_by_group, replacement_calls
from clearledger.domain.events import Entry, subject
from clearledger.domain.fund.rules import ResizingRule
from clearledger.domain.fund.size import FundSize
from clearledger.domain.fund.size_events import ResizeTested, fund_stream
from clearledger.domain.fund.sizing import Resizing, resizing
from clearledger.domain.fund.stress import StressDay
from clearledger.domain.values.money import Money
from clearledger.domain.values.times import Month, day_of, start_of
from clearledger.domain.working import step
from clearledger.projections.cases import whole_cases
from clearledger.projections.facts import Facts
from clearledger.projections.fund.size import size_month, sufficiency_on
from clearledger.projections.log import Log
from clearledger.projections.log_decorator import undecorated
from clearledger.projections.unsettled import ids_with_standing_calls


@dataclass
class Resizer:
    """The 90% test of one stress date. It nets the sufficiency calls that stood at a time and position."""

    facts: Facts
    day: date
    time: datetime
    position: int

    @classmethod
    def for_decision(cls, facts: Facts, test: ResizeTested) -> Self:
        return cls(facts, test.date, test.tested_at, test.calls_at)

    @cached_property
    def rule(self) -> ResizingRule:
        return self.facts.rules.on(ResizingRule, self.day)

    def against(self, fund: Money) -> Resizing:
        stress = sufficiency_on(self.facts.log, self.day, "1001(c)")
        if not stress.cents:
            label = f"Increase on the tests of {self.day}: none, since their results were retracted"
            return Resizing(Money.ZERO, Money.ZERO, step(label, Money.ZERO, rule=self.rule))
        called = called_by_group(self._calls(), partial(self._group_of, stress), self.rule)
        return resizing(stress, called, fund, self.rule)

    def fund_tested(self, size: FundSize) -> Money:
        return size.before_test(self.day, self.time, self.position, self.rule.fund == "with-temporary")

    def decision(self, size: FundSize) -> ResizeTested:
        before = self.fund_tested(size)
        result = self.against(before)
        return ResizeTested(
            basis=self.facts.log.position,
            rule=self.rule.version,
            month=size.month,
            date=self.day,
            tested_at=self.time,
            calls_at=self.position,
            size_before=before,
            exposure=result.exposure,
            increase=result.increase,
        )

    def _group_of(self, stress: StressDay, member: str) -> str:
        """A merged member's part is its survivor's, unless the results still give its vanished group an exposure."""
        members = self.facts.members
        own = members.particulars(member, self.day).group
        has_vanished = all(each.group != own for each in members.on(self.day))
        if has_vanished and any(own in groups for groups in stress.cents.values()):
            return own
        return members.particulars(members.survivor(member, self.day), self.day).group

    def _calls(self) -> list[Call]:
        """The calls that stood at the test's place, as they have since been repaired."""
        log = self.facts.log
        called = {
            subject("breach", each) for each in ids_with_standing_calls(undecorated(log), self.time, self.position)
        }
        earlier = [entry for entry in log.select(*CASE_EVENTS, subjects=called) if entry.position <= self.position]
        cases = in_time_order(fold_cases(earlier).values())
        calls = [call for case in cases for call in case.calls if call.stands_at(self.time)]
        decisions = log.retracted(CallIssued, CollateralLockedUp, CallDeclined, ProtectionRecommended)
        wrong = [each.entry for each in decisions if each.entry.position <= self.position < each.by.position]
        # Only calls on groups are netted.
        wrong = [entry for entry in wrong if entry.event.party.group]
        if wrong:
            groups = [entry.event.party.subject for entry in wrong]
            whole = whole_cases(log, [*wrong, *log.select(CallIssued, CollateralLockedUp, subjects=groups)])
            replacements = replacement_calls(whole, [entry.event for entry in wrong], self.position)
            month = Month.of(day_of(self.time))
            calls += [
                call for call in replacements if not call.release or (call.issued.event.fund_month or month) >= month
            ]
        return calls


def last_resize_test(log: Log, day: date, month: Month | None = None) -> Entry[ResizeTested] | None:
    """The last 90% test of a stress date: against that month's fund, or else against any."""
    tests = log.select(ResizeTested, stream=fund_stream(month) if month else None, since=start_of(day))
    own = [entry for entry in tests if entry.event.date == day]
    return own[-1] if own else None


def may_resize(facts: Facts, day: date, month: Month) -> bool:
    """The results of a month's last trading day arrive in the next, and may still raise that one's fund."""
    return day >= facts.trading.shift(month.first_day, -1)


def restated_size(facts: Facts, size: FundSize) -> FundSize:
    """The month's own decisions made again on these facts. Earlier months and calls stay as they are of record."""
    sized = size.sized.event
    event = size_month(facts.under_rules_at(sized.basis), sized.month, sized.given).decision
    restated = replace(size, sized=Entry(size.sized.envelope, event), tests=(), retracted=())
    for test in size.tests:
        again = Resizer.for_decision(facts.under_rules_at(test.event.basis), test.event).decision(restated)
        restated = replace(restated, tests=(*restated.tests, Entry(test.envelope, again)))
    return restated
