"""Appending: the events, their leaves and their index rows, in one transaction."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cache
from typing import Any

from eventsourcing.persistence import StoredEvent, Tracking
from sqlalchemy import Connection, Select, Table, bindparam, func, select, update

from clearledger.adapters.store.application import LedgerApplication
from clearledger.adapters.store.decoding import stream_id
from clearledger.adapters.store.log import SqlLog, damaged
from clearledger.adapters.store.mapper import StreamEvent
from clearledger.adapters.store.schema import (
    FORMAT,
    INDEX_NAME,
    event_index,
    event_subjects,
    ledger_format,
    merkle_leaves,
    microseconds,
    tracking,
)
from clearledger.domain.audit.merkle import leaf_hash
from clearledger.domain.events import Entry, Event

EVENTS_AT_ONCE = 256
_TRACK = update(tracking).where(tracking.c.application_name == INDEX_NAME).values(notification_id=bindparam("last"))
_INSERT = {table: table.insert() for table in (merkle_leaves, event_index, event_subjects)}


@cache
def _last_version(events: Table) -> Select[Any]:
    """By the library's own index, so that it costs the same however long the stream is."""
    return select(func.max(events.c.originator_version)).where(events.c.originator_id == bindparam("stream"))


class SqlWriter:
    def __init__(self, log: SqlLog) -> None:
        self._application = LedgerApplication(log.connection)
        self.log = log

    def stream_version(self, stream: str) -> int:
        query = _last_version(self._application.recorder.events_record_cls.__table__)
        return self.log.connection.scalar(query, {"stream": stream_id(stream)}) or 0

    def append(self, entries: Sequence[Entry[Event]]) -> None:
        recordings = self._application.events.put([StreamEvent(entry) for entry in entries])
        self._index(entries, [(each.notification.id, each.notification.state) for each in recordings])

    def append_stored(self, events: Sequence[tuple[Entry[Event], bytes]]) -> None:
        """For a restore: the very bytes that were first stored, whatever this release would write."""
        stored = [
            StoredEvent(stream_id(entry.envelope.stream), entry.envelope.stream_version, entry.envelope.kind, state)
            for entry, state in events
        ]
        ids = self._application.recorder.insert_events(stored)
        self._index([entry for entry, _ in events], list(zip(ids or (), (state for _, state in events), strict=True)))

    def _index(self, entries: Sequence[Entry[Event]], stored: list[tuple[int, bytes]]) -> None:
        if [position for position, _ in stored] != [entry.position for entry in entries]:
            raise damaged(f"The database gave position {stored[0][0]} where {entries[0].position} was next.")
        leaves = [{"position": position, "leaf": leaf_hash(state)} for position, state in stored]
        self.log.connection.execute(_INSERT[merkle_leaves], leaves)
        write_index(self.log.connection, entries)
        # The library's own way to move this mark takes three statements.
        if not self.log.connection.execute(_TRACK, {"last": entries[-1].position}).rowcount:
            self._application.recorder.insert_tracking(Tracking(INDEX_NAME, entries[-1].position))
        self.log = replace(self.log, position=entries[-1].position)


def write_index(connection: Connection, entries: Sequence[Entry[Event]]) -> None:
    subjects = [
        {"subject": subject, "kind": entry.envelope.kind, "position": entry.position}
        for entry in entries
        for subject in set(entry.event.subjects())
    ]
    for table, rows in ((event_index, [index_row(entry) for entry in entries]), (event_subjects, subjects)):
        if rows:
            connection.execute(_INSERT[table], rows)


def index_row(entry: Entry[Event]) -> dict[str, object]:
    envelope = entry.envelope
    times = {"effective": microseconds(envelope.effective), "known": microseconds(envelope.known)}
    return {column.name: getattr(envelope, column.name) for column in event_index.c} | times


def create_schema(connection: Connection) -> None:
    """In the caller's transaction, so that the tables and the first events arrive together."""
    for library_table in LedgerApplication(connection).recorder.tables:
        library_table.create(connection)
    reset_derived(connection)


def reset_derived(connection: Connection) -> None:
    """Leaves the index empty. The leaves are kept: they are evidence, and not only derived."""
    for derived in (event_index, event_subjects, ledger_format, LedgerApplication(connection).recorder.tracking_table):
        derived.drop(connection, checkfirst=True)
        derived.create(connection)
    merkle_leaves.create(connection, checkfirst=True)
    connection.execute(ledger_format.insert().values(version=FORMAT))
