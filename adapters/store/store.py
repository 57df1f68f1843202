"""A ledger's transactions, whichever database holds it."""

import weakref
from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from typing import TYPE_CHECKING, Literal, NamedTuple

from sqlalchemy import Connection, Engine, LargeBinary, bindparam, cast, func, select
from sqlalchemy.exc import SQLAlchemyError

from clearledger.adapters.store.carried import END
from clearledger.adapters.store.damage import DamagedEventError, damaged
from clearledger.adapters.store.indexing import reindex_stale_kinds
from clearledger.adapters.store.layout import Layout, is_ledger, read_layout
from clearledger.adapters.store.lock_wait import LockWait
from clearledger.adapters.store.log import SqlLog
from clearledger.adapters.store.migrations import create_ledger, migrate
from clearledger.adapters.store.schema import FORMAT, event_index, events, merkle_leaves
from clearledger.adapters.store.supervision import after_commit, before_commit, stop_if_cancelled
from clearledger.adapters.store.tables import Tables
from clearledger.domain.events import Entry, Event
from clearledger.domain.refusal import Code, Refusal
from clearledger.domain.values.wording import listing

if TYPE_CHECKING:
    from clearledger.adapters.store.writer import SqlWriter
    from clearledger.commands.context import StoredWriter

Purpose = Literal["look", "read", "write", "create"]
LOCK_WAIT_SECONDS = 120.0

_LAST = select(func.max(events.c.id)).scalar_subquery()
_LEAF = select(cast(merkle_leaves.c.leaf, LargeBinary))
_HEAD = select(
    _LAST,
    select(func.max(event_index.c.position)).scalar_subquery(),
    _LEAF.where(merkle_leaves.c.position == _LAST).scalar_subquery(),
    _LEAF.where(merkle_leaves.c.position == bindparam("cached")).scalar_subquery(),
)


class _EventCache(NamedTuple):
    """Events read in an earlier transaction, with the position and leaf at which the log then ended."""

    position: int
    leaf: bytes | None
    entries: Mapping[int, Entry[Event]]


_EMPTY_CACHE = _EventCache(0, b"", {})


class Store(ABC):
    def __init__(self, name: str, engine: Engine) -> None:
        self.name = name
        """The ledger's name for messages. It never holds a password."""
        self._engine = engine
        self._cache = _EMPTY_CACHE
        weakref.finalize(self, engine.dispose)

    @abstractmethod
    def _begin(self, connection: Connection, purpose: Purpose) -> Tables:
        """Begins a transaction. A reader gets one state of the database, and never waits."""

    @abstractmethod
    def _failure(self, error: BaseException, committing: bool) -> Refusal:
        """Returns the refusal that explains a driver's error."""

    def warnings(self) -> list[str]:
        """Returns any reason to doubt that the whole ledger can be seen from here."""
        return []

    def close(self) -> None:
        self._engine.dispose()
        self._cache = _EMPTY_CACHE

    def is_empty(self) -> bool:
        with self._transaction("look") as tables:
            return not tables.names()

    @contextmanager
    def reading(self) -> Iterator[SqlLog]:
        """Opens the log, in whatever format it is, without writing anything."""
        with self._transaction("read") as tables, self._log(tables, self._layout(tables)) as log:
            yield log

    @contextmanager
    def writing(self, *, keep: bool = True, create: bool = False) -> "Iterator[StoredWriter]":
        """Opens the ledger for a command. Without `keep` it is a dry run, which only reads."""
        if keep:
            with self.appending(create=create) as writer:
                yield writer
            return
        from clearledger.adapters.store.dry_run import dry_run_on

        with self.reading() as log, dry_run_on(log) as dry_writer:
            yield dry_writer

    @contextmanager
    def appending(self, *, create: bool = False) -> "Iterator[SqlWriter]":
        """Takes the write lock and brings the ledger up to date. That and the caller's events are committed as one."""
        # These are loaded here, so that a question does not wait for eventsourcing and the ORM.
        from clearledger.adapters.store.application import LedgerApplication
        from clearledger.adapters.store.writer import SqlWriter

        with self._transaction("create" if create else "write") as tables:
            if create and not tables.names():
                recorder = LedgerApplication(tables.connection).recorder
                create_ledger(tables, recorder.events_record_cls.__table__)
            layout = self._layout(tables, lock=True)
            with self._log(tables, layout) as log:
                self._upgrade(tables, layout, log)
                writer = SqlWriter(replace(log, index_versions=None, carried_through=END))
                yield writer
        after_commit(range(log.position + 1, writer.log.position + 1))

    @contextmanager
    def examining(self, *, write: bool = False) -> Iterator[tuple[Tables, Layout]]:
        """Opens a ledger that may be damaged. Only its log need be there."""
        with self._transaction("write" if write else "read") as tables:
            layout = self._layout(tables, lock=write, wary=True)
            self._cache = _EMPTY_CACHE
            yield tables, layout

    @contextmanager
    def _transaction(self, purpose: Purpose) -> Iterator[Tables]:
        """A transaction that writes is committed, unless it ends in an error."""
        stop_if_cancelled()
        committing = False
        try:
            with self._engine.connect() as connection:
                tables = self._begin(connection, purpose)
                with tables.in_use():
                    yield tables
                if purpose in ("write", "create"):
                    before_commit()
                    committing = True
                    connection.commit()
        except DamagedEventError as error:
            raise error.refusal from None
        except (SQLAlchemyError, self._engine.dialect.loaded_dbapi.Error) as error:
            # The error is not chained, since a driver's own message may hold a password.
            raise self._failure(error, committing) from None

    def _layout(self, tables: Tables, *, lock: bool = False, wary: bool = False) -> Layout:
        names = tables.names()
        if not names:
            raise self._no_ledger()
        # This comes before the lock, so that another application's table is never locked.
        if not is_ledger(tables.connection, names):
            raise self._not_a_ledger()
        if lock and events.name in names:
            tables.lock_log(self._lock_wait())
            # The writer that held the lock before may have migrated the ledger.
            names = tables.names()
        return read_layout(tables.connection, self.name, names, wary=wary)

    @contextmanager
    def _log(self, tables: Tables, layout: Layout) -> Iterator[SqlLog]:
        self._require_whole(layout)
        cache = self._cache
        last, indexed, last_leaf, cached_leaf = tables.connection.execute(_HEAD, {"cached": cache.position}).one()
        if (last or 0) != (indexed or 0):
            raise damaged(f"The log of {self.name} ends at position {last}, but its index at {indexed}.")
        if cached_leaf != cache.leaf:
            # The ledger has been replaced by another, or by an earlier copy of itself.
            cache = _EMPTY_CACHE
        log = SqlLog(tables.connection, last or 0, dict(cache.entries), layout.index_versions)
        if layout.format != 1:
            log = replace(log, carried_through=END)
        if log.position > cache.position:
            log.require_known_kinds(cache.position)
        yield log
        self._cache = _EventCache(log.position, last_leaf, log.often_read_entries())

    def _require_whole(self, layout: Layout) -> None:
        if layout.missing_tables:
            raise damaged(f"{self.name} has lost its table {layout.missing_tables[0]}.")
        if layout.format is None:
            raise damaged(f"{self.name} has lost its format number.")
        if layout.index_versions.faults:
            raise damaged(layout.index_versions.faults[0])

    def _upgrade(self, tables: Tables, layout: Layout, log: SqlLog) -> None:
        """Migrates a ledger of an earlier format, and indexes its stale kinds again."""
        if layout.format is not None and layout.format < FORMAT:
            why = f"{self.name} is in format {layout.format}, and must be migrated to {FORMAT} before it is written to."
            with tables.altering(why):
                migrate(tables, layout.format)
        if log.stale_kinds():
            kinds = listing(sorted(log.stale_kinds()))
            with tables.altering(f"{self.name} must have {kinds} indexed again before it is written to."):
                reindex_stale_kinds(log)

    def _lock_wait(self) -> LockWait:
        return LockWait(self.name, LOCK_WAIT_SECONDS)

    def _no_ledger(self) -> Refusal:
        fix = "Name one with --ledger or CLEARLEDGER_LEDGER, or start one with `clearledger init`."
        return Refusal(Code.NO_LEDGER, f"There is no ledger at {self.name}.", fix)

    def _not_a_ledger(self) -> Refusal:
        return Refusal(Code.NOT_A_LEDGER, f"{self.name} is not a ledger.", "Name another place with --ledger.")

    def _busy(self) -> Refusal:
        cause = f"Another process has held {self.name} for {LOCK_WAIT_SECONDS:g} seconds."
        return Refusal(Code.LEDGER_BUSY, cause, "Try again when it has finished.")
