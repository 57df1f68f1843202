"""The fund's calculated decisions: the size, the two stress tests, and the allocation."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from clearledger.domain.calendar.holidays import HolidayChanged
from clearledger.domain.calendar.lookback import DayExclusion
from clearledger.domain.calls.events import SufficiencyTested
from clearledger.domain.events import Entry
from clearledger.domain.fund.allocation_events import Allocation, FundAllocated, FundReallocated
from clearledger.domain.fund.measures import DailyRecorded
from clearledger.domain.fund.size_events import FundSized, LiquidityRecorded, ResizeTested
from clearledger.domain.fund.stress import StressRecorded
from clearledger.domain.members.events import MemberRecorded
from clearledger.domain.working import Step
from clearledger.projections.facts import Facts
from clearledger.projections.fund.allocation import Allocator, allocation_of
from clearledger.projections.fund.methods import (
    ALLOCATION_METHODS,
    RESIZING_METHODS,
    SIZING_METHODS,
    SUFFICIENCY_METHODS,
    SizeMonth,
    allocator_for,
)
from clearledger.projections.fund.resizing import Resizer, restated_size
from clearledger.projections.fund.size import size_of
from clearledger.projections.fund.sufficiency import SufficiencyTester
from clearledger.projections.log import Log
from clearledger.projections.subject import (
    DecisionKind,
    Figures,
    InMembersHistory,
    Inputs,
    always_stands,
    by_stream,
    by_stream_and_time,
)

FUND_VIEWS = ("fund", "contributions", "deposits", "increases")
_FACTS = (DailyRecorded, StressRecorded, LiquidityRecorded, MemberRecorded, DayExclusion, HolidayChanged)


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
    methods=SIZING_METHODS,
    rests_on=_FACTS,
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
    size = size_of(inputs.facts.log, entry.event.month, "1001(c)")
    return restated_size(inputs.facts, size).tests_by()[entry.event.date].event


def _resize_working(resizer: type[Resizer], log: Log, entry: Entry[ResizeTested], _: Sequence[str]) -> list[Step]:
    test = entry.event
    return [resizer.for_decision(Facts(log.at(test.basis)), test).against(test.size_before).working]


RESIZING = DecisionKind(
    events=(ResizeTested,),
    is_fact=False,
    moves=FUND_VIEWS,
    for_members=InMembersHistory.MENTIONED,
    methods=RESIZING_METHODS,
    rests_on=(*_FACTS, FundSized, ResizeTested),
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
    test = entry.event
    tester = SufficiencyTester(inputs.facts.under_rules_at(test.basis), test.date)
    return test.model_copy(update={"amounts": tester.amounts(test.fund, test.deficits)})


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
    methods=SUFFICIENCY_METHODS,
    rests_on=_FACTS,
    slot=by_stream,
    stands=always_stands,
    figures=lambda test: {(group, "breach"): amount.dollars for group, amount in test.amounts.items()},
    recompute=_recompute_test,
    restate=_restate_test,
    working=_test_working,
)


def _contribution_figures(allocation: Allocation) -> Figures:
    contributions = allocation.periods[0].contributions
    return {(member, "contribution"): amount.dollars for member, amount in contributions.items()}


def _recompute_allocation(allocator: type[Allocator], inputs: Inputs, entry: Entry[Allocation]) -> Allocation:
    month = entry.event.month
    return allocator.for_month(inputs.facts, month).decision(FundAllocated, month.start)


def _recompute_reallocation(allocator: type[Allocator], inputs: Inputs, entry: Entry[Allocation]) -> Allocation:
    since = max(entry.envelope.known, entry.event.month.start)
    return allocator.for_decision(inputs.facts, entry.event).decision(FundReallocated, since)


def _restate_allocation(inputs: Inputs, entry: Entry[Allocation]) -> Allocation:
    allocation = entry.event
    period = allocator_for(inputs.facts, allocation, restated=True).period(allocation.periods[0].since)
    return allocation.model_copy(update={"periods": (period,)})


def _allocation_working(
    allocator: type[Allocator], log: Log, entry: Entry[Allocation], _: Sequence[str]
) -> Iterator[Step]:
    allocation = entry.event
    result, shares = allocator.for_decision(Facts(log), allocation).at(allocation.periods[0].since)
    for member in result.allocated:
        yield result.working(member, shares.working(member) if member in shares.by_member else None)


def _is_still_the_months(log: Log, entry: Entry[Allocation]) -> bool:
    """A month that is allocated again loses the changes made within it."""
    return allocation_of(log, entry.event.month, entry.envelope.effective) == entry


ALLOCATION = DecisionKind[Allocation, type[Allocator]](
    events=(FundAllocated,),
    is_fact=False,
    moves=FUND_VIEWS,
    for_members=InMembersHistory.MENTIONED,
    methods=ALLOCATION_METHODS,
    rests_on=(*_FACTS, FundSized, ResizeTested),
    slot=by_stream,
    stands=always_stands,
    figures=_contribution_figures,
    recompute=_recompute_allocation,
    restate=_restate_allocation,
    working=_allocation_working,
)
REALLOCATION = replace(
    ALLOCATION,
    events=(FundReallocated,),
    slot=by_stream_and_time,
    stands=_is_still_the_months,
    recompute=_recompute_reallocation,
)
