"""Gathers the facts for the 90% test of Rule 1001(c)."""

from dataclasses import dataclass, replace
from datetime import date, datetime
from functools import cached_property
from typing import Self

from clearledger.domain.calls.case import Case, fold_cases, in_time_order
from clearledger.domain.calls.events import CASE_EVENTS, CallIssued, CollateralLockedUp
from clearledger.domain.calls.netting import called_by_group
from clearledger.domain.events import Entry, subject
from clearledger.domain.fund.rules import ResizingRule
from clearledger.domain.fund.size import FundSize
from clearledger.domain.fund.size_events import ResizeTested
from clearledger.domain.fund.sizing import Resizing, resizing
from clearledger.domain.values.money import Money
from clearledger.domain.values.times import Month, start_of
from clearledger.projections.facts import Facts
from clearledger.projections.fund.size import size_month, sufficiency_on
from clearledger.projections.log import Log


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
        called = called_by_group(self._called_cases(), self.time, self._group_of, self.rule)
        return resizing(sufficiency_on(self.facts.log, self.day, "1001(c)"), called, fund, self.rule)

    def decision(self, size: FundSize) -> ResizeTested:
        before = size.before_test(self.day, self.time, self.position)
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

    def _group_of(self, member: str) -> str:
        return self.facts.members.particulars(member, self.day).group

    def _called_cases(self) -> list[Case]:
        log = self.facts.log.at(self.position)
        called = {subject("breach", entry.event.breach) for entry in log.select(CallIssued, CollateralLockedUp)}
        return in_time_order(fold_cases(log.select(*CASE_EVENTS, subjects=called)).values())


def last_resize_test(log: Log, day: date) -> Entry[ResizeTested] | None:
    return next((e for e in reversed(log.select(ResizeTested, since=start_of(day))) if e.event.date == day), None)


def may_resize(facts: Facts, day: date, month: Month) -> bool:
    """The results of a month's last trading day arrive in the next, and may still raise that one's fund."""
    return day >= facts.trading.shift(month.first_day, -1)


def restated_size(facts: Facts, size: FundSize) -> FundSize:
    """The month's own decisions made again on these facts. Earlier months and calls stay as they are of record."""
    sized = size.sized.event
    event = size_month(facts.under_rules_at(sized.basis), sized.month, sized.given).decision
    restated = replace(size, sized=Entry(size.sized.envelope, event), tests=())
    for test in size.tests:
        again = Resizer.for_decision(facts.under_rules_at(test.event.basis), test.event).decision(restated)
        restated = replace(restated, tests=(*restated.tests, Entry(test.envelope, again)))
    return restated
