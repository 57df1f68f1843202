"""A ledger in one SQLite file."""

import os
import sqlite3
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from sqlalchemy import Connection, NullPool, QueuePool, create_engine

from clearledger.adapters.store import store
from clearledger.adapters.store.log import damaged
from clearledger.adapters.store.schema import events, merkle_leaves
from clearledger.adapters.store.store import Purpose, Store
from clearledger.domain.refusal import Code, Refusal

_WRITE = "PRAGMA query_only = OFF", "PRAGMA synchronous = FULL", "BEGIN IMMEDIATE"
_BEGIN = {"look": (), "read": ("PRAGMA query_only = ON", "BEGIN"), "write": _WRITE, "create": _WRITE}


def _guards(name: str, key: str, taken: str = "0") -> dict[str, str]:
    return {
        f"{name}_no_update": f"BEFORE UPDATE ON {name}",
        f"{name}_no_delete": f"BEFORE DELETE ON {name}",
        # INSERT OR REPLACE deletes without firing the trigger above.
        f"{name}_no_replace": f"BEFORE INSERT ON {name} "
        f"WHEN EXISTS (SELECT 1 FROM {name} WHERE {key} = NEW.{key}) OR {taken}",
        f"{name}_no_gap": f"AFTER INSERT ON {name} "
        f"WHEN NEW.{key} <> 1 AND NOT EXISTS (SELECT 1 FROM {name} WHERE {key} = NEW.{key} - 1)",
    }


_VERSION_TAKEN = (
    f"EXISTS (SELECT 1 FROM {events.name} "
    "WHERE originator_id = NEW.originator_id AND originator_version = NEW.originator_version)"
)
_GUARDS = _guards(events.name, "id", _VERSION_TAKEN) | _guards(merkle_leaves.name, "position")


def _is_read_only(file: Path) -> bool:
    return file.is_file() and not (os.access(file, os.W_OK) and os.access(file.parent, os.W_OK))


class SqliteStore(Store):
    def __init__(self, path: Path | None) -> None:
        """With no path, the ledger is held in memory and lost on closing."""
        self._file = path.absolute() if path else None
        # mode=rw never creates a file. Transactions are begun by hand, as the driver would begin them too late.
        uri = f"{self._file.as_uri()}?mode=rw" if self._file else "file::memory:"
        self._sealed = bool(self._file and _is_read_only(self._file))

        def connect() -> sqlite3.Connection:
            name = uri.replace("?mode=rw", "?mode=ro&immutable=1") if self._at_rest() else uri
            wait = store.LOCK_WAIT_SECONDS
            return sqlite3.connect(name, uri=True, isolation_level=None, timeout=wait, check_same_thread=False)

        pool = {"poolclass": NullPool} if self._sealed else {"poolclass": QueuePool, "max_overflow": -1}
        super().__init__(str(path), create_engine("sqlite://", creator=connect, **pool))

    def _at_rest(self) -> tuple[int, int] | None:
        """Its time and size, if it must be read without locks.

        SQLite cannot make their files in a read-only folder. Beside a read-only file it would leave them read-only,
        and so stop every later write.
        """
        if not (self._sealed and self._file and _is_read_only(self._file)) or Path(f"{self._file}-wal").exists():
            return None
        return (status := self._file.stat()).st_mtime_ns, status.st_size

    @contextmanager
    def _transaction(self, purpose: Purpose, commit: bool = False) -> Iterator[Connection]:
        if self._file:
            self._require_file(self._file, create=purpose == "create")
        before = self._at_rest()
        with super()._transaction(purpose, commit) as connection:
            yield connection
        if before and before != self._at_rest():
            raise Refusal(Code.LEDGER_BUSY, f"{self.name} was written to while it was being read.", "Ask again.")

    def _require_file(self, file: Path, create: bool) -> None:
        try:
            if create and not file.exists():
                file.touch()
        except OSError as error:
            cause = f"{self.name} cannot be created: {error.strerror}."
            raise Refusal(Code.STORAGE_FAILED, cause, "Name a file in a folder that you can write to.") from None
        if not file.is_file():
            raise self._no_ledger()

    def is_empty(self) -> bool:
        return self._file is None or not self._file.exists() or super().is_empty()

    def guard(self, connection: Connection) -> None:
        for name, when in _GUARDS.items():
            connection.exec_driver_sql(f"DROP TRIGGER IF EXISTS {name}")
            connection.exec_driver_sql(
                f"CREATE TRIGGER {name} {when} BEGIN SELECT RAISE(ABORT, 'the log is append-only'); END"
            )

    def is_guarded(self, connection: Connection) -> bool:
        return set(_named(connection, "trigger")) >= _GUARDS.keys()

    def own_faults(self, connection: Connection) -> list[str]:
        """SQLite's own indexes could hide a row that its table holds."""
        return [fault for fault in connection.exec_driver_sql("PRAGMA integrity_check").scalars() if fault != "ok"]

    def _tables(self, connection: Connection) -> list[str]:
        return _named(connection, "table")

    def _begin(self, connection: Connection, purpose: Purpose) -> None:
        statements = list(_BEGIN[purpose])
        connection.begin()
        if purpose == "create" and not self._tables(connection):
            statements.insert(-1, "PRAGMA journal_mode = WAL")
        # Straight to the driver, as every command waits for these.
        driver = connection.connection.cursor()
        for statement in statements:
            driver.execute(statement)

    def _failure(self, error: BaseException, committing: bool) -> Refusal:
        while error.__cause__ and not isinstance(error, sqlite3.Error):
            error = error.__cause__
        name = getattr(error, "sqlite_errorname", "")
        if name == "SQLITE_NOTADB":
            return self._foreign()
        if name.startswith("SQLITE_CORRUPT"):
            return damaged(f"{self.name} is corrupt: {error}.")
        if name.startswith(("SQLITE_BUSY", "SQLITE_LOCKED")):
            return self._busy()
        fix = "Check the free space, and that you may write to the file and its folder. Nothing was recorded."
        return Refusal(Code.STORAGE_FAILED, f"{self.name} cannot be used: {error}.", fix)


def _named(connection: Connection, kind: str) -> list[str]:
    return list(connection.exec_driver_sql("SELECT name FROM sqlite_master WHERE type = ?", (kind,)).scalars())
