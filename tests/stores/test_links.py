"""A SQLite ledger that is reached through links, by someone who may only read it."""

import json
import os
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory
from zipfile import ZipFile

import pytest
from format_1 import put_format_1
from house import House

from clearledger import Ledger, Refusal
from clearledger.adapters.store import sqlite
from clearledger.adapters.store.location import store_at

# Root may write anywhere, so it becomes nobody, once it has loaded all that it needs.
READER = """
import json, os, sys
from clearledger import Ledger

def use(location, archive):
    with Ledger(location) as ledger:
        checked = ledger.verify()
        ledger.export(archive)
        tried = ledger.run("user grant", user="newcomer", role="auditor", dry_run=True)
        return checked.passed, checked.about["position"], bool(tried.positions)

use("ledger.db", "warm.zip")
if not os.geteuid():
    os.setuid(65534)
print(json.dumps([use(name, f"{sys.argv[1]}/{number}.zip") for number, name in enumerate(sys.argv[2:])]))
"""


@pytest.fixture
def folder():
    """Anyone may enter it, unlike pytest's own folders."""
    with TemporaryDirectory() as name:
        top = Path(name)
        top.chmod(0o755)
        for part in ("real", "links", "out"):
            (top / part).mkdir()
        (top / "out").chmod(0o777)
        yield top


def links_to_the_ledger(folder):
    links = folder / "links"
    (links / "absolute.db").symlink_to(folder / "real/ledger.db")
    (links / "relative.db").symlink_to("../real/ledger.db")
    (links / "chain.db").symlink_to("relative.db")
    (links / "folder").symlink_to(folder / "real")
    (links / "through.db").symlink_to("folder/ledger.db")
    (folder / "out/open.db").symlink_to(links / "chain.db")
    links.chmod(0o555)
    names = ("absolute.db", "relative.db", "chain.db", "folder/ledger.db", "through.db", "folder/../real/ledger.db")
    return [*(links / name for name in names), folder / "out/open.db"]


def read_as_another_user(folder, names):
    command = [sys.executable, "-c", READER, folder / "out", *names]
    return json.loads(subprocess.run(command, stdout=subprocess.PIPE, text=True, check=True).stdout)


def test_a_live_ledger_is_read_whole_through_any_symbolic_link(folder):
    House().close()
    House(str(folder / "real/ledger.db")).close()
    names = links_to_the_ledger(folder)
    with House(str(folder / "real/ledger.db"), new=False) as live:
        last = live.members("Late").positions[-1]
        assert (folder / "real/ledger.db-wal").stat().st_size > 0
        assert read_as_another_user(folder, names) == [[True, last, True]] * len(names)
    for number in range(len(names)):
        with ZipFile(folder / f"out/{number}.zip") as archive:
            assert b"Late" in archive.read("events.jsonl").splitlines()[-1]


def test_an_idle_format_1_ledger_on_a_read_only_disk_is_read_through_a_link_and_left_as_it_was(folder):
    last = put_format_1("ledger.db")
    kept = Path("ledger.db").read_bytes()
    Path("ledger.db").unlink()
    House().close()
    real = folder / "real/ledger.db"
    real.write_bytes(kept)
    real.parent.chmod(0o555)
    names = links_to_the_ledger(folder)[-1:]
    assert read_as_another_user(folder, names) == [[True, last, True]]
    assert (list(real.parent.iterdir()), real.read_bytes()) == ([real], kept)


def test_a_writer_that_arrives_during_an_unlocked_read_through_a_link_is_noticed(monkeypatch):
    House().close()
    Path("link.db").symlink_to("ledger.db")
    with House(new=False) as writer:
        monkeypatch.setattr(sqlite, "_is_read_only", lambda file: True)
        with pytest.raises(Refusal, match="ledger-busy"), store_at("link.db").reading():
            writer.members("A")


def test_a_hard_link_is_warned_of_by_verify_and_export():
    House().close()
    with Ledger("ledger.db") as ledger:
        assert ledger.export("log.zip").notes == ()
        os.link("ledger.db", "other.db")
        assert "hard link" in ledger.export("log.zip").notes[0]
        assert any("hard link" in note for note in ledger.verify().notes)
