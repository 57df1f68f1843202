import json
import re
from decimal import Decimal
from pathlib import Path
from zipfile import ZIP_DEFLATED, ZipFile

import polars as pl
import pytest
from house import cli
from openpyxl import load_workbook
from tampering import rezip

from clearledger import Ledger, Refusal

HOSTILE = '=HYPERLINK("x")<script>alert(1)</script>'


def test_a_restored_ledger_has_the_same_root_and_answers_and_can_go_on(demo):
    demo.export("log.zip")
    with Ledger("copy.db") as copy:
        copy.restore("log.zip", dry_run=True)
        assert not Path("copy.db").exists()
        copy.restore("log.zip")
        assert copy.checkpoint("key") == Path("kept").read_text(encoding="utf-8")
        assert copy.report(as_of="2026-02-05") == demo.report(as_of="2026-02-05")
        assert copy.run("user grant", user="new", role="auditor").positions
        with pytest.raises(Refusal, match="ledger-exists"):
            copy.restore("log.zip")
    assert Ledger("nowhere.db").verify("log.zip", checkpoint="kept", key="key.pub").passed


def events(change):
    return lambda: rezip("log.zip", **{"events.jsonl": change})


def bomb():
    with ZipFile("log.zip", "a", ZIP_DEFLATED) as archive:
        archive.writestr("padding", bytes(50_000_000))


@pytest.mark.parametrize(
    "damage",
    [
        events(lambda data: data.replace(b"Member A", b"Member Z")),
        events(lambda data: b"".join(data.splitlines(keepends=True)[:-1])),
        events(lambda data: b"".join(data.splitlines(keepends=True)[::-1])),
        events(lambda data: data + b"[]\n"),
        events(lambda _: None),
        lambda: rezip("log.zip", **{"manifest.json": lambda _: b"{}"}),
        lambda: Path("log.zip").write_bytes(Path("log.zip").read_bytes()[:2000]),
        lambda: Path("log.zip").write_bytes(
            Path("log.zip").read_bytes()[:900] + b"x" + Path("log.zip").read_bytes()[901:]
        ),
        bomb,
    ],
)
def test_a_damaged_or_oversized_archive_is_refused_and_nothing_is_written(house, damage):
    house.members("A")
    house.export("log.zip")
    damage()
    with pytest.raises(Refusal, match="bad-archive"):
        Ledger("copy.db").restore("log.zip")
    assert not list(Path().glob("copy.db*"))


def test_parquet_holds_the_observations_and_views_exactly(demo, built):
    demo.export_parquet("tables", as_of="2026-01-31")
    source = pl.concat([pl.read_csv(built / f"snapshots-{m}.csv", infer_schema=False) for m in ("2025-12", "2026-01")])
    held = pl.read_parquet("tables/snapshots", hive_partitioning=True)
    assert (len(held), held["raw"].sum()) == (len(source), sum(map(Decimal, source["risk_increase"])))
    (excluded,) = held.filter(pl.col("verified").is_null()).to_dicts()
    assert (excluded["account"], excluded["time"].isoformat()) == ("M06-C", "2026-01-21T17:30:00+00:00")
    contributions = pl.read_parquet("tables/views/contributions.parquet").to_dicts()
    assert contributions == demo.show("contributions", as_of="2026-01-31").rows
    assert all(len(pl.read_parquet(f"tables/{name}")) for name in ("daily", "stress", "history.parquet"))


def test_a_report_has_every_table_and_loads_nothing_from_elsewhere(demo):
    report = demo.report(as_of="2026-01-15", known_at="2026-01-15")
    assert (
        report.tables["contributions"].rows
        == demo.show("contributions", as_of="2026-01-15", known_at="2026-01-15").rows
    )
    assert report.about["root"] == demo.checkpoint("key", known_at="2026-01-15").splitlines()[2]
    for name in ("state.html", "state.xlsx"):
        demo.save(report, name)
    page = Path("state.html").read_text(encoding="utf-8")
    assert f"{report.tables['fund'].rows[0]['size']:,}" in page
    assert not re.search(r"<script|<link|src=|url\(|href=\"[^#]", page)
    assert load_workbook("state.xlsx").sheetnames == [*report.tables, "about"]


@pytest.mark.parametrize(
    "question", ["report", "history", "show members", "event 29", "diff members --from-known-at 1"]
)
def test_text_that_looks_like_a_formula_or_markup_stays_text(house, question):
    house.load([{"member": "A", "name": HOSTILE, "admitted": "2015-01-02"}], correct=HOSTILE)
    for suffix in ("html", "xlsx", "csv", "json"):
        assert cli(f"{question.replace('29', str(house.position))} --output out.{suffix}").exit_code == 0
    page = Path("out.html").read_text(encoding="utf-8")
    assert ("<script" in page, "&lt;script&gt;" in page) == (False, True)
    cells = [cell for sheet in load_workbook("out.xlsx") for row in sheet for cell in row]
    assert HOSTILE in [cell.value for cell in cells]
    assert "f" not in {cell.data_type for cell in cells}
    assert ',"=' not in Path("out.csv").read_text()
    assert json.dumps(HOSTILE) in Path("out.json").read_text()


@pytest.mark.parametrize("words", ["export kept.zip", "checkpoint --key key --output kept.zip"])
def test_a_backup_or_a_checkpoint_is_replaced_only_by_one_that_continues_it(demo, words):
    assert cli(f"{words} --known-at 50").exit_code == cli(words).exit_code == 0
    held = Path("kept.zip").read_bytes()
    cli("init --ledger other.db")
    for instead in ("--known-at 50", "--ledger other.db"):
        assert "so that nothing is lost" in cli(f"{words} {instead}").stderr
    assert Path("kept.zip").read_bytes() == held


def test_nothing_else_is_written_over_a_backup_or_a_checkpoint(demo):
    assert cli("export backup.zip").exit_code == cli("checkpoint --key key --output signed").exit_code == 0
    held = {name: Path(name).read_bytes() for name in ("backup.zip", "signed")}
    cli("keygen other")
    assert "by this key" in cli("checkpoint --key other --output signed").stderr
    for words in ("evidence fund --as-of 2026-01-15 --key key", "prove --checkpoint signed --position 4", "show fund"):
        assert "it is an archive" in cli(f"{words} --output backup.zip").stderr
        assert "it is a checkpoint" in cli(f"{words} --output signed").stderr
    assert {name: Path(name).read_bytes() for name in held} == held
