"""A ledger's transactions, whichever database holds it."""

import weakref
from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import TYPE_CHECKING, Literal, NamedTuple

from sqlalchemy import Connection, Engine, bindparam, func, inspect, select
from sqlalchemy.exc import SQLAlchemyError

from clearledger.adapters.store.log import SqlLog, damaged
from clearledger.adapters.store.schema import (
    FORMAT,
    INDEX_NAME,
    events,
    ledger_format,
    merkle_leaves,
    metadata,
    tracking,
)
from clearledger.domain.access.events import LedgerOpened
from clearledger.domain.events import Entry, Event
from clearledger.domain.refusal import Code, Refusal

if TYPE_CHECKING:
    from clearledger.adapters.store.writer import SqlWriter

Purpose = Literal["look", "read", "write", "create"]
LOCK_WAIT_SECONDS = 120.0

_FORMAT = select(ledger_format.c.version)
_LAST = select(func.max(events.c.id)).scalar_subquery()
_HEAD = select(
    _LAST,
    select(tracking.c.notification_id).where(tracking.c.application_name == INDEX_NAME).scalar_subquery(),
    select(merkle_leaves.c.leaf).where(merkle_leaves.c.position == _LAST).scalar_subquery(),
    select(merkle_leaves.c.leaf).where(merkle_leaves.c.position == bindparam("kept")).scalar_subquery(),
)


class _Kept(NamedTuple):
    """Events read in an earlier transaction, with the position and leaf at which the log then ended."""

    position: int
    leaf: bytes | None
    entries: Mapping[int, Entry[Event]]


_NOTHING_KEPT = _Kept(0, b"", {})


class Store(ABC):
    def __init__(self, name: str, engine: Engine) -> None:
        self.name = name
        """Fit to be printed: it never holds a password."""
        self._engine = engine
        self._kept = _NOTHING_KEPT
        weakref.finalize(self, engine.dispose)

    @abstractmethod
    def _begin(self, connection: Connection, purpose: Purpose) -> None:
        """A reader gets one state of the database, and never waits. A writer gets the lock before its first read."""

    @abstractmethod
    def _tables(self, connection: Connection) -> list[str]: ...

    @abstractmethod
    def _failure(self, error: BaseException, committing: bool) -> Refusal: ...

    @abstractmethod
    def guard(self, connection: Connection) -> None:
        """Makes the database itself refuse any change to the log but an append."""

    @abstractmethod
    def is_guarded(self, connection: Connection) -> bool: ...

    def own_faults(self, connection: Connection) -> list[str]:
        """What the database's check of its own structures finds."""
        return []

    def close(self) -> None:
        self._engine.dispose()
        self._kept = _NOTHING_KEPT

    def is_empty(self) -> bool:
        with self._transaction("look") as connection:
            return not self._tables(connection)

    @contextmanager
    def reading(self) -> Iterator[SqlLog]:
        with self._transaction("read") as connection, self._log(connection) as log:
            yield log

    @contextmanager
    def writing(self, *, keep: bool = True, create: bool = False) -> "Iterator[SqlWriter]":
        # Loaded here, so that a question does not wait for eventsourcing and the ORM.
        from clearledger.adapters.store.writer import SqlWriter, create_schema

        with self._transaction("create" if create else "write", commit=keep) as connection:
            if create and not self._tables(connection):
                create_schema(connection)
                self.guard(connection)
            with self._log(connection) as log:
                yield SqlWriter(log)

    @contextmanager
    def examining(self, *, write: bool = False, keep: bool = False) -> Iterator[Connection]:
        """For a ledger that may be damaged: only its log need be there."""
        with self._transaction("write" if write else "read", commit=keep) as connection:
            self._require_ledger(connection)
            self._kept = _NOTHING_KEPT
            yield connection

    @contextmanager
    def _transaction(self, purpose: Purpose, commit: bool = False) -> Iterator[Connection]:
        committing = False
        try:
            with self._engine.connect() as connection:
                self._begin(connection, purpose)
                yield connection
                if committing := commit:
                    connection.commit()
        except (SQLAlchemyError, self._engine.dialect.loaded_dbapi.Error) as error:
            # Not chained: a driver's own message may hold what ours leaves out.
            raise self._failure(error, committing) from None

    @contextmanager
    def _log(self, connection: Connection) -> Iterator[SqlLog]:
        if missing := sorted({*metadata.tables, tracking.name} - set(self._require_ledger(connection))):
            raise damaged(f"{self.name} has lost its table {missing[0]}.")
        kept = self._kept
        head, indexed, head_leaf, kept_leaf = connection.execute(_HEAD, {"kept": kept.position}).one()
        if (head or 0) != (indexed or 0):
            raise damaged(f"The log of {self.name} ends at position {head}, but its index at {indexed}.")
        # What was read before still holds, unless the ledger has been replaced by another or by an earlier copy.
        kept = kept if kept_leaf == kept.leaf else _NOTHING_KEPT
        log = SqlLog(connection, head or 0, dict(kept.entries))
        if log.position > kept.position:
            log.require_known_kinds(kept.position)
        yield log
        self._kept = _Kept(log.position, head_leaf, log.lasting())

    def _require_ledger(self, connection: Connection) -> list[str]:
        tables = self._tables(connection)
        if ledger_format.name in tables:
            if (version := connection.scalar(_FORMAT) or 0) > FORMAT:
                cause = f"{self.name} is in format {version}, and this release reads up to format {FORMAT}."
                raise Refusal(Code.NEWER_LEDGER, cause, "Upgrade clearledger.")
        elif not _starts_a_ledger(connection, tables):
            raise self._foreign() if tables else self._no_ledger()
        if events.name not in tables:
            raise damaged(f"The log of {self.name} is gone.")
        return tables

    def _no_ledger(self) -> Refusal:
        fix = "Name one with --ledger or CLEARLEDGER_LEDGER, or start one with `clearledger init`."
        return Refusal(Code.NO_LEDGER, f"There is no ledger at {self.name}.", fix)

    def _foreign(self) -> Refusal:
        return Refusal(Code.NOT_A_LEDGER, f"{self.name} is not a ledger.", "Name another place with --ledger.")

    def _busy(self) -> Refusal:
        cause = f"Another process has held {self.name} for {LOCK_WAIT_SECONDS:g} seconds."
        return Refusal(Code.LEDGER_BUSY, cause, "Try again when it has finished.")


def _starts_a_ledger(connection: Connection, tables: list[str]) -> bool:
    columns = {each["name"] for each in inspect(connection).get_columns(events.name)} if events.name in tables else ()
    first = select(events.c.topic).where(events.c.id == 1)
    return {"id", "topic"}.issubset(columns) and connection.scalar(first) == LedgerOpened.kind
