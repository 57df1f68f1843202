"""Chooses the store for the file name or URL that a user gives."""

from pathlib import Path

from clearledger.adapters.store.sqlite import SqliteStore
from clearledger.adapters.store.store import Store
from clearledger.domain.refusal import Code, Refusal

_FIX = "Give a file name, or a URL such as sqlite:///ledger.db or postgresql://user@host/database."


def store_at(location: str) -> Store:
    """A location that is not understood is never repeated in a message, as it may hold a password."""
    scheme, is_url, rest = location.partition("://")
    is_connection_string = "password=" in location or location.startswith(("postgres:", "postgresql:"))
    if not is_url and not is_connection_string:
        path = Path(location)
        if location.startswith("~/"):
            path = path.expanduser()
        return SqliteStore(path)
    if scheme == "sqlite" and rest.startswith("/"):
        return SqliteStore(Path(rest[1:]))
    if not is_url or scheme.partition("+")[0] not in ("postgres", "postgresql"):
        raise Refusal(Code.NO_LEDGER, "That does not name a ledger that this release can open.", _FIX)
    try:
        from clearledger.adapters.store.postgres import PostgresStore
    except ImportError:
        fix = "Install clearledger with its extra: pip install '.[postgres]'."
        raise Refusal(Code.STORAGE_FAILED, "The PostgreSQL driver is not installed.", fix) from None
    return PostgresStore(location)
