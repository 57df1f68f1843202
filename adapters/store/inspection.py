"""The log's rows as they are stored, and what the tables beside it say of each. Nothing here is trusted."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import groupby
from operator import attrgetter
from typing import Any

from sqlalchemy import ColumnElement, Connection, LargeBinary, Row, Select, Table, cast, func, select

from clearledger.adapters.store.decoding import stream_id
from clearledger.adapters.store.index_versions import IndexVersions
from clearledger.adapters.store.indexing import index_row
from clearledger.adapters.store.schema import events
from clearledger.adapters.store.tables import has_columns
from clearledger.domain.events import Entry, Event

ROWS_AT_ONCE = 64


@dataclass(frozen=True)
class EventRow:
    """One row of the table of events."""

    position: int
    state: bytes
    originator_id: object
    originator_version: object
    topic: object

    def agrees_with(self, entry: Entry[Event]) -> bool:
        """Tells whether the library's own columns name the stream, version and kind that the event does."""
        envelope = entry.envelope
        stream = stream_id(envelope.stream)
        return (
            self.originator_id in (stream, stream.bytes)
            and self.originator_version == envelope.stream_version
            and self.topic == envelope.kind.encode()
        )


def stored_events(connection: Connection, through: int | None = None) -> Iterator[EventRow]:
    """Yields the rows of the log in order. The caller must check them against their leaves."""
    # The topic is read as bytes, since a forged row need not hold text.
    topic: ColumnElement[bytes] = cast(events.c.topic, LargeBinary)
    if connection.dialect.name == "postgresql":
        topic = func.pg_catalog.convert_to(events.c.topic, "UTF8")
    state = cast(events.c.state, LargeBinary)
    query = select(events.c.id, state, events.c.originator_id, events.c.originator_version, topic)
    if through is not None:
        query = query.where(events.c.id <= through)
    for row in _streamed(connection, query.order_by(events.c.id)):
        yield EventRow(*row)


class SideTableCursor:
    """Reads one of the tables beside the log in order of position, in step with the log."""

    def __init__(self, connection: Connection, table: Table) -> None:
        self.name = table.name
        self.exists = has_columns(connection, table)
        rows: Iterator[Row[Any]] = iter(())
        if self.exists:
            rows = _streamed(connection, select(table).order_by(table.c.position))
        self._groups = _by_position(rows)
        self._next = next(self._groups, None)
        self._strays: list[Any] = []

    def rows_of(self, position: int) -> list[dict[str, Any]]:
        """Returns the rows for this position. Positions must be asked for in order."""
        while self._next is not None:
            held_position, rows = self._next
            if not isinstance(held_position, int | float) or held_position > position:
                break
            self._next = next(self._groups, None)
            if held_position == position:
                return rows
            self._strays.append(held_position)
        return []

    def strays(self) -> list[Any]:
        """Returns the positions that the table holds and the log does not. Call it after the last event."""
        while self._next is not None:
            self._strays.append(self._next[0])
            self._next = next(self._groups, None)
        return self._strays


def index_faults(entry: Entry[Event], rows: list[dict[str, Any]]) -> Iterator[str]:
    """Compares an event with its rows in `event_index`."""
    if not rows:
        yield "It is missing from the index, so no view can see it."
    for row in rows:
        for name, value in index_row(entry).items():
            if row[name] != value:
                yield f"The index gives its {name} as {row[name]!r}, and the event as {value!r}."


def subject_faults(entry: Entry[Event], rows: list[dict[str, Any]], versions: IndexVersions) -> Iterator[str]:
    """Compares an event with its rows in `event_subjects`, by the index version that the ledger records."""
    held = {(row["subject"], row["kind"]) for row in rows}
    expected = {(subject, entry.envelope.kind) for subject in versions.indexed_subjects(entry.event)}
    for subject, _ in sorted(expected - held):
        yield f"The index does not file it under {subject}."
    for subject, kind in sorted(held - expected, key=str):
        yield f"The index files it under {subject!r} as {kind!r}, wrongly."


def _streamed(connection: Connection, query: Select[Any]) -> Iterator[Row[Any]]:
    return iter(connection.execute(query, execution_options={"yield_per": ROWS_AT_ONCE}))


def _by_position(rows: Iterator[Row[Any]]) -> Iterator[tuple[Any, list[dict[str, Any]]]]:
    for position, group in groupby(rows, attrgetter("position")):
        yield position, [row._asdict() for row in group]
