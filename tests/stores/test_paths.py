"""A SQLite ledger that cannot be opened is refused with the true cause."""

import shutil
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

import pytest
from house import House, cli

DEEP = "/".join(["d" * 200] * 3)
COMMANDS = ["init", "show users", "verify", "user grant --user ann --role auditor", "restore archive.zip"]
# Root may write anywhere, so it becomes nobody, once it has loaded all that it needs.
READER = """
import os, sys
from clearledger import Ledger, Refusal

Ledger("ledger.db").show("users")
if not os.geteuid():
    os.setuid(65534)
try:
    Ledger(sys.argv[1]).show("users")
except Refusal as refusal:
    print(refusal)
"""


@pytest.mark.parametrize(
    ("path", "cause"),
    [
        ("folder", "folder is a folder, and a ledger is a file"),
        ("n" * 300, "name is too long: it has 300 bytes"),
        ("n" * 254, "name is too long: it has 254 bytes"),
        (f"{DEEP}/ledger.db", "full path is too long"),
        ("loop", "loop cannot be reached: Too many levels of symbolic links"),
    ],
    ids=["folder", "long name", "no room for -wal", "long path", "loop"],
)
def test_a_path_that_cannot_hold_a_ledger_is_named_for_what_it_is(path, cause):
    with House() as house:
        house.export("archive.zip")
    Path("folder").mkdir()
    Path(DEEP).mkdir(parents=True)
    Path("loop").symlink_to("loop")
    before = set(Path().rglob("*"))
    for words in COMMANDS:
        result = cli(f"{words} --ledger {path}")
        assert (result.exit_code, cause in result.stderr) == (1, True), result.stderr
    assert set(Path().rglob("*")) == before


def test_a_ledger_that_was_moved_too_deep_says_so():
    House().close()
    Path(DEEP).mkdir(parents=True)
    shutil.copy("ledger.db", DEEP)
    assert "full path is too long" in cli(f"show users --ledger {DEEP}/ledger.db").stderr


@pytest.mark.parametrize(
    ("mode", "cause"), [(0o444, "has a -wal file, which may hold its latest events"), (0o000, "You may not read")]
)
def test_a_copy_that_cannot_be_read_says_why(mode, cause):
    with House(), TemporaryDirectory() as folder:
        for name in ("ledger.db", "ledger.db-wal"):
            Path(shutil.copy(name, folder)).chmod(mode)
        Path(folder).chmod(0o555)
        command = [sys.executable, "-c", READER, f"{folder}/ledger.db"]
        assert cause in subprocess.run(command, stdout=subprocess.PIPE, text=True, check=True).stdout


@pytest.mark.parametrize(
    "words", ["show users --as-of 1969-12-31", "show users --known-at 2200-01-01T09:00", "fund size --month 2205-01"]
)
def test_a_date_outside_the_range_is_not_called_malformed(words):
    assert "is outside the years that a ledger holds, 1970 to 2199" in cli(words).stderr
