"""The fund's calculated decisions, other than its allocation: the size and the two stress tests."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date, datetime

from clearledger.domain.access.roles import OFFICER
from clearledger.domain.calendar.holidays import HolidayChanged
from clearledger.domain.calendar.lookback import DayExclusion
from clearledger.domain.calls.events import (
    CallDeclined,
    CallIssued,
    CallPaid,
    CallReleased,
    CaseEvent,
    CollateralLockedUp,
    ProtectionRecommended,
    SufficiencyTested,
)
from clearledger.domain.events import Decision, Entry, Event
from clearledger.domain.fund.allocation_events import (
    DepositsRecorded,
    FundAllocated,
    FundReallocated,
)
from clearledger.domain.fund.rules import AllocationRule, SizingRule
from clearledger.domain.fund.size_events import (
    FundSized,
    LiquidityRecorded,
    ResizeTested,
    TemporaryIncreaseEnded,
    TemporaryIncreaseMade,
)
from clearledger.domain.fund.stress import StressRecorded
from clearledger.domain.members.events import MemberMerged, MemberRecorded
from clearledger.domain.rules.rulebook import RuleAdopted
from clearledger.domain.values.times import Month, day_of, end_of, start_of
from clearledger.domain.working import Step
from clearledger.projections.cases import breaches_found_by
from clearledger.projections.facts import Facts
from clearledger.projections.fund.methods import (
    RESIZING_METHODS,
    SIZING_METHODS,
    SUFFICIENCY_METHODS,
    SizeMonth,
)
from clearledger.projections.fund.resizing import Resizer
from clearledger.projections.fund.retraction import needs_the_size, releases_by_the_sizing
from clearledger.projections.fund.size import size_of
from clearledger.projections.fund.sufficiency import SufficiencyTester, place_of
from clearledger.projections.fund.wrong_clock import tested_a_later_month
from clearledger.projections.in_force import last_taking_effect
from clearledger.projections.log import Log
from clearledger.projections.subject import (
    NOTHING,
    DecisionKind,
    InMembersHistory,
    Inputs,
    Retractable,
    Span,
    always_stands,
    by_stream,
)

FUND_VIEWS = ("fund", "contributions", "deposits", "increases")


CALENDAR_EVENTS = (DayExclusion, HolidayChanged, RuleAdopted)
MEMBER_EVENTS = (MemberRecorded, MemberMerged)
INCREASE_EVENTS = (TemporaryIncreaseMade, TemporaryIncreaseEnded)
# The order of a month's decisions: each rests only on those before it, and on earlier months.
SIZE_ORDER, RESIZE_ORDER, ALLOCATE_ORDER, TEST_ORDER = range(4)


def lookback_span(month: Month, rules: Sequence[SizingRule | AllocationRule]) -> Span:
    months = max((rule.lookback_months for rule in rules), default=0)
    return Span((month - months).start, end_of((month - 1).last_day))


def _read_by_sizing(facts: Facts, entry: Entry[FundSized], event: type[Event]) -> Span:
    month = entry.event.month
    if event is StressRecorded:
        return lookback_span(month, facts.rules.versions(SizingRule))
    if event in INCREASE_EVENTS:
        counts_them = any(rule.prior_month == "with-temporary" for rule in facts.rules.versions(SizingRule))
        return Span(until=month.start) if counts_them else NOTHING
    if issubclass(event, Decision):
        return Span()
    return Span(until=end_of(month.last_day))


def _read_by_a_test(facts: Facts, entry: Entry[ResizeTested | SufficiencyTested], event: type[Event]) -> Span:
    day = entry.event.date
    if event is StressRecorded:
        return Span(start_of(day), end_of(day))
    if issubclass(event, CaseEvent):
        # A sufficiency call stands until the month after its own is sized.
        return Span(since=(Month.of(day) - 2).start, until=entry.envelope.known)
    if event in (FundSized, FundAllocated):
        return Span(_first_month_read(facts, entry.event), max(entry.envelope.known, entry.envelope.effective))
    if issubclass(event, Decision):
        # A change within the month may be decided again at any later time.
        return Span(since=_first_month_read(facts, entry.event))
    return Span(until=entry.envelope.known)


def _first_month_read(facts: Facts, test: ResizeTested | SufficiencyTested) -> datetime | None:
    """A test reads its own month's fund. The 75% test also reads the allocation that was in force at its place."""
    if isinstance(test, ResizeTested):
        return test.month.start
    if not test.place:
        return None
    allocated = last_taking_effect(facts, FundAllocated, test.place.time, test.place.position)
    return allocated and min(allocated, test.place.month.start)


def _recompute_size(size_month: SizeMonth, inputs: Inputs, entry: Entry[FundSized]) -> FundSized:
    return size_month(inputs.facts, entry.event.month, entry.event.given).decision


def _restate_size(inputs: Inputs, entry: Entry[FundSized]) -> FundSized:
    sized = entry.event
    return SIZING_METHODS.current(inputs.facts.under_rules_at(sized.basis), sized.month, sized.given).decision


def _size_working(size_month: SizeMonth, log: Log, entry: Entry[FundSized], _: Sequence[str]) -> list[Step]:
    sized = entry.event
    return [size_month(Facts(log.at(sized.basis)), sized.month, sized.given).working]


SIZING = DecisionKind(
    events=(FundSized,),
    is_fact=False,
    moves=FUND_VIEWS,
    for_members=InMembersHistory.MENTIONED,
    retraction=Retractable(roles=OFFICER, goes_with_it=releases_by_the_sizing, rests_on_it=needs_the_size),
    methods=SIZING_METHODS,
    rests_on=(StressRecorded, LiquidityRecorded, *CALENDAR_EVENTS, *INCREASE_EVENTS, FundSized, ResizeTested),
    order=lambda entry: (entry.event.month.first_day, SIZE_ORDER, 0),
    reads=_read_by_sizing,
    slot=by_stream,
    stands=always_stands,
    figures=lambda sized: {("fund", "size"): sized.size.dollars},
    recompute=_recompute_size,
    restate=_restate_size,
    working=_size_working,
)


def _recompute_resize(resizer: type[Resizer], inputs: Inputs, entry: Entry[ResizeTested]) -> ResizeTested:
    size = size_of(inputs.facts.log, entry.event.month, "1001(c)")
    return resizer.for_decision(inputs.facts, entry.event).decision(size)


def _restate_resize(inputs: Inputs, entry: Entry[ResizeTested]) -> ResizeTested:
    return _recompute_resize(Resizer, replace(inputs, facts=inputs.facts.under_rules_at(entry.event.basis)), entry)


def _resize_working(resizer: type[Resizer], log: Log, entry: Entry[ResizeTested], _: Sequence[str]) -> list[Step]:
    test = entry.event
    return [resizer.for_decision(Facts(log.at(test.basis)), test).against(test.size_before).working]


RESIZING = DecisionKind(
    events=(ResizeTested,),
    is_fact=False,
    moves=FUND_VIEWS,
    for_members=InMembersHistory.MENTIONED,
    retraction=Retractable(roles=OFFICER),
    left_by_reset=tested_a_later_month,
    methods=RESIZING_METHODS,
    rests_on=(StressRecorded, *MEMBER_EVENTS, *INCREASE_EVENTS, RuleAdopted, FundSized, ResizeTested),
    rests_on_record=(CallIssued, CollateralLockedUp, CallDeclined, ProtectionRecommended, CallPaid, CallReleased),
    order=lambda entry: (entry.event.month.first_day, RESIZE_ORDER, entry.event.calls_at),
    reads=_read_by_a_test,
    slot=lambda entry: (entry.event.month, entry.event.date),
    stands=always_stands,
    figures=lambda test: {("fund", "increase"): test.increase.dollars},
    recompute=_recompute_resize,
    restate=_restate_resize,
    working=_resize_working,
)


def _recompute_test(
    tester: type[SufficiencyTester], inputs: Inputs, entry: Entry[SufficiencyTested]
) -> SufficiencyTested:
    return tester(inputs.facts, entry.event.date).decision(entry.envelope.known)


def _restate_test(inputs: Inputs, entry: Entry[SufficiencyTested]) -> SufficiencyTested:
    facts = inputs.facts.under_rules_at(entry.event.basis)
    return SufficiencyTester(facts, entry.event.date).at(place_of(facts.log, entry))


def _order_of_test(entry: Entry[SufficiencyTested]) -> tuple[date, int, int]:
    place = entry.event.place
    month = place.month if place else Month.of(day_of(entry.envelope.known))
    return month.first_day, TEST_ORDER, entry.position


def _test_working(
    tester: type[SufficiencyTester], log: Log, entry: Entry[SufficiencyTested], _: Sequence[str]
) -> list[Step]:
    test = entry.event
    findings = tester(Facts(log.at(test.basis)), test.date).findings(test.fund, test.deficits)
    return [finding.working for finding in findings.values()]


SUFFICIENCY = DecisionKind(
    events=(SufficiencyTested,),
    is_fact=False,
    moves=FUND_VIEWS,
    for_members=InMembersHistory.MENTIONED,
    retraction=Retractable(roles=OFFICER, goes_with_it=breaches_found_by),
    methods=SUFFICIENCY_METHODS,
    rests_on=(
        StressRecorded,
        DepositsRecorded,
        MemberMerged,
        *INCREASE_EVENTS,
        RuleAdopted,
        FundSized,
        ResizeTested,
        FundAllocated,
        FundReallocated,
    ),
    order=_order_of_test,
    reads=_read_by_a_test,
    slot=by_stream,
    stands=always_stands,
    figures=lambda test: {(group, "breach"): amount.dollars for group, amount in test.amounts.items()},
    recompute=_recompute_test,
    restate=_restate_test,
    working=_test_working,
)
