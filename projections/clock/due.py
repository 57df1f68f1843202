"""A ledger that is ahead of the clock, and what a reset could not put right."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import takewhile

from clearledger.domain.clock.events import ClockReset
from clearledger.domain.clock.limits import is_ahead
from clearledger.domain.clock.redating import far_future
from clearledger.domain.events import Entry, Event
from clearledger.domain.values.times import clock_text
from clearledger.projections.clock.warning import RESET, how_far_ahead
from clearledger.projections.log import Log, Search
from clearledger.projections.moment import Moment
from clearledger.projections.subject import Retractable
from clearledger.projections.subjects import event_kinds
from clearledger.projections.task import Task, misdated


def clock_tasks(moment: Moment) -> Iterator[Task]:
    if moment.clock and is_ahead(moment.known_at, moment.clock):
        yield Task("clock-ahead", "clock", how_far_ahead(moment.known_at, moment.clock), RESET)
    for reset in moment.log.select(ClockReset):
        yield from left_by(moment, reset)


def left_by(moment: Moment, reset: Entry[ClockReset]) -> Iterator[Task]:
    yield from _dated_in_the_far_future(moment, reset)
    yield from _found_by_subjects(moment, reset)


def _dated_in_the_far_future(moment: Moment, reset: Entry[ClockReset]) -> Iterator[Task]:
    """Someone gave these dates, so only a person can say what they should have been."""
    search = Search(effective_since=max(far_future(reset), moment.as_of))
    for entry in _redated_by(moment.log, reset.event, search):
        if isinstance(event_kinds()[type(entry.event)].retraction, Retractable):
            yield misdated(entry, f"It does not count until {clock_text(entry.envelope.effective)}")


def _found_by_subjects(moment: Moment, reset: Entry[ClockReset]) -> Iterator[Task]:
    checks = {event.kind: kind.left_by_reset for event, kind in event_kinds().items() if kind.left_by_reset}
    for entry in _redated_by(moment.log, reset.event, Search(list(checks))):
        task = checks[entry.event.kind](moment, entry, far_future(reset))
        if task:
            yield task


def _redated_by(log: Log, reset: ClockReset, search: Search) -> Iterator[Entry[Event]]:
    found = log.search(replace(search, after=reset.first - 1))
    return takewhile(lambda entry: entry.position <= reset.last, found)
