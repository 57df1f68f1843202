"""Bringing contributions into line after a change within the month."""

from datetime import datetime

from clearledger.commands.context import Context
from clearledger.domain.fund.allocation_events import FundAllocated, FundReallocated
from clearledger.domain.values.times import Month
from clearledger.projections.fund.allocation import Allocator, allocation_of
from clearledger.projections.fund.contributions import period_rows
from clearledger.projections.log import Log
from clearledger.projections.view import Row


def months_open(context: Context) -> list[Month]:
    """The allocated month in force, and any allocated ahead."""
    current = context.log.latest(FundAllocated, until=context.now)
    since = current.event.month.start if current else context.now
    entries = context.log.select(FundAllocated, since=since)
    return sorted({entry.event.month for entry in entries})


def reallocate(context: Context, why: str, start: datetime | None = None) -> list[Row]:
    """Allocates each open month again from now, or from `start`, on that month's own shares.

    Returns the new contributions of the first month that changed.
    """
    rows: list[Row] = []
    for month in months_open(context):
        since = max(context.now, month.start)
        if start and start >= month.start:
            since = min(since, start)
        standing = allocation_of(context.log, month, max(since, context.now))
        if not standing:
            continue
        again = Allocator.for_month(context.facts, month, standing.event.measured_at).decision(FundReallocated, since)
        times = {period.since for period in (*again.periods, *standing.event.periods) if period.since >= since}
        if not all(_is_of_record(context.log, again, time) for time in times):
            context.record(again, reason=why)
            if not rows:
                rows = list(period_rows(again, again.periods[0]))
    return rows


def _is_of_record(log: Log, allocation: FundReallocated, time: datetime) -> bool:
    recorded = allocation_of(log, allocation.month, time)
    return recorded is not None and allocation.period_at(time).same_figures(recorded.event.period_at(time))
