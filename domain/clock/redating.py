"""Working out when entries were really known, and reading them so."""

from collections.abc import Collection, Sequence
from datetime import datetime
from typing import Any, NamedTuple, TypeVar

from clearledger.domain.clock.events import ClockReset, Corrections, TrueTime
from clearledger.domain.clock.limits import NOTED_JUMP
from clearledger.domain.events import Entry, Envelope, Event
from clearledger.domain.values.model import Model

E = TypeVar("E", bound=Event)


class Redating(NamedTuple):
    """The times that a subject needs to correct one of its entries."""

    false: datetime
    true: datetime
    reset: datetime
    false_times: Collection[datetime]
    """Every time that the ledger took for the present while it was ahead."""


def true_times(stranded: Sequence[Envelope], earliest: datetime | None, clock: datetime) -> tuple[TrueTime, ...]:
    """Each entry was known when it was recorded. Where that clock was wrong, it was known by the next sound time."""
    starts: dict[datetime, int] = {}
    time = clock
    for envelope in reversed(stranded):
        if (earliest or envelope.recorded) <= envelope.recorded <= time:
            time = envelope.recorded
        starts[time] = envelope.position
    return tuple(TrueTime(position=position, known=known) for known, position in sorted(starts.items()))


def with_true_times(event: E, redating: Redating, not_before: datetime | None = None) -> E:
    """The event with the true time wherever it holds a false one."""
    true = max(redating.true, not_before or redating.true)
    corrected: E = _replaced(event, redating.false_times, true)
    return corrected


def _replaced(value: Any, false_times: Collection[datetime], true: datetime) -> Any:
    if isinstance(value, datetime) and value in false_times:
        return true
    if isinstance(value, tuple):
        return tuple(_replaced(each, false_times, true) for each in value)
    if isinstance(value, Model):
        return value.model_copy(update={name: _replaced(each, false_times, true) for name, each in value})
    return value


def corrections_between(stored: Event, corrected: Event) -> Corrections:
    before = stored.model_dump(mode="json")
    after = corrected.model_dump(mode="json")
    return {name: value for name, value in after.items() if value != before[name]}


def redated(entry: Entry[E], reset: ClockReset) -> Entry[E]:
    """The entry as it is read after the reset."""
    if not reset.redates(entry.position):
        return entry
    event = entry.event
    corrections = reset.corrections.get(entry.position)
    if corrections:
        body = event.model_dump(mode="json") | corrections
        if hasattr(event, "columns"):
            body["columns"] = event.columns
        event = event.model_validate(body)
    known = reset.true_time(entry.position)
    envelope = entry.envelope.model_copy(update={"known": known, "effective": event.takes_effect() or known})
    return Entry(envelope, event)


def far_future(reset: Entry[ClockReset]) -> datetime:
    """A date from this time on is near the false time and far from the true one, so the wrong clock explains it."""
    return max(reset.envelope.known + NOTED_JUMP, reset.event.false_from - NOTED_JUMP)
