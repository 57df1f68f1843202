"""Work on the whole log: verifying, exporting, restoring, rebuilding and migrating. Each is a whole process."""

import shutil
import sqlite3
from collections.abc import Callable
from contextlib import closing
from pathlib import Path

from benchmarks.timing import processor_use

Use = tuple[float, float]
PEERS = {
    "sqlite3, reading and hashing each event": """
import hashlib, sqlite3, sys
rows = sqlite3.connect(sys.argv[1]).execute("SELECT state, leaf FROM events JOIN merkle_leaves ON position = id")
assert all(hashlib.sha256(b"\\0" + state).digest() == leaf for state, leaf in rows)
""",
    "sqlite3, making a backup": """
import os, sqlite3, sys
sqlite3.connect(sys.argv[1]).backup(sqlite3.connect("backup.db"))
os.remove("backup.db")
""",
}


def program(ledger: Path | str, *arguments: str) -> Use:
    return processor_use("-m", "clearledger", "--ledger", str(ledger), "--actor", "officer", *arguments)


def last_leaf(ledger: Path | str) -> tuple[int, bytes]:
    with closing(sqlite3.connect(ledger)) as connection:
        return connection.execute("SELECT max(position), leaf FROM merkle_leaves").fetchone()


def peers(ledger: Path) -> dict[str, Use]:
    return {name: processor_use("-c", code, str(ledger)) for name, code in PEERS.items()}


def verify(ledger: Path) -> dict[str, Use]:
    return {"verify": program(ledger, "verify")}


def export_and_restore(ledger: Path) -> dict[str, Use]:
    exported = program(ledger, "export", "archive.zip")
    restored = program("restored.db", "restore", "archive.zip")
    assert last_leaf("restored.db") == last_leaf(ledger)
    for name in ("archive.zip", "restored.db"):
        Path(name).unlink()
    return {"export": exported, "restore": restored}


def rebuild(ledger: Path) -> dict[str, Use]:
    shutil.copy(ledger, "rebuilt.db")
    use = program("rebuilt.db", "rebuild")
    Path("rebuilt.db").unlink()
    return {"rebuild": use}


def migrate(ledger: Path) -> dict[str, Use]:
    """A ledger of today's format is first given the tables of format 1. Its events stay as they are."""
    shutil.copy(ledger, "migrated.db")
    with closing(sqlite3.connect("migrated.db", isolation_level=None)) as connection:
        connection.execute("DROP TABLE IF EXISTS clearledger_carried_forward")
        connection.execute("DROP TABLE IF EXISTS clearledger_index_versions")
        connection.execute("UPDATE clearledger_format SET version = 1")
        use = program("migrated.db", "user", "grant", "--user", "examiner", "--role", "auditor")
        carried = connection.execute("SELECT max(position) FROM clearledger_carried_forward").fetchone()
    assert carried == last_leaf("migrated.db")[:1]
    Path("migrated.db").unlink()
    return {"The first write, which migrates": use}


def compare(short: Path, long: Path, *works: Callable[[Path], dict[str, Use]]) -> None:
    """Work is linear if each event of the long ledger takes as long as each of the short one."""
    few, many = last_leaf(short)[0], last_leaf(long)[0]
    print(f"  {'':<42}{few:>11,} events{many:>12,} events   For each event", flush=True)
    for work in works:
        before, after = work(short), work(long)
        for name, (seconds, memory) in after.items():
            first_seconds, first_memory = before[name]
            growth = (seconds / many) / (first_seconds / few)
            figures = f"{first_seconds:8.1f} s {first_memory:4.0f} MB{seconds:9.1f} s {memory:4.0f} MB{growth:8.2f} x"
            print(f"  {name:<42}{figures}", flush=True)
