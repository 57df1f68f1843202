"""A ledger in one SQLite file."""

import os
import sqlite3
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from sqlalchemy import Connection, NullPool, QueuePool, create_engine
from sqlalchemy.engine.interfaces import DBAPICursor

from clearledger.adapters.store import store
from clearledger.adapters.store.damage import damaged
from clearledger.adapters.store.lock_wait import POLL_SECONDS
from clearledger.adapters.store.sqlite_paths import path_refusal, why_unopened
from clearledger.adapters.store.sqlite_tables import SqliteTables
from clearledger.adapters.store.store import Purpose, Store
from clearledger.adapters.store.syncing import sync_folder
from clearledger.adapters.store.tables import Tables
from clearledger.domain.refusal import Code, Refusal

# Without `fullfsync`, macOS leaves a commit in the drive's own cache. Other systems ignore it.
_WRITE = "PRAGMA query_only = OFF", "PRAGMA synchronous = FULL", "PRAGMA fullfsync = ON"
_BEGIN = {"look": (), "read": ("PRAGMA query_only = ON", "BEGIN"), "write": _WRITE, "create": _WRITE}


class _FileState(NamedTuple):
    """Enough about a file to tell that it has been written to or replaced."""

    inode: int
    modified: int
    size: int


class _UnlockedConnection(sqlite3.Connection):
    """A connection that reads the file without locks, and without its -wal file."""

    state_when_opened: _FileState


def _real_file(file: Path) -> Path:
    """Follows every symbolic link, as SQLite does when it looks for the -wal file."""
    return Path(os.path.realpath(file))


def _is_read_only(file: Path) -> bool:
    # Unlike `Path.is_file`, this does not raise for a path that is too long or cannot be searched.
    if not os.path.isfile(file):  # noqa: PTH113
        return False
    return not os.access(file, os.W_OK) or not os.access(file.parent, os.W_OK)


def _state_if_idle(file: Path) -> _FileState | None:
    """Returns None if the ledger has a -wal file, which means that it is in use or was not closed."""
    if Path(f"{file}-wal").exists():
        return None
    status = file.stat()
    return _FileState(status.st_ino, status.st_mtime_ns, status.st_size)


class SqliteStore(Store):
    def __init__(self, path: Path | None) -> None:
        """With no path, the ledger is held in memory and lost on closing."""
        self._file = None
        read_only = False
        if path is not None:
            self._file = path.absolute()
            read_only = _is_read_only(_real_file(self._file))
        connect = partial(_connect, self._file, read_only)
        if read_only:
            # An unlocked connection never notices a change, so it must not be used twice.
            engine = create_engine("sqlite://", creator=connect, poolclass=NullPool)
        else:
            engine = create_engine("sqlite://", creator=connect, poolclass=QueuePool, max_overflow=-1)
        super().__init__(str(path), engine)

    def is_empty(self) -> bool:
        if self._file is None:
            return True
        self._require_path(self._file)
        return not self._file.exists() or super().is_empty()

    def warnings(self) -> list[str]:
        if self._file is None or not self._file.is_file() or self._file.stat().st_nlink == 1:
            return []
        return [
            f"{self.name} has another name, a hard link. Events written under that name may still be in its own "
            "-wal file, where they cannot be seen from this one. Use the ledger by one name only."
        ]

    @contextmanager
    def _transaction(self, purpose: Purpose) -> Iterator[Tables]:
        if self._file is not None:
            self._require_file(self._file, create=purpose == "create")
        driver = None
        try:
            with super()._transaction(purpose) as tables:
                driver = tables.connection.connection.driver_connection
                yield tables
        except Refusal:
            # What looked like damage may only have been a writer at work.
            self._require_unchanged(driver)
            raise
        self._require_unchanged(driver)

    def _require_unchanged(self, driver: object) -> None:
        """Refuses what was read without locks, if the ledger has been opened by a writer meanwhile."""
        if self._file is None or not isinstance(driver, _UnlockedConnection):
            return
        file = _real_file(self._file)
        if not file.is_file() or _state_if_idle(file) != driver.state_when_opened:
            raise Refusal(Code.LEDGER_BUSY, f"{self.name} was written to while it was being read.", "Ask again.")

    def _require_path(self, file: Path) -> None:
        refusal = path_refusal(self.name, _real_file(file))
        if refusal:
            raise refusal

    def _require_file(self, file: Path, create: bool) -> None:
        if os.path.isfile(file):  # noqa: PTH113
            return
        self._require_path(file)
        try:
            if create and not file.exists():
                file.touch()
                sync_folder(_real_file(file).parent)
        except OSError as error:
            cause = f"{self.name} cannot be created: {error.strerror}."
            raise Refusal(Code.STORAGE_FAILED, cause, "Name a file in a folder that you can write to.") from None
        if not file.is_file():
            raise self._no_ledger()

    def _begin(self, connection: Connection, purpose: Purpose) -> Tables:
        tables = SqliteTables(connection)
        statements = list(_BEGIN[purpose])
        connection.begin()
        if purpose == "create" and not tables.names():
            statements.append("PRAGMA journal_mode = WAL")
        # These go straight to the driver, since every command waits for them.
        cursor = connection.connection.cursor()
        for statement in statements:
            cursor.execute(statement)
        if purpose in ("write", "create"):
            self._take_write_lock(cursor)
        return tables

    def _take_write_lock(self, cursor: DBAPICursor) -> None:
        """Makes many short tries, since nothing can interrupt SQLite's own wait, not even Ctrl-C."""
        wait = self._lock_wait()
        cursor.execute(f"PRAGMA busy_timeout = {POLL_SECONDS * 1000:.0f}")
        try:
            while not _began_writing(cursor):
                if not wait.may_go_on():
                    raise self._busy()
        finally:
            cursor.execute(f"PRAGMA busy_timeout = {store.LOCK_WAIT_SECONDS * 1000:.0f}")

    def _failure(self, error: BaseException, committing: bool) -> Refusal:
        while error.__cause__ and not isinstance(error, sqlite3.Error):
            error = error.__cause__
        name = getattr(error, "sqlite_errorname", "")
        if name == "SQLITE_NOTADB":
            return self._not_a_ledger()
        if name.startswith("SQLITE_CORRUPT"):
            return damaged(f"{self.name} is corrupt: {error}.")
        if name.startswith(("SQLITE_BUSY", "SQLITE_LOCKED")):
            return self._busy()
        if self._file is not None and name.startswith(("SQLITE_CANTOPEN", "SQLITE_READONLY")):
            refusal = why_unopened(self.name, _real_file(self._file))
            if refusal:
                return refusal
        fix = "Check the free space, and that you may write to the file and its folder. Nothing was recorded."
        return Refusal(Code.STORAGE_FAILED, f"{self.name} cannot be used: {error}.", fix)


def _began_writing(cursor: DBAPICursor) -> bool:
    """Returns False if another writer has the lock."""
    try:
        cursor.execute("BEGIN IMMEDIATE")
    except sqlite3.OperationalError as error:
        if error.sqlite_errorname.startswith("SQLITE_BUSY"):
            return False
        raise
    return True


def _connect(file: Path | None, read_only: bool) -> sqlite3.Connection:
    """Opens the file, which is never created here.

    A read-only ledger that nothing has open is read without locks. SQLite cannot make its lock files in a read-only
    folder. Beside a read-only file it would leave them read-only, and so stop every later write.
    """
    # With no isolation level, the store begins each transaction itself. The driver would begin it too late.
    options: dict[str, Any] = {
        "uri": True,
        "isolation_level": None,
        "timeout": store.LOCK_WAIT_SECONDS,
        "check_same_thread": False,
    }
    if file is None:
        return sqlite3.Connection("file::memory:", **options)
    file = _real_file(file)
    if read_only and _is_read_only(file):
        state = _state_if_idle(file)
        if state is not None:
            unlocked = _UnlockedConnection(f"{file.as_uri()}?mode=ro&immutable=1", **options)
            unlocked.state_when_opened = state
            return unlocked
    return sqlite3.Connection(f"{file.as_uri()}?mode=rw", **options)
