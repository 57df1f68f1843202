"""Nothing acknowledged is lost, nothing is half there or doubled, and the ledger verifies."""

import os
import resource
import shutil
import subprocess
import sys
from collections import Counter
from pathlib import Path
from random import Random
from tempfile import TemporaryDirectory

import pytest
from house import House, trading_days
from postgres_server import new_database, programs
from stress import open_fund
from worked import allocated_january

from clearledger import Ledger
from clearledger.adapters.store.writer import SqlWriter

# Each child works without end, so that whenever it is killed it is in the middle of something.
# It dies at a random point of a turn; or by its own hand, just before its second commit or just after.
KILLER = """
import os, signal, sys, time
from itertools import count, product
from pathlib import Path
from random import Random
from sqlalchemy import Connection
from clearledger import Ledger

def dying(when, commit=Connection.commit):
    def fatal(connection):
        if when == "after":
            commit(connection)
        os.kill(os.getpid(), signal.SIGKILL)
    return fatal

def work(child, kind, when):
    ledger, at = Ledger(sys.argv[1]), "2026-01-20T08:00"
    for turn in count():
        name, start = f"{when}-{child}-{turn}", time.perf_counter()
        if kind == "import":
            rows = (f"2026-01-{5 + n:02}T{child:02}:{turn // 60:02}:{turn % 60:02},X,1" for n in range(5))
            Path(f"{name}.csv").write_text("\\n".join(["time,account,risk_increase", *rows]))
            ledger.import_files(f"{name}.csv", at=at)
        elif kind == "decide":
            ledger.run("fund increase", amount=1000, until="2026-01-31", reason=name, at=at)
        else:
            ledger.rebuild()
        os.write(1, f"{kind} {name}\\n".encode())
        if when != "random":
            Connection.commit = dying(when)
        elif turn == 1:
            os.write(started, f"{time.perf_counter() - start:9.6f}".encode())

chance, (waiting, started) = Random(9), os.pipe()
for child, (when, kind) in enumerate(product(["before", "after", *["random"] * 3], ["import", "decide", "rebuild"])):
    if not (process := os.fork()):
        try:
            work(child, kind, when)
        finally:
            os.write(started, b"!")
    if when == "random":
        time.sleep(chance.uniform(0, 2) * float(os.read(waiting, 9)))
        os.kill(process, signal.SIGKILL)
    assert os.waitpid(process, 0)[1] == signal.SIGKILL
"""


def test_a_process_that_is_killed_at_any_moment(past, location):
    open_fund(past)
    past.accounts("A", "X")
    past.close()
    told = subprocess.run([sys.executable, "-c", KILLER, location], stdout=subprocess.PIPE, text=True, check=True)
    done = [line.split() for line in told.stdout.splitlines()]
    files = Counter(row["source"].partition(".csv")[0] for row in past.history(kind="snapshot").rows)
    increases = Counter(row["reason"] for row in past.show("increases", as_of="2026-01-21").rows)
    assert (set(files.values()), set(increases.values())) == ({5}, {1})
    held, acknowledged = {*files, *increases}, {name for kind, name in done if kind != "rebuild"}
    assert acknowledged <= held
    assert {name for name in held - acknowledged if not name.startswith("random")} == {"after-3-1", "after-4-1"}
    assert sum(past.contributions(as_of="2026-01-21").values()) == 7_800_000_000 + 1000 * len(increases)
    assert past.verify().passed


def test_a_clock_that_steps_back(house, clock):
    house.members("A")
    (first,) = house.history(last=1).rows
    clock.move_to("2026-11-30T18:00:00Z")
    house.members("B")
    (second,) = house.history(last=1).rows
    assert second["recorded"] < second["known"] == first["known"]
    assert [row["member"] for row in house.show("members").rows] == ["A", "B"]
    assert house.verify().passed


@pytest.mark.parametrize("room", [0, 10_000, 60_000])
def test_a_full_disk(room):
    with House() as house:
        house.members("M")
        house.accounts("M", "X")
        chance, before = Random(1), resource.getrlimit(resource.RLIMIT_FSIZE)
        rows = [f"{day}T{hour}:30,X,{chance.random():.2f}" for day in trading_days("2026-01") for hour in range(9, 15)]
        Path("s.csv").write_text("\n".join(["time,account,risk_increase", *rows]))
        resource.setrlimit(resource.RLIMIT_FSIZE, (Path("ledger.db-wal").stat().st_size + room, before[1]))
        try:
            with house.refuses("storage-failed", "free space", "Nothing was recorded"):
                house.import_files("s.csv")
        finally:
            resource.setrlimit(resource.RLIMIT_FSIZE, before)
        assert len(house.import_files("s.csv")[0].positions) == len(rows)
        assert house.verify().passed


# Root may write anywhere, so it becomes nobody, once it has loaded all that it needs.
READER = """
import os, sys
from clearledger import Ledger, Refusal

def use(location):
    with Ledger(location) as ledger:
        print(len(ledger.show("contributions", as_of="2026-01-15").rows), ledger.verify().passed)
        try:
            ledger.run("fund size", month="2026-02", amount=5)
        except Refusal as refusal:
            print(refusal.code)

use("ledger.db")
if not os.geteuid():
    os.setuid(65534)
use(sys.argv[1])
"""


@pytest.mark.parametrize(("file_mode", "folder_mode"), [(0o444, 0o555), (0o444, 0o777), (0o666, 0o555)])
def test_a_read_only_ledger_can_be_read_and_not_written_and_nothing_is_left_beside_it(file_mode, folder_mode):
    with House() as house:
        allocated_january(house)
    with TemporaryDirectory() as folder:
        (copy := Path(shutil.copy("ledger.db", folder))).chmod(file_mode)
        Path(folder).chmod(folder_mode)
        told = subprocess.run([sys.executable, "-c", READER, copy], stdout=subprocess.PIPE, text=True, check=True)
        assert told.stdout.splitlines()[-2:] == ["3 True", "storage-failed"]
        assert os.listdir(folder) == ["ledger.db"]  # noqa: PTH208


def test_a_backup_taken_during_a_write_holds_all_that_came_before_it(house, location, monkeypatch):
    allocated_january(house)
    house.keygen("key")
    Path("kept").write_text(house.checkpoint("key"), encoding="utf-8")
    before, append = house.history().rows, SqlWriter.append

    def backing_up(writer, entries):
        append(writer, entries)
        with Ledger(location) as other:
            other.export("backup.zip")

    with monkeypatch.context() as patched:
        patched.setattr(SqlWriter, "append", backing_up)
        house.members("Late")
    with Ledger("restored.db") as restored:
        restored.restore("backup.zip")
        assert restored.verify(checkpoint="kept", key="key.pub").passed
        assert restored.history().rows == before != house.history().rows


def test_a_backup_by_pg_dump_verifies_and_can_be_written_to(postgres):
    with House(first := new_database(postgres)) as house, Ledger(second := new_database(postgres)) as restored:
        allocated_january(house)
        subprocess.run([programs() / "pg_dump", "--format=custom", "--file=dump", first], check=True)
        subprocess.run([programs() / "pg_restore", "--dbname", second, "dump"], check=True)
        assert restored.run("fund size", month="2026-02", amount=5).positions == (house.position + 1,)
        assert restored.verify().passed
