"""Reading a format 1 ledger never writes to it, and the first write migrates it whole or not at all."""

import json
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from threading import Barrier
from zipfile import ZipFile

import pytest
from databases import sql
from format_1 import KEPT, SIGNED, fingerprint, format_of, kept_rows, put_format_1
from tampering import rezip

from clearledger import Ledger, Refusal
from clearledger.adapters.store import store
from clearledger.adapters.store.location import store_at
from clearledger.adapters.store.migrations import MIGRATIONS
from clearledger.adapters.store.schema import FORMAT


@pytest.fixture
def old(location):
    last = put_format_1(location)
    with Ledger(location) as ledger:
        ledger.last = last
        yield ledger


def deposit(ledger, amount=5, **options):
    return ledger.run("fund deposit", member="M01", amount=amount, **options)


def holds_the_kept_events(location):
    kept = [(row[0], row[4]) for row in kept_rows("events")]
    return sql(location, f"SELECT id, state FROM events WHERE id <= {len(kept)} ORDER BY id") == kept


def test_the_migrations_lead_one_by_one_to_the_current_format(house, location):
    assert [each.to_format for each in MIGRATIONS] == list(range(2, FORMAT + 1))
    assert format_of(location) == FORMAT


def test_reading_dry_runs_and_refused_writes_leave_it_untouched(old, location):
    before = fingerprint(location)
    old.keygen("key")
    assert old.show("contributions", as_of="2026-01-15", restated=True).rows
    assert old.verify(**SIGNED).passed
    old.export("log.zip")
    old.checkpoint("key")
    old.evidence("fund", "pack.zip", key="key", as_of="2026-01-15")
    assert deposit(old, dry_run=True).positions
    assert "can be migrated from format 1" in old.rebuild(dry_run=True).notes[0]
    with pytest.raises(Refusal, match="missing-role"):
        deposit(old, actor="nobody")
    assert fingerprint(location) == before
    assert format_of(location) == 1


def test_the_first_write_migrates_it_and_rewrites_no_event(old, location):
    written = deposit(old).positions
    assert format_of(location) == FORMAT
    assert written[-1] == old.history(last=1).position > old.last
    assert holds_the_kept_events(location)
    checked = old.verify(**SIGNED)
    assert checked.passed
    assert not any("triggers" in note for note in checked.notes)
    with pytest.raises(Exception, match="append-only"):
        sql(location, "DELETE FROM events")


def test_a_rebuild_migrates_it_and_appends_nothing(old, location):
    assert "is migrated from format 1" in old.rebuild().notes[0]
    assert (format_of(location), old.history(last=1).position) == (FORMAT, old.last)
    assert old.verify(**SIGNED).passed
    assert old.rebuild().notes == ()


# Each child kills itself two changing statements later than the last, and the last of them just before its commit.
KILLER = """
import os, signal, sys
from itertools import count
from sqlalchemy import Connection, Engine, event
from clearledger import Ledger

def die(*_):
    os.kill(os.getpid(), signal.SIGKILL)

def work(fatal):
    changes = count(1)
    @event.listens_for(Engine, "after_cursor_execute")
    def counting(connection, cursor, statement, *_):
        if statement.split()[0] in ("CREATE", "DROP", "ALTER", "INSERT", "UPDATE", "DELETE") and next(changes) == fatal:
            os.write(1, f"{statement.split()[0]} ".encode())
            die()
    Connection.commit = lambda _: (os.write(1, b"COMMIT"), os.write(last, b"!"), die())
    Ledger(sys.argv[1]).run("fund deposit", member="M01", amount=5)

with Ledger(sys.argv[1]) as warming:
    warming.run("fund deposit", member="M01", amount=5, dry_run=True)
ended, last = os.pipe()
os.set_blocking(ended, False)
for fatal in count(1, 2):
    if not (child := os.fork()):
        try:
            work(fatal)
        finally:
            os._exit(1)
    assert os.waitpid(child, 0)[1] == signal.SIGKILL
    try:
        os.read(ended, 1)
        break
    except BlockingIOError:
        pass
"""


def test_a_kill_at_any_point_of_the_first_write_loses_nothing(location):
    last = put_format_1(location)
    before = fingerprint(location)
    told = subprocess.run([sys.executable, "-c", KILLER, location], stdout=subprocess.PIPE, text=True, check=True)
    assert {"CREATE", "INSERT", "COMMIT"} <= set(told.stdout.split())
    assert format_of(location) == 1
    assert fingerprint(location) == before
    with Ledger(location) as ledger:
        assert ledger.history(last=1).position == last
        assert deposit(ledger).positions
        assert (format_of(location), ledger.verify(**SIGNED).passed) == (FORMAT, True)


def test_several_first_writers_at_once_each_write_once(old, location):
    together = Barrier(4)

    def write(number):
        with Ledger(location) as ledger:
            together.wait()
            return ledger.run("user grant", user=f"new.{number}", role="auditor").positions

    with ThreadPoolExecutor(4) as pool:
        written = list(pool.map(write, range(4)))
    assert len({positions[-1] for positions in written}) == 4
    assert (format_of(location), old.verify(**SIGNED).passed) == (FORMAT, True)


def test_readers_neither_wait_for_a_migration_nor_see_half_of_one(old, location, monkeypatch):
    monkeypatch.setattr(store, "LOCK_WAIT_SECONDS", 0.2)
    members = old.show("members").rows
    with store_at(location).reading() as begun_before:
        with store_at(location).writing(), Ledger(location) as during:
            assert during.show("members").rows == members
            assert format_of(location) == 1
        assert format_of(location) == FORMAT
        assert begun_before.entry(old.last).position == old.last
    assert old.show("members").rows == members


def test_an_old_archive_restores_to_the_current_format_with_its_root(location):
    with ZipFile(KEPT / "archive.zip") as archive:
        manifest = json.loads(archive.read("manifest.json"))
    with Ledger(location) as ledger:
        ledger.restore(KEPT / "archive.zip")
        checked = ledger.verify()
    assert (manifest["version"], format_of(location)) == (1, FORMAT)
    assert (checked.passed, checked.about["root"]) == (True, manifest["root"])


def test_a_new_archive_is_of_version_2_and_continues_an_old_one_and_a_later_one_is_refused():
    put_format_1("ledger.db")
    Path("log.zip").write_bytes((KEPT / "archive.zip").read_bytes())
    with Ledger("ledger.db") as ledger:
        ledger.export("log.zip")
    with ZipFile("log.zip") as archive:
        assert json.loads(archive.read("manifest.json"))["version"] == 2
    rezip("log.zip", **{"manifest.json": lambda text: text.replace(b'"version": 2', b'"version": 3')})
    with pytest.raises(Refusal, match="newer-ledger"):
        Ledger("other.db").restore("log.zip")


@pytest.mark.parametrize(
    "statement",
    [
        "DELETE FROM clearledger_format",
        "UPDATE clearledger_format SET version = 0",
        "DROP TABLE clearledger_format",
        "DROP TABLE clearledger_index_versions",
    ],
)
def test_a_lost_format_number_or_table_of_versions_is_found_and_rebuilt(house, location, statement):
    house.members("A")
    sql(location, statement)
    with pytest.raises(Refusal, match="damaged-ledger"):
        house.show("members")
    assert [row["check"] for row in house.verify().tables["rows"].rows] == ["index"]
    house.rebuild()
    assert (format_of(location), house.verify().passed) == (FORMAT, True)
