"""The fund's calculated decisions: the size, the two stress tests, and the allocation."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from datetime import date, datetime, timedelta
from decimal import Decimal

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
    Allocation,
    ContributionAdjusted,
    ContributionSet,
    DepositsRecorded,
    FundAllocated,
    FundReallocated,
    HoldLifted,
    Period,
    SharesHeld,
)
from clearledger.domain.fund.measures import DailyRecorded
from clearledger.domain.fund.rules import AllocationRule, SizingRule
from clearledger.domain.fund.size_events import (
    FundSized,
    LiquidityRecorded,
    ResizeTested,
    TemporaryIncreaseEnded,
    TemporaryIncreaseMade,
    fund_stream,
)
from clearledger.domain.fund.stress import StressRecorded
from clearledger.domain.members.events import AccountsRecorded, AccountTransferred, MemberMerged, MemberRecorded
from clearledger.domain.repairs.events import DecisionUpheld
from clearledger.domain.rules.rulebook import RuleAdopted
from clearledger.domain.values.money import Money
from clearledger.domain.values.times import Month, clock_text, day_of, end_of, start_of
from clearledger.domain.working import Step
from clearledger.projections.cases import breaches_found_by
from clearledger.projections.facts import Facts
from clearledger.projections.fund.allocation import Allocator, allocation_of
from clearledger.projections.fund.methods import (
    ALLOCATION_METHODS,
    RESIZING_METHODS,
    SIZING_METHODS,
    SUFFICIENCY_METHODS,
    SizeMonth,
)
from clearledger.projections.fund.resizing import Resizer
from clearledger.projections.fund.retraction import changes_to_the_allocation, needs_the_size, releases_by_the_sizing
from clearledger.projections.fund.size import size_of
from clearledger.projections.fund.sufficiency import SufficiencyTester, place_of
from clearledger.projections.fund.wrong_clock import tested_a_later_month
from clearledger.projections.log import Log
from clearledger.projections.log_decorator import undecorated
from clearledger.projections.subject import (
    DecisionKind,
    FigureChange,
    Figures,
    InMembersHistory,
    Inputs,
    Retractable,
    Span,
    always_stands,
    by_stream,
    by_stream_and_time,
    not_before_its_month,
)

FUND_VIEWS = ("fund", "contributions", "deposits", "increases")


_CALENDAR = (DayExclusion, HolidayChanged, RuleAdopted)
_MEMBERS = (MemberRecorded, MemberMerged)
_INCREASES = (TemporaryIncreaseMade, TemporaryIncreaseEnded)
# The order of a month's decisions: each rests only on those before it, and on earlier months.
_SIZE, _RESIZE, _ALLOCATE, _TEST = range(4)


def _lookback(month: Month, rules: Sequence[SizingRule | AllocationRule]) -> Span:
    months = max((rule.lookback_months for rule in rules), default=0)
    return Span((month - months).start, end_of((month - 1).last_day))


def _read_by_sizing(facts: Facts, entry: Entry[FundSized], event: type[Event]) -> Span:
    month = entry.event.month
    if event is StressRecorded:
        return _lookback(month, facts.rules.versions(SizingRule))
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
    if issubclass(event, Decision):
        return Span()
    return Span(until=entry.envelope.known)


def _read_by_allocation(facts: Facts, entry: Entry[Allocation], event: type[Event]) -> Span:
    month = entry.event.month
    if event is DailyRecorded:
        return _lookback(month, facts.rules.versions(AllocationRule))
    if event in (SharesHeld, HoldLifted, ContributionSet, ContributionAdjusted):
        return Span(until=end_of(month.last_day))
    # It holds until a later allocation of its month takes over, or the next month's does.
    since = entry.envelope.effective
    changes = facts.log.select(FundReallocated, stream=fund_stream(month))
    ends = [each.envelope.effective for each in changes if each.position > entry.position]
    if facts.log.latest(FundAllocated, stream=fund_stream(month + 1)):
        ends.append((month + 1).start)
    ends = [end for end in ends if end > since]
    return Span(until=min(ends) - timedelta(microseconds=1)) if ends else Span()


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
    rests_on=(StressRecorded, LiquidityRecorded, *_CALENDAR, FundSized, ResizeTested),
    order=lambda entry: (entry.event.month.first_day, _SIZE, 0),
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
    rests_on=(StressRecorded, *_MEMBERS, *_INCREASES, RuleAdopted, FundSized, ResizeTested),
    rests_on_record=(CallIssued, CollateralLockedUp, CallDeclined, ProtectionRecommended, CallPaid, CallReleased),
    order=lambda entry: (entry.event.month.first_day, _RESIZE, entry.event.calls_at),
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
    return month.first_day, _TEST, entry.position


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
        *_INCREASES,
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


def _contribution_figures(allocation: Allocation) -> Figures:
    contributions = allocation.periods[0].contributions
    return {(member, "contribution"): amount.dollars for member, amount in contributions.items()}


def _recompute_allocation(allocator: type[Allocator], inputs: Inputs, entry: Entry[Allocation]) -> Allocation:
    month = entry.event.month
    return allocator.for_month(inputs.facts, month).decision(FundAllocated, month.start)


def _recompute_reallocation(allocator: type[Allocator], inputs: Inputs, entry: Entry[Allocation]) -> Allocation:
    since = max(entry.envelope.known, entry.event.month.start)
    # A merger's change holds from its own date.
    mergers = {merger.envelope.effective for merger in inputs.facts.members.mergers.values()}
    if entry.envelope.effective in mergers:
        since = entry.envelope.effective
    return allocator.for_decision(inputs.facts, entry.event).decision(FundReallocated, since)


def _restate_allocation(inputs: Inputs, entry: Entry[Allocation]) -> Allocation:
    """Gives a period for each time at which either version changes, until a later allocation takes over."""
    allocation = entry.event
    facts = inputs.facts.under_rules_at(allocation.measured_at)
    measured_at = allocation.measured_at if _follows_an_upheld_allocation(facts.log, entry) else None
    allocator = Allocator.for_month(facts, allocation.month, measured_at)
    since = allocation.periods[0].since
    recorded = [period.since for period in allocation.periods[1:] if allocator.is_in_force(period.since)]
    times = [since]
    for time in sorted({*recorded, *allocator.changes_after(since)}):
        in_force = allocation_of(inputs.facts.log, allocation.month, time)
        if in_force and in_force.position == entry.position:
            times.append(time)
    restated = {
        "periods": tuple(map(allocator.period, times)),
        "held_from": allocator.held_from,
        "held_position": allocator.held_position,
        # A 75% test that needs these shares on another fund works them out again from here.
        "measured_at": inputs.facts.log.position,
    }
    return allocation.model_copy(update=restated)


def _follows_an_upheld_allocation(log: Log, entry: Entry[Allocation]) -> bool:
    """A change within the month keeps the shares that were upheld, for as long as they are not restated."""
    recorded = undecorated(log)
    earlier: list[Entry[Allocation]] = recorded.select(FundAllocated, FundReallocated, stream=entry.event.stream)
    for each in earlier:
        has_same_shares = each.position < entry.position and each.event.measured_at == entry.event.measured_at
        if has_same_shares and recorded.latest(DecisionUpheld, stream=f"entry/{each.position}"):
            return log.entry(each.position).event == each.event
    return False


def _contribution_changes(recorded: Allocation, restated: Allocation) -> Iterable[FigureChange]:
    return contribution_changes(recorded.period_at, restated)


def contribution_changes(before: Callable[[datetime], Period], after: Allocation) -> Iterator[FigureChange]:
    """Each member's change as the allocation starts, and again whenever that change becomes another."""
    last: dict[str, Money] = {}
    for period in after.periods:
        name = "contribution" if period is after.periods[0] else f"contribution from {clock_text(period.since)}"
        old = before(period.since).contributions
        new = period.contributions
        for member in {**old, **new}:
            change = new.get(member, Money.ZERO) - old.get(member, Money.ZERO)
            earlier = last.get(member)
            # The same change on another fund can round to the next cent.
            if change and not (earlier and -Money(1) <= change - earlier <= Money(1)):
                yield FigureChange(member, name, _dollars(old.get(member)), _dollars(new.get(member)))
            last[member] = change


def _dollars(amount: Money | None) -> Decimal | None:
    return None if amount is None else amount.dollars


def _allocation_working(
    allocator: type[Allocator], log: Log, entry: Entry[Allocation], _: Sequence[str]
) -> Iterator[Step]:
    allocation = entry.event
    result, shares = allocator.for_decision(Facts(log), allocation).at(allocation.periods[0].since)
    for member in result.members:
        yield result.working(member, shares.working(member) if member in shares.by_member else None)


def _is_still_the_months(log: Log, entry: Entry[Allocation]) -> bool:
    """A later allocation from the same time, or from an earlier one, takes its place."""
    in_force = allocation_of(log, entry.event.month, entry.envelope.effective)
    return in_force is not None and in_force.position == entry.position


ALLOCATION = DecisionKind[Allocation, type[Allocator]](
    events=(FundAllocated,),
    is_fact=False,
    moves=FUND_VIEWS,
    for_members=InMembersHistory.MENTIONED,
    retraction=Retractable(roles=OFFICER, goes_with_it=changes_to_the_allocation),
    redate=not_before_its_month,
    methods=ALLOCATION_METHODS,
    rests_on=(
        DailyRecorded,
        *_MEMBERS,
        AccountsRecorded,
        AccountTransferred,
        *_CALENDAR,
        *_INCREASES,
        SharesHeld,
        HoldLifted,
        ContributionSet,
        ContributionAdjusted,
        FundSized,
        ResizeTested,
        FundAllocated,
        FundReallocated,
    ),
    order=lambda entry: (entry.event.month.first_day, _ALLOCATE, entry.position),
    reads=_read_by_allocation,
    changes=_contribution_changes,
    slot=by_stream,
    stands=_is_still_the_months,
    figures=_contribution_figures,
    recompute=_recompute_allocation,
    restate=_restate_allocation,
    working=_allocation_working,
)
REALLOCATION = replace(
    ALLOCATION,
    events=(FundReallocated,),
    slot=by_stream_and_time,
    retraction=Retractable(roles=OFFICER),
    recompute=_recompute_reallocation,
)
