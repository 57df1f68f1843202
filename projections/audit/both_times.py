"""Every value that a view's rows have had, over business time and over the log.

The view is read at one point, with a trace of the events that it read. Those rows must have held since the latest time
that any of those events names, and since the last of them was recorded. That settles one rectangle of the two times,
and what is left on its two sides is read in the same way.
"""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator
from dataclasses import dataclass, replace
from datetime import UTC, date, datetime, timedelta
from functools import cached_property

from pydantic import BaseModel

from clearledger.domain.events import Decision, Entry, Event
from clearledger.domain.refusal import Code, Refusal
from clearledger.domain.repairs.events import EntryRetracted
from clearledger.domain.values.times import ONE_DAY, Month, start_of
from clearledger.projections.audit.row_causes import RowCauses
from clearledger.projections.carried import INSTANT
from clearledger.projections.facts import Facts
from clearledger.projections.log import Log, around_its_command
from clearledger.projections.moment import Moment
from clearledger.projections.subjects import event_kinds
from clearledger.projections.tracing import TracedLog
from clearledger.projections.view import Filters, Row, View

BEGINNING = datetime(1970, 1, 2, tzinfo=UTC)
NO_END = datetime.max.replace(tzinfo=UTC)
# Nothing that is on record takes effect or ends further ahead than this, unless it is a slip.
HORIZON = timedelta(days=5 * 366)
_Span = tuple[datetime, datetime]
_NO_FIGURE = (Code.MISSING_DAYS, Code.NO_RULE, Code.NOT_FOUND, Code.OUT_OF_ORDER)


@dataclass(frozen=True, slots=True)
class Value:
    """A row, for a span of business time and of the log. Each span is closed at its start and open at its end."""

    row: Row
    valid_from: datetime
    valid_to: datetime
    cause: Entry[Event]
    """The last event that it was read from. It was known from the command that recorded this."""
    replaced_by: Entry[Event] | None
    """The first event of the command from which it was no longer known."""
    opened_by: Entry[Event] | None
    """The event that names `valid_from`."""

    @property
    def commands(self) -> tuple[str, str | None]:
        """The ids of the commands between which it was known."""
        return self.cause.envelope.command_id, self.replaced_by.envelope.command_id if self.replaced_by else None


class BothTimes:
    def __init__(self, view: View, log: Log, filters: Filters, key: str | None, on_step: Callable[[], None]) -> None:
        """With a key, only that row is followed."""
        self._view = view
        self._log = log
        self._filters = dict(filters)
        self._key = key
        self._on_step = on_step
        self._example: Row | None = None
        self._bears: dict[int, bool] = {}
        """By position, whether an event bears on the row that is followed."""
        self._times: dict[int, set[datetime]] = {}

    def values(self, since: datetime = BEGINNING, until: datetime = NO_END) -> list[Value]:
        by_row: dict[Hashable, list[Value]] = defaultdict(list)
        # By position, the spans of business time that are still to be read there. Taking the latest position first
        # lets neighbouring spans be read as one.
        waiting: dict[int, list[_Span]] = {self._log.position: [(since, until)]}
        while position := max(waiting, default=0):
            replaced_by = self._log.entry(position + 1) if position < self._log.position else None
            for first, end in _merged(waiting.pop(position)):
                while end > first:
                    self._on_step()
                    rows, read = self._read(min(end - INSTANT, self._horizon), position)
                    start, opened_by = self._latest_change(rows, read, min(end - INSTANT, self._horizon), first)
                    cause = max(read, key=lambda entry: entry.position, default=self._log.entry(1))
                    waiting.setdefault(around_its_command(self._log, cause)[0], []).append((start, end))
                    for row in rows:
                        identity = tuple(row[column] for column in self._view.identity)
                        by_row[identity].append(Value(row, start, end, cause, replaced_by, opened_by))
                    end = start
        return [value for own in by_row.values() for value in _joined(own)]

    @cached_property
    def _horizon(self) -> datetime:
        return self._log.entry(self._log.position).envelope.known + HORIZON

    def _read(self, time: datetime, position: int) -> tuple[list[Row], list[Entry[Event]]]:
        """The rows, and the events that can have borne on them."""
        log = TracedLog(self._log.at(position))
        moment = Moment(Facts(log), time, self._log.entry(position).envelope.known)
        try:
            rows = self._view.answer(moment, self._filters).rows
        except Refusal as refusal:
            if refusal.code not in _NO_FIGURE:
                raise
            rows = []
        read = [entry for entry in log.read.values() if not _changes_nothing(entry)]
        if self._key is None:
            return rows, read
        rows = [row for row in rows if self._view.key_of(row) == self._key]
        self._example = rows[0] if rows else self._example
        if not self._example:
            return rows, read
        new = [entry for entry in read if entry.position not in self._bears]
        self._bears |= dict.fromkeys((entry.position for entry in new), False)
        self._bears |= {entry.position: True for entry in RowCauses(self._view, new, log.read).on(self._example)}
        return rows, [entry for entry in read if self._bears[entry.position]]

    def _about(self, entry: Entry[Event]) -> Entry[Event]:
        if isinstance(entry.event, EntryRetracted):
            return self._log.entry(self._log.retractions.first(entry.event).position)
        return entry

    def _latest_change(
        self, rows: list[Row], read: list[Entry[Event]], time: datetime, earliest: datetime
    ) -> tuple[datetime, Entry[Event] | None]:
        changes: list[tuple[datetime, Entry[Event] | None]] = [(earliest, None)]
        for entry in sorted(read, key=lambda each: -each.position):
            changes += [(each, entry) for each in self._times_named_by(entry)]
        # A deadline that was worked out, and not stored, shows only in the row.
        changes += [(row["due"] + INSTANT, None) for row in rows if row.get("due")]
        return max((change for change in changes if change[0] <= time), key=lambda change: change[0])

    def _times_named_by(self, entry: Entry[Event]) -> set[datetime]:
        if entry.position not in self._times:
            about = self._about(entry)
            times = {entry.envelope.known, about.envelope.known, about.envelope.effective}
            # The calendar names thousands of days, and none of them starts a value.
            if event_kinds()[type(about.event)].is_cited:
                times.update(_times_in(about.event))
            self._times[entry.position] = times
        return self._times[entry.position]


def _merged(spans: list[_Span]) -> list[_Span]:
    merged: list[_Span] = []
    for first, end in sorted(spans):
        if merged and merged[-1][1] == first:
            first = merged.pop()[0]
        merged.append((first, end))
    return merged


def _changes_nothing(entry: Entry[Event]) -> bool:
    return isinstance(entry.event, Decision) and entry.event.changes_nothing(entry.envelope)


def _times_in(value: object, name: str = "") -> Iterator[datetime]:
    """A day or a month may be the first or the last of something, so both of its ends are given."""
    if isinstance(value, datetime):
        yield value + INSTANT if name == "due" else value
    elif isinstance(value, date):
        yield from (start_of(value), start_of(value + ONE_DAY))
    elif isinstance(value, Month):
        yield from (value.start, (value + 1).start)
    elif isinstance(value, BaseModel):
        for field, each in value:
            yield from _times_in(each, field)
    elif isinstance(value, list | tuple):
        for each in value:
            yield from _times_in(each)


def _joined(values: list[Value]) -> Iterable[Value]:
    """Joins the neighbouring rectangles of one row that hold the same values: along the log, and then along time."""
    edges = sorted({time for value in values for time in (value.valid_from, value.valid_to)})
    places = {time: place for place, time in enumerate(edges)}
    strips: list[list[Value]] = [[] for _ in edges]
    for value in sorted(values, key=lambda each: each.cause.position):
        for place in range(places[value.valid_from], places[value.valid_to]):
            strip = strips[place]
            opened_by = value.opened_by if value.valid_from == edges[place] else None
            cause = value.cause
            if strip and strip[-1].commands[1] == value.commands[0] and strip[-1].row == value.row:
                earlier = strip.pop()
                cause = earlier.cause
                opened_by = opened_by or earlier.opened_by
            strip.append(Value(value.row, edges[place], edges[place + 1], cause, value.replaced_by, opened_by))
    joined: list[Value] = []
    open_ended: dict[tuple[str, str | None, datetime], int] = {}
    for value in (value for strip in strips for value in strip):
        span = value.commands
        index = open_ended.get((*span, value.valid_from))
        if index is not None and joined[index].row == value.row:
            joined[index] = replace(joined[index], valid_to=value.valid_to)
        else:
            index = len(joined)
            joined.append(value)
        open_ended[*span, value.valid_to] = index
    return joined


def spans_of(value: Value) -> Row:
    return {
        "valid_from": value.valid_from,
        "valid_to": None if value.valid_to == NO_END else value.valid_to,
        "known_from": value.cause.envelope.known,
        "known_to": value.replaced_by.envelope.known if value.replaced_by else None,
    }
