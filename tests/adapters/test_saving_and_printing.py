"""Results reach their file or their terminal whole, or the command says why not."""

import csv
import io
import json
import os
import stat
import subprocess
import sys
from pathlib import Path

import pytest
from house import cli
from openpyxl import load_workbook

from clearledger.adapters.audit.formulas.grid import PLAIN, Grid, workbook
from clearledger.adapters.output import sheets
from clearledger.adapters.output.sheets import to_workbook
from clearledger.domain.refusal import Refusal
from clearledger.projections.document import Document, Table
from clearledger.projections.schema import TEXT, Schema

NAME = "Société 北京"
GRANT = ["user", "grant", "--user", "ann", "--role", "auditor"]
needs_a_full_disk = pytest.mark.skipif(not Path("/dev/full").exists(), reason="there is no /dev/full")


def program(*words, stdout, **environment):
    command = [sys.executable, "-m", "clearledger", *words]
    return subprocess.run(command, stdout=stdout, stderr=subprocess.PIPE, env=os.environ | environment, check=False)


@pytest.fixture
def closed_pipe():
    reading, writing = os.pipe()
    os.close(reading)
    yield writing
    os.close(writing)


@pytest.fixture
def synced(monkeypatch):
    """The inode of everything that is synced."""
    inodes = []
    monkeypatch.setattr(os, "fsync", lambda descriptor: inodes.append(os.fstat(descriptor).st_ino))
    return inodes


def test_a_journal_whose_reader_has_gone_runs_to_its_end_and_says_that_it_recorded(house, closed_pipe):
    before = house.position
    lines = [json.dumps({"command": "user grant", "user": user, "role": "auditor"}) for user in ("ann", "bob")]
    Path("grants.jsonl").write_text("\n".join(lines))
    ended = program("apply", "grants.jsonl", stdout=closed_pipe)
    assert (ended.returncode, house.position) == (3, before + 2)
    assert f"was recorded, at positions {before + 1}-{before + 2}." in ended.stderr.decode()
    assert b"Refused" not in ended.stderr


def test_a_question_whose_reader_has_gone_ends_in_silence(house, closed_pipe):
    assert program("show", "users", stdout=closed_pipe).stderr == b""


@needs_a_full_disk
def test_a_full_disk_is_a_refusal_only_if_nothing_was_recorded(house):
    with Path("/dev/full").open("wb") as full:
        first, repeat = (program(*GRANT, stdout=full) for _ in range(2))
    assert (first.returncode, repeat.returncode) == (3, 1)
    assert f"was recorded, at position {house.position}." in first.stderr.decode()
    assert b"Refused (cannot-write): The result cannot be printed: No space left" in repeat.stderr


@needs_a_full_disk
def test_a_command_that_cannot_save_its_result_says_that_it_recorded(house):
    ended = cli(f"{' '.join(GRANT)} --output /dev/full")
    assert (ended.exit_code, "Refused" in ended.stderr) == (3, False)
    assert f"position {house.position}. Do not enter it again.\n/dev/full cannot be written" in ended.stderr


def test_results_and_refusals_are_utf8_whatever_the_code_page(house):
    house.members("M1", name=NAME)
    shown = program("show", "members", "--format", "csv", stdout=subprocess.PIPE, PYTHONIOENCODING="cp1252")
    assert NAME.encode() in shown.stdout
    refused = program("import", f"{NAME}.csv", stdout=subprocess.PIPE, PYTHONIOENCODING="cp1252")
    assert NAME.encode() in refused.stderr


def test_csv_gains_a_byte_order_mark_only_on_request_and_can_be_imported_with_it(house):
    house.members("M1")
    assert "Excel" not in cli("show members --output plain.csv").stderr
    house.members("M2", name=NAME)
    assert "add --format excel-csv" in cli("show members --output plain.csv").stderr
    with Path("plain.csv").open(encoding="utf-8") as file:
        assert [row["member"] for row in csv.DictReader(file)] == ["M1", "M2"]
    assert "garble" not in cli("show members --output excel.csv --format excel-csv").stderr
    assert Path("excel.csv").read_bytes() == b"\xef\xbb\xbf" + Path("plain.csv").read_bytes()
    assert house.import_files("excel.csv")[0].positions == ()


@pytest.mark.parametrize("words", ["show users --output", "export"])
@pytest.mark.parametrize("mode", [0o600, 0o664])
def test_a_file_that_is_replaced_keeps_its_mode(house, words, mode):
    assert cli(f"{words} kept").exit_code == 0
    Path("kept").chmod(mode)
    assert cli(f"{words} kept").exit_code == 0
    assert stat.S_IMODE(Path("kept").stat().st_mode) == mode


@pytest.mark.parametrize("words", ["show users --output out/a.csv", "keygen out/key", "export --parquet out/tables"])
def test_each_new_file_and_folder_is_synced(house, synced, words):
    Path("out").mkdir()
    assert cli(words).exit_code == 0
    written = [Path("out"), *Path("out").rglob("*")]
    assert len(written) > 1
    assert [path for path in written if path.stat().st_ino not in synced] == []


def test_a_write_asks_sqlite_for_the_full_sync_that_macos_needs(house):
    with house._store.appending() as writer:
        assert writer.log.connection.exec_driver_sql("PRAGMA fullfsync").scalar() == 1


def saved(*texts):
    table = Table(Schema.of(text=TEXT), [{"text": text} for text in texts])
    book = load_workbook(io.BytesIO(to_workbook(Document("Texts", {}, {"rows": table}))))
    return [row[0] for row in book["rows"].values][1:], [row[1] for row in book["about"].iter_rows(values_only=True)]


@pytest.mark.parametrize("text", ["x" * 32_768, "😀" * 16_384], ids=["plain", "two units each"])
def test_a_text_too_long_for_a_cell_says_that_it_is_cut(text):
    (cell, whole), notes = saved(text, text[:-1])
    assert whole == text[:-1]
    assert cell.endswith("CSV and JSON give all of it.]")
    assert len(cell.encode("utf-16-le")) <= 2 * 32_767
    assert notes == ["Some cells were too long for a spreadsheet, and say where they are cut."]


@pytest.mark.parametrize("text", ["<r><t>other words</t></r>", "<r>A & B</r>", "<r></r>"])
def test_text_that_looks_like_a_workbooks_own_markup_stays_text(text):
    assert saved(text)[0] == [text]
    with workbook(data := io.BytesIO()) as book:
        Grid(book, "grid", {"name": PLAIN}).add(text)
    assert load_workbook(data)["grid"]["A2"].value == text


def test_a_sheet_of_formulas_that_runs_out_of_rows_is_refused(monkeypatch):
    monkeypatch.setattr(sheets, "SPREADSHEET_ROWS", 1)
    with workbook(io.BytesIO()) as book:
        grid = Grid(book, "grid", {"name": PLAIN})
        grid.add("fits")
        with pytest.raises(Refusal, match="2 rows are more than the sheet `grid` can hold"):
            grid.add("does not")
