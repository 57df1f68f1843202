"""Writes the index: a row for each event, and a row for each of its subjects."""

from collections.abc import Sequence

from sqlalchemy import Connection, select

from clearledger.adapters.store.damage import damaged
from clearledger.adapters.store.index_versions import record_current_versions
from clearledger.adapters.store.log import PAGE, SqlLog
from clearledger.adapters.store.schema import event_index, event_subjects, microseconds
from clearledger.domain.events import Entry, Event

EVENTS_AT_ONCE = 256
_INSERT_INDEX_ROW = event_index.insert()
_INSERT_SUBJECT = event_subjects.insert()


def index_row(entry: Entry[Event]) -> dict[str, object]:
    """Returns the event's row in `event_index`."""
    envelope = entry.envelope
    row = {column.name: getattr(envelope, column.name) for column in event_index.c}
    row["effective"] = microseconds(envelope.effective)
    row["known"] = microseconds(envelope.known)
    return row


def write_index(connection: Connection, entries: Sequence[Entry[Event]]) -> None:
    if entries:
        connection.execute(_INSERT_INDEX_ROW, [index_row(entry) for entry in entries])
        _write_subjects(connection, entries)


def reindex_stale_kinds(log: SqlLog) -> None:
    """Replaces the subjects of every event of a stale kind with those that this release gives it."""
    connection = log.connection
    for kind in sorted(log.stale_kinds()):
        connection.execute(event_subjects.delete().where(event_subjects.c.kind == kind))
        positions = connection.scalars(select(event_index.c.position).where(event_index.c.kind == kind)).all()
        for start in range(0, len(positions), PAGE):
            # Each page is read through a new log, so that decoded events do not pile up in memory.
            entries = SqlLog(connection, log.position).entries(positions[start : start + PAGE])
            for entry in entries:
                if entry.envelope.kind != kind:
                    raise damaged(f"The index has the wrong kind for position {entry.position}.")
            _write_subjects(connection, entries)
    record_current_versions(connection, log.stale_kinds())


def _write_subjects(connection: Connection, entries: Sequence[Entry[Event]]) -> None:
    rows = []
    for entry in entries:
        for subject in set(entry.event.subjects()):
            rows.append({"subject": subject, "kind": entry.envelope.kind, "position": entry.position})
    if rows:
        connection.execute(_INSERT_SUBJECT, rows)
