"""The log's rows as they are stored, and what the tables beside it say of each. Nothing here is trusted."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import groupby
from typing import Any

from sqlalchemy import Connection, LargeBinary, Table, cast, func, inspect, select

from clearledger.adapters.store.decoding import stream_id
from clearledger.adapters.store.schema import INDEX_NAME, events, tracking
from clearledger.adapters.store.writer import index_row
from clearledger.domain.events import Entry, Event

ROWS_AT_ONCE = 64


@dataclass(frozen=True)
class Stored:
    position: int
    state: bytes
    filing: tuple[Any, ...]
    """The library's own columns: originator, version and topic."""

    def is_filed_as(self, entry: Entry[Event]) -> bool:
        (originator, *rest) = self.filing
        stream = stream_id(entry.envelope.stream)
        return originator in (stream, stream.bytes) and rest == [
            entry.envelope.stream_version,
            entry.envelope.kind.encode(),
        ]


def _streamed(connection: Connection, query: Any) -> Iterator[Any]:
    return iter(connection.execute(query, execution_options={"yield_per": ROWS_AT_ONCE}))


def stored_events(connection: Connection, through: int | None = None) -> Iterator[Stored]:
    # As bytes, since a forged row need not hold text.
    in_sqlite = connection.dialect.name == "sqlite"
    topic = cast(events.c.topic, LargeBinary) if in_sqlite else func.convert_to(events.c.topic, "UTF8")
    filing = events.c.originator_id, events.c.originator_version, topic
    query = select(events.c.id, cast(events.c.state, LargeBinary), *filing).order_by(events.c.id)
    for position, state, *rest in _streamed(
        connection, query if through is None else query.where(events.c.id <= through)
    ):
        yield Stored(position, bytes(state), tuple(rest))


class SideTableCursor:
    """One table, read in step with the log."""

    def __init__(self, connection: Connection, table: Table) -> None:
        self.name, self.exists = table.name, has_columns(connection, table)
        rows = _streamed(connection, select(table).order_by(table.c.position)) if self.exists else iter(())
        self._groups = (
            (key, [row._asdict() for row in group]) for key, group in groupby(rows, lambda row: row.position)
        )
        self._next = next(self._groups, None)
        self._strays: list[Any] = []

    def rows_of(self, position: int) -> list[dict[str, Any]]:
        while self._next and isinstance(self._next[0], int | float) and self._next[0] <= position:
            (key, rows), self._next = self._next, next(self._groups, None)
            if key == position:
                return rows
            self._strays.append(key)
        return []

    def strays(self) -> list[Any]:
        """After the last event: the positions that it holds and the log does not."""
        return [*self._strays, *([self._next[0]] if self._next else []), *(key for key, _ in self._groups)]


def has_columns(connection: Connection, table: Table) -> bool:
    inspector = inspect(connection)
    held = (
        {column["name"] for column in inspector.get_columns(table.name)} if inspector.has_table(table.name) else set()
    )
    return held >= set(table.c.keys())


def index_faults(entry: Entry[Event], rows: list[dict[str, Any]]) -> Iterator[str]:
    if not rows:
        yield "It is missing from the index, so no view can see it."
    for row in rows:
        for name, value in index_row(entry).items():
            if row[name] != value:
                yield f"The index gives its {name} as {row[name]!r}, and the event as {value!r}."


def subject_faults(entry: Entry[Event], rows: list[dict[str, Any]]) -> Iterator[str]:
    held = {(row["subject"], row["kind"]) for row in rows}
    own = {(s, entry.envelope.kind) for s in entry.event.subjects()}
    yield from (f"The index does not file it under {subject}." for subject, _ in sorted(own - held))
    yield from (
        f"The index files it under {subject!r} as {kind!r}, wrongly." for subject, kind in sorted(held - own, key=str)
    )


def indexed_through(connection: Connection) -> Any:
    if not inspect(connection).has_table(tracking.name):
        return None
    return connection.scalar(select(tracking.c.notification_id).where(tracking.c.application_name == INDEX_NAME))
