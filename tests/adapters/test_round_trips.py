"""Whatever is printed or exported, and stands for a kind of file, can be imported again."""

import contextlib
import json
import shutil
from pathlib import Path

import polars as pl
import pytest
from house import House, cli, trading_days
from hypothesis import given
from hypothesis import strategies as st

from clearledger.adapters.files.guarded_text import guarded, without_apostrophe, without_escapes
from clearledger.commands.subjects import file_kinds

AWKWARD = ['=HYPERLINK("x") \x1b[2J', "'=kept", "- Société\u00a0A\tC:\\x41\nline two", "@_x000D_"]
ASKED = "2026-01-15"
# For each view, its kind of file and the columns that an import into an empty ledger need not bring.
VIEWS = {
    "members": ("members", {"merged_into"}),
    "accounts": ("accounts", set()),
    "deposits": ("deposits", {"contribution", "deficit", "overdue", "due", "status"}),
    "observations": ("snapshots", set()),
    "verifications": ("verifications", set()),
    "actions": ("actions", set()),
}
ACTIONS = [
    {"type": "split", "new_shares": 3, "old_shares": 2, "fractions": "cash"},
    {"type": "spin-off", "security": "NEW", "quantity": "1/3", "alternatives": "+ cash, if elected"},
    {"type": "cash-dividend", "amount": "1234.567891234567891", "fee": "0.02", "withholding": "0.5%", "ordinary": "no"},
]


def allocate(house):
    """Deposits are shown only beside contributions."""
    house.daily(trading_days("2025-10", "2025-12"), **{"007": {"margin": "9.01", "shortfall": 1, "volume": 3}})
    house.run("fund size", month="2026-01", amount=10**9, at="2026-01-02T08:00")
    house.run("fund allocate", month="2026-01", at="2026-01-02T08:00")


def fill(house):
    for member, name in zip(("007", "-B", "C", "D"), AWKWARD, strict=True):
        house.members(member, name=name, net_capital="-9999999999999.99")
    house.members("C", name="Renamed", group="G", effective="2025-06-02")
    house.accounts("007", "=X", "Y")
    house.accounts("D", "Z")
    allocate(house)
    house.at = None
    house.load([{"date": "2026-01-02", "member": "007", "account": "=X", "stress_loss": "-5.01"}])
    stress = {"date": "2025-12-31", "scenario": "+10%", "purpose": "sizing"}
    house.load([stress | {"group": "G", "exposure": "7000000.25"}, stress | {"group": "007", "exposure": 1}])
    house.load([{"date": "2026-01-05", "member": member, "deposit": "1500000.50"} for member in ("C", "D")])
    house.do("account transfer", account="Y", to="C", effective="2026-01-06", reason="Sold")
    house.do("member merge", member="D", into="C", effective="2026-01-07", reason="Bought")
    house.snapshots((f"{ASKED}T12:10", "=X", "-5.25"), (f"{ASKED}T12:10", "Y", 9), (f"{ASKED}T23:50", "Z", "0.01"))
    checked = {"time": f"{ASKED}T12:10", "ground": "partial-trade", "reason": "=late"}
    house.load([checked | {"account": "=X"}, checked | {"account": "Y", "verified": 4}])
    house.load([{"action": f"a{n}", "underlying": f"X{n}", "ex_date": ASKED} | row for n, row in enumerate(ACTIONS)])


@pytest.fixture(scope="module")
def source(tmp_path_factory):
    folder = tmp_path_factory.mktemp("source")
    with contextlib.chdir(folder), House(backfill_from="2025-01-01") as house:
        fill(house)
    return folder / "ledger.db"


def rows(house, view):
    left_out = VIEWS[view][1]
    shown = house.show(view, as_of=ASKED).rows
    shown = [row for row in shown if row.get("status") != "not-on-record"]
    return [{name: value for name, value in row.items() if name not in left_out} for row in shown]


def test_every_view_that_a_kind_of_file_declares_is_tried():
    declared = {kind.name for kind in file_kinds().values() if kind.printed}
    assert declared - {"series"} == {kind for kind, _ in VIEWS.values()}


@pytest.mark.parametrize("form", ["csv", "xlsx", "parquet"])
def test_each_view_gives_an_empty_ledger_the_same_figures_and_its_own_ledger_nothing(past, source, form):
    shutil.copy(source, "source.db")
    files = [f"{view}.{form}" for view in VIEWS]
    for view, file in zip(VIEWS, files, strict=True):
        assert cli(f"show {view} --ledger source.db --as-of {ASKED} --output {file}").exit_code == 0
    with House("source.db", new=False) as original:
        assert not any(each.positions for each in original.import_files(*files))
        assert not any(each.positions for each in original.import_files(*files, correct="To be sure"))
        past.import_files(*files[:2], at=past.at)
        allocate(past)
        past.import_files(*files)
        for view in VIEWS:
            assert rows(original, view)
            assert rows(past, view) == rows(original, view)


def test_the_folders_of_an_export_give_the_same_export(house, source):
    shutil.copy(source, "source.db")
    assert cli("export --parquet out --ledger source.db").exit_code == 0
    names = ["views/members.parquet", "views/accounts.parquet", "daily", "stress", "snapshots"]
    files = [f"out/{name}" for name in (*names, "views/verifications.parquet")]
    with House("source.db", new=False) as original:
        assert not any(each.positions for each in original.import_files(*files))
    with house.refuses("bad-file", "whole export", "snapshots"):
        house.import_files("out")
    house.import_files(*files)
    assert cli("export --parquet again").exit_code == 0
    for name in ("daily", "stress", "snapshots"):
        first, second = (pl.read_parquet(f"{folder}/{name}/") for folder in ("out", "again"))
        assert sorted(first.rows(), key=str) == sorted(second.rows(), key=str) != []


def test_a_journal_imports_a_folder_again_once_it_has_changed(house):
    house.members("A")
    Path("j.jsonl").write_text(json.dumps({"command": "import", "file": "daily"}))
    for day in ("2026-01-05", "2026-01-06"):
        Path(f"daily/date={day}").mkdir(parents=True)
        pl.DataFrame({"member": ["A"], "margin": 1}).write_parquet(f"daily/date={day}/0.parquet")
        assert "1 new" in house.apply("j.jsonl")[0].message


@given(st.text("'=+-@ \t\r\n\\x1b5cuU0\x1b\u202e\u00a0é\U000e0001", max_size=12))
def test_guarded_text_is_safe_and_comes_back_as_it_was(text):
    safe = guarded(text)
    assert not safe.lstrip().startswith(("=", "+", "-", "@"))
    assert not set(safe) & set("\x1b\r\u202e")
    assert without_escapes(without_apostrophe(safe)) == text
