"""Appends events, with their leaves and their index rows, in the caller's transaction."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import datetime
from functools import cache
from typing import Any

from sqlalchemy import Select, Table, bindparam, func, select

from clearledger.adapters.store.application import LedgerApplication
from clearledger.adapters.store.carried import write_carried
from clearledger.adapters.store.damage import damaged
from clearledger.adapters.store.decoding import stream_id
from clearledger.adapters.store.indexing import write_index
from clearledger.adapters.store.log import SqlLog
from clearledger.adapters.store.mapper import StreamEvent, library_record
from clearledger.adapters.store.schema import merkle_leaves
from clearledger.domain.audit.merkle import leaf_hash
from clearledger.domain.events import Entry, Event

_INSERT_LEAF = merkle_leaves.insert()


@cache
def _last_version_query(events: Table) -> Select[Any]:
    """The query uses the library's own index, so it costs the same however long the stream is."""
    return select(func.max(events.c.originator_version)).where(events.c.originator_id == bindparam("stream"))


class SqlWriter:
    """Appends to a ledger whose write lock is held."""

    def __init__(self, log: SqlLog) -> None:
        self._application = LedgerApplication(log.connection)
        self.log = log

    def stream_version(self, stream: str) -> int:
        query = _last_version_query(self._application.recorder.events_record_cls.__table__)
        return self.log.connection.scalar(query, {"stream": stream_id(stream)}) or 0

    def append(self, entries: Sequence[Entry[Event]]) -> None:
        recordings = self._application.events.put([StreamEvent(entry) for entry in entries], after=self.log.position)
        positions = [each.notification.id for each in recordings]
        states = [each.notification.state for each in recordings]
        self._hash_and_index(entries, positions, states)

    def append_stored(self, events: Sequence[tuple[Entry[Event], bytes]]) -> None:
        """Appends the very bytes that were first stored, whatever this release would write. A restore uses it."""
        records = [library_record(entry, state) for entry, state in events]
        positions = self._application.recorder.insert_events(records, after=self.log.position) or ()
        entries = [entry for entry, _ in events]
        states = [state for _, state in events]
        self._hash_and_index(entries, list(positions), states)

    def carry(self, position: int, time: datetime, parts: Mapping[str, Any]) -> None:
        write_carried(self.log.connection, position, time, parts)

    def _hash_and_index(self, entries: Sequence[Entry[Event]], positions: list[int], states: list[bytes]) -> None:
        if positions != [entry.position for entry in entries]:
            raise damaged(f"An event was written for position {entries[0].position} where {positions[0]} was next.")
        connection = self.log.connection
        leaves = [{"position": at, "leaf": leaf_hash(state)} for at, state in zip(positions, states, strict=True)]
        connection.execute(_INSERT_LEAF, leaves)
        write_index(connection, entries)
        self.log = replace(self.log, position=positions[-1])
