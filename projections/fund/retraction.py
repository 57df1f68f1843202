"""What goes with one of the fund's entries when it is retracted, and what must be retracted first."""

from collections.abc import Iterable, Iterator

from clearledger.domain.calls.events import CallReleased, SufficiencyTested
from clearledger.domain.events import Entry, Event
from clearledger.domain.fund.allocation_events import Allocation, FundAllocated, FundReallocated
from clearledger.domain.fund.size_events import (
    FundSized,
    ResizeTested,
    TemporaryIncreaseEnded,
    TemporaryIncreaseMade,
    TemporaryIncreaseReviewed,
)
from clearledger.projections.facts import Facts
from clearledger.projections.fund.sufficiency import place_of
from clearledger.projections.log import Log
from clearledger.projections.subject import recorded_straight_after


def releases_by_the_sizing(log: Log, sized: Entry[FundSized]) -> Iterable[Entry[Event]]:
    return recorded_straight_after(log, sized, CallReleased)


def needs_the_size(facts: Facts, sized: Entry[FundSized]) -> Iterable[Entry[Event]]:
    """Nothing does if an earlier size of the month stands again."""
    log = facts.log
    month = sized.event.month
    if log.latest(FundSized, stream=sized.event.stream):
        return ()
    tests = [entry for entry in log.select(SufficiencyTested) if place_of(log, entry).month == month]
    return [
        *log.select(FundAllocated, stream=sized.event.stream),
        *log.select(ResizeTested, stream=sized.event.stream),
        *tests,
    ]


def changes_to_the_allocation(log: Log, allocated: Entry[FundAllocated]) -> Iterator[Entry[Event]]:
    entries: list[Entry[Allocation]] = log.select(FundAllocated, FundReallocated, stream=allocated.event.stream)
    for entry in entries:
        if entry.position <= allocated.position:
            continue
        if isinstance(entry.event, FundAllocated):
            return
        yield entry


def needs_the_increase(facts: Facts, entry: Entry[Event]) -> Iterable[Entry[Event]]:
    if not isinstance(entry.event, TemporaryIncreaseMade):
        return ()
    return facts.log.select(TemporaryIncreaseEnded, TemporaryIncreaseReviewed, stream=entry.event.stream)


def ending_by_the_review(log: Log, entry: Entry[Event]) -> Iterable[Entry[Event]]:
    if not isinstance(entry.event, TemporaryIncreaseReviewed):
        return ()
    return recorded_straight_after(log, entry, TemporaryIncreaseEnded)
