"""Deciding the fund's allocations and 75% tests again."""

from datetime import datetime

from clearledger.commands.context import Context
from clearledger.commands.fund.monthly import Allocate
from clearledger.commands.fund.sufficiency import SufficiencyTest
from clearledger.domain.calls.events import SufficiencyTested
from clearledger.domain.events import Entry
from clearledger.domain.fund.allocation_events import Allocation, FundAllocated, FundReallocated, Period
from clearledger.domain.fund.size_events import fund_stream
from clearledger.projections.figures import differences
from clearledger.projections.fund.allocation import Allocator, allocation_in_force, allocation_of
from clearledger.projections.fund.allocation_decisions import contribution_changes
from clearledger.projections.fund.sufficiency import standing_test
from clearledger.projections.log import Log
from clearledger.projections.subject import FigureChange


def allocate_again(context: Context, entry: Entry[Allocation], reason: str) -> list[FigureChange]:
    """The whole month is allocated again, which takes the place of every change within it."""
    month = entry.event.month
    before = context.log
    Allocate(month=month, reason=reason).run(context)
    if _is_overtaken_but_not_replaced(context.log, entry):
        context.record(Allocator.for_month(context.facts, month).decision(FundAllocated, month.start), reason=reason)
    allocated = context.log.latest(FundAllocated, stream=fund_stream(month))
    if not allocated or allocated.position <= before.position:
        return []

    def of_record(time: datetime) -> Period:
        return (allocation_of(before, month, time) or entry).event.period_at(time)

    # The old figures may have changed at times when the new ones do not.
    old: list[Entry[Allocation]] = before.select(FundAllocated, FundReallocated, stream=fund_stream(month))
    times = sorted({period.since for each in (*old, allocated) for period in each.event.periods})
    periods = tuple(allocated.event.period_at(time).model_copy(update={"since": time}) for time in times)
    return list(contribution_changes(of_record, allocated.event.model_copy(update={"periods": periods})))


def _is_overtaken_but_not_replaced(log: Log, entry: Entry[Allocation]) -> bool:
    """A change made after its month ended is hidden by the next allocation, but a hold or a test may rest on it."""
    time = entry.envelope.effective
    own = allocation_of(log, entry.event.month, time)
    in_force = allocation_in_force(log, time)
    if not own or not in_force:
        return False
    return own.position == entry.position and in_force.position != entry.position


def test_again(context: Context, entry: Entry[SufficiencyTested], reason: str) -> list[FigureChange]:
    SufficiencyTest(date=entry.event.date, reason=reason).run(context)
    tested = standing_test(context.log, entry.event.date)
    return differences(entry.event, tested.event if tested else None)
