"""Tells whether an event can put any decision out of date, without making one again."""

from collections.abc import Iterable

from clearledger.domain.events import Decision, Entry, Event
from clearledger.projections.carried import INSTANT
from clearledger.projections.log import Search
from clearledger.projections.moment import Moment
from clearledger.projections.restater import with_all_beneath
from clearledger.projections.subject import Span
from clearledger.projections.subjects import decision_kinds


def is_read_by(moment: Moment, events: Iterable[type[Decision]], entry: Entry[Event]) -> bool:
    """Whether it is within what is read by a decision of those types, or by one beneath them, that has taken effect."""
    read = type(entry.event)
    for event in {beneath for each in events for beneath in with_all_beneath(each)}:
        kind = decision_kinds()[event]
        if read not in (*kind.rests_on, *kind.rests_on_record):
            continue
        for position in _possible_readers(moment, event, entry):
            decision = moment.log.entry(position)
            if _is_within(kind.reads(moment.facts, decision, read), entry):
                return True
    return False


def _possible_readers(moment: Moment, event: type[Decision], entry: Entry[Event]) -> list[int]:
    """The decision in force at the entry's time, and each one that took effect or was made later."""
    log = moment.log
    time = entry.envelope.effective
    later = Search([event.kind], effective_since=time, effective_until=moment.as_of)
    made_later = Search([event.kind], after=log.position_known_by(time - INSTANT), effective_until=moment.as_of)
    positions = {each.position for search in (later, made_later) for each in log.index_entries(search)}
    in_force = log.latest(event, until=min(time, moment.as_of))
    if in_force:
        positions.add(in_force.position)
    return sorted(positions)


def _is_within(span: Span, entry: Entry[Event]) -> bool:
    if span.tags is not None and set(span.tags).isdisjoint(entry.event.subjects()):
        return False
    time = entry.envelope.effective
    return (span.since or time) <= time <= (span.until or time)
