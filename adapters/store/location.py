"""Chooses the store for the file name or URL that a user gives."""

import os
import re
from pathlib import Path

from clearledger.adapters.store.sqlite import SqliteStore
from clearledger.adapters.store.store import Store
from clearledger.domain.refusal import Code, Refusal

_FIX = "Give a file name, or a URL such as sqlite:///ledger.db or postgresql://user@host/database."
# How PostgreSQL's own connection strings begin, such as `host=db dbname=risk` or `user=ann port=5433`.
_PLACE = "host|hostaddr|dbname|service"
_KEYWORDS = re.compile(rf"\s*(({_PLACE})\s*=|\w+\s*=.*\s({_PLACE}|port|user)\s*=)", re.IGNORECASE | re.DOTALL)


def may_hold_password(location: str) -> bool:
    return "://" in location or bool(_KEYWORDS.match(location))


def store_at(location: str) -> Store:
    """A location that is not understood is never repeated in a message, as it may hold a password."""
    if _KEYWORDS.match(location):
        # Unlike `Path.is_file`, this takes text that is too long for a file's name.
        if os.path.isfile(location):  # noqa: PTH113
            cause = "That is a PostgreSQL connection string, but there is also a file of that name."
            raise Refusal(Code.NO_LEDGER, cause, "Put ./ before it to open the file, or else move the file away.")
        return _postgres_store(location)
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
    return _postgres_store(location)


def _postgres_store(location: str) -> Store:
    try:
        from clearledger.adapters.store.postgres import PostgresStore
    except ImportError:
        fix = "Install clearledger with its extra: pip install '.[postgres]'."
        raise Refusal(Code.STORAGE_FAILED, "The PostgreSQL driver is not installed.", fix) from None
    return PostgresStore(location)
