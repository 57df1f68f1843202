"""Some of a log's events, held apart from any ledger and read as a log."""

import sqlite3
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from sqlalchemy import Connection, StaticPool, create_engine

from clearledger.adapters.store.indexing import write_index
from clearledger.adapters.store.log import SqlLog
from clearledger.adapters.store.schema import event_index, event_subjects, events
from clearledger.domain.events import Entry, Event

# SQLite's names for a database in memory, and for one that spills into the temporary folder if it grows.
IN_MEMORY = ":memory:"
TEMPORARY = ""


@contextmanager
def extract_of(stored: Sequence[tuple[Entry[Event], bytes]], size: int) -> Iterator[SqlLog]:
    """Reads these events as a log that ends at position `size`. The caller must have proven each of them."""
    with scratch_database(IN_MEMORY) as connection:
        add_events(connection, stored)
        yield SqlLog(connection, size, check_leaves=False)


@contextmanager
def scratch_database(name: str) -> Iterator[Connection]:
    """Opens a private database with empty tables for events and their index. It is gone once it is closed."""
    engine = create_engine("sqlite://", creator=lambda: sqlite3.connect(name), poolclass=StaticPool)
    try:
        with engine.connect() as connection:
            connection.exec_driver_sql(f"CREATE TABLE {events.name} (id INTEGER PRIMARY KEY, state BLOB)")
            event_index.create(connection)
            event_subjects.create(connection)
            yield connection
    finally:
        engine.dispose()


def add_events(connection: Connection, stored: Sequence[tuple[Entry[Event], bytes]]) -> None:
    connection.execute(events.insert(), [{"id": entry.position, "state": state} for entry, state in stored])
    write_index(connection, [entry for entry, _ in stored])
