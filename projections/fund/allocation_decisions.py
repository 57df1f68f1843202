"""The allocation under Rule 1003 as a calculated decision, and its changes within a month."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from datetime import datetime, timedelta
from decimal import Decimal

from clearledger.domain.access.roles import OFFICER
from clearledger.domain.events import Entry, Event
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
from clearledger.domain.fund.measures import DailyRecorded
from clearledger.domain.fund.rules import AllocationRule
from clearledger.domain.fund.size_events import (
    FundSized,
    ResizeTested,
    fund_stream,
)
from clearledger.domain.members.events import AccountsRecorded, AccountTransferred
from clearledger.domain.repairs.events import DecisionUpheld
from clearledger.domain.values.money import Money
from clearledger.domain.values.times import clock_text, end_of
from clearledger.domain.working import Step
from clearledger.projections.facts import Facts
from clearledger.projections.fund.allocation import Allocator, allocation_of
from clearledger.projections.fund.decisions import (
    ALLOCATE_ORDER,
    CALENDAR_EVENTS,
    FUND_VIEWS,
    INCREASE_EVENTS,
    MEMBER_EVENTS,
    lookback_span,
)
from clearledger.projections.fund.methods import (
    ALLOCATION_METHODS,
)
from clearledger.projections.fund.retraction import changes_to_the_allocation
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
    by_stream,
    by_stream_and_time,
    not_before_its_month,
)


def _read_by_allocation(facts: Facts, entry: Entry[Allocation], event: type[Event]) -> Span:
    month = entry.event.month
    if event is DailyRecorded:
        return lookback_span(month, facts.rules.versions(AllocationRule))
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
    periods = [allocator.period(since)]
    for period in map(allocator.period, times[1:]):
        # Each day's test gives a time, and nearly all of them change nothing.
        if period.since in recorded or not period.same_figures(periods[-1]):
            periods.append(period)
    restated = {
        "periods": tuple(periods),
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
        *MEMBER_EVENTS,
        AccountsRecorded,
        AccountTransferred,
        *CALENDAR_EVENTS,
        *INCREASE_EVENTS,
        SharesHeld,
        HoldLifted,
        ContributionSet,
        ContributionAdjusted,
        FundSized,
        ResizeTested,
        FundAllocated,
        FundReallocated,
    ),
    order=lambda entry: (entry.event.month.first_day, ALLOCATE_ORDER, entry.position),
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
