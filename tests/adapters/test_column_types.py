"""Each column's type is declared once. Real rows agree with it, and frames, Parquet and workbooks follow it."""

import dataclasses
import lzma
import pickle
import subprocess
import sys
from datetime import UTC, date, datetime
from decimal import Decimal
from pathlib import Path

import polars as pl
import pytest
from column_types import PROMISES, disagreements
from house import ROOT
from openpyxl import load_workbook

from clearledger import Document, Ledger, Refusal, Table
from clearledger.projections.audit.views import all_views
from clearledger.projections.schema import MONEY, SHARE, TIME, ColumnType, Schema

DAY = "2026-02-05"
REQUIRED = {"symbol": "BX", "action": "aapl-2014-7for1"}


@pytest.fixture(scope="module")
def demo(built):
    with Ledger(built / "ledger.db") as ledger:
        yield ledger


@pytest.fixture(scope="module")
def tables(demo, built, tmp_path_factory):
    """Every view and every table of every document, each under a name of its own."""
    released = tmp_path_factory.mktemp("released") / "ledger.db"
    released.write_bytes(lzma.decompress((ROOT / "tests/formats/1/ledger.db.xz").read_bytes()))
    with Ledger(released) as old:
        documents = {"released": old.report(), "busy": demo.report(as_of=DAY, restated=True)}
        found = {"released history": old.history(), "history": demo.history()}
    for name, view in all_views().items():
        filters = {each: REQUIRED[each] for each in view.required}
        if name == "exercise":
            filters["prices"] = "BX=31.1234,PJT=22"
        if view.required or not view.in_report:
            found[f"view {name}"] = demo.show(name, as_of="2015-10-05" if "symbol" in filters else DAY, **filters)
    proposal = ROOT / "examples/proposal-first-filed.toml"
    options = {"sweep": "intraday.deviations=1,2", "limits": "member_rise=10%"}
    documents["study"] = demo.replay(proposal, from_month="2026-01", to_month="2026-02", **options)
    documents["preview"] = demo.preview(proposal)
    documents["diff"] = demo.diff("calls", from_as_of="2026-01-14", as_of=DAY)
    documents["event"] = demo.event(demo.history(kind="fund.allocated", limit=1).rows[0]["position"])
    for title, document in documents.items():
        found |= {f"{title} {name}": table for name, table in document.tables.items()}
    return found


def test_every_type_has_a_promise_and_a_meaning():
    assert set(PROMISES) == set(ColumnType)
    assert all(each.meaning.endswith(".") for each in ColumnType)


def test_the_real_rows_of_every_view_and_table_agree_with_the_declared_types(tables):
    assert {name: disagreements(table)[:3] for name, table in tables.items() if disagreements(table)} == {}
    with_rows = {name.split()[-1] for name, table in tables.items() if table.rows}
    assert set(all_views()) - with_rows == set()


def test_a_value_of_another_type_is_noticed():
    table = Table(Schema.of(amount=MONEY), [{"amount": value} for value in (Decimal("1.00"), Decimal("1.005"), 1.0)])
    assert [value for *_, value in disagreements(table)] == [Decimal("1.005"), 1.0]


def test_a_frame_holds_every_figure_exactly_and_has_the_same_types_with_no_rows(tables):
    as_they_are = {"text", "money", "price", "quantity", "share", "percent", "number", "count", "date", "time", "flag"}
    for table in tables.values():
        frame = table.to_polars()
        assert frame.columns == list(table.columns)
        assert frame.schema == dataclasses.replace(table, rows=[]).to_polars().schema
        for name in table.columns:
            if table.types[name] in as_they_are:
                assert frame[name].to_list() == [row[name] for row in table.rows]


def test_a_frames_types_are_those_that_the_manual_gives(demo):
    calls = demo.show("calls", as_of=DAY).to_polars()
    assert calls.select("id", "amount", "issued", "was_overdue", "parts").dtypes == [
        pl.String,
        pl.Decimal(38, 2),
        pl.Datetime("us", "UTC"),
        pl.Boolean,
        pl.String,
    ]
    assert calls["parts"][0].startswith('{"M03": "')
    assert demo.show("contributions", as_of=DAY).to_polars().schema["share"] == pl.Decimal(38, 12)


def test_a_pandas_frame_keeps_money_decimal_and_whole_numbers_whole(demo, built):
    # It has a process of its own, because pandas cannot be imported while time is frozen.
    script = f"""
import sys, clearledger
ledger = clearledger.Ledger(sys.argv[1])
print(repr(ledger.show("contributions", as_of="{DAY}").to_pandas()["contribution"].sum()))
empty = ledger.report(views="restatements", as_of="2025-09-03").tables["restatements"].to_pandas()
print(len(empty), empty["upheld"].dtype)
"""
    printed = subprocess.check_output([sys.executable, "-c", script, built / "ledger.db"], text=True)
    assert printed.splitlines() == [repr(demo.show("fund", as_of=DAY).rows[0]["size"]), "0 int64[pyarrow]"]


def test_a_pandas_frame_without_pandas_says_what_to_install(demo, monkeypatch):
    def missing(*_, **__):
        raise ModuleNotFoundError("pandas")

    monkeypatch.setattr(pl.DataFrame, "to_pandas", missing)
    with pytest.raises(Refusal, match="pip install pandas pyarrow"):
        demo.show("fund").to_pandas()


def test_exported_tables_have_the_same_types_on_every_date(demo):
    schemas = []
    for day in ("2025-08-01", "2025-09-03"):
        demo.export_parquet(day, as_of=day)
        schemas.append({file.name: pl.read_parquet_schema(file) for file in Path(day, "views").iterdir()})
    for name, table in demo.report(as_of=DAY).tables.items():
        demo.save(Document(name, {}, {name: table}), "busy.parquet")
        for early in schemas:
            assert early.get(f"{name}.parquet", table.to_polars().schema) == pl.read_parquet_schema("busy.parquet")
    assert len(schemas[1]) > 25
    assert schemas[1]["calls.parquet"]["amount"] == pl.Decimal(38, 2)


def cell_of(value, column_type):
    Ledger.save(Document("", {}, {"rows": Table(Schema.of(value=column_type), [{"value": value}])}), "one.xlsx")
    cell = load_workbook("one.xlsx")["rows"]["A2"]
    return cell.value.isoformat() if cell.is_date else cell.value, cell.number_format


@pytest.mark.parametrize(
    ("instant", "held", "shown_as"),
    [
        ("2026-01-15T18:10:00Z", "2026-01-15T12:10:00", "yyyy-mm-dd hh:mm:ss"),
        ("2026-07-15T05:00:00Z", "2026-07-15T00:00:00", "yyyy-mm-dd hh:mm:ss"),
        ("2026-01-16T05:59:59.999999Z", "2026-01-15T23:59:59.999000", "yyyy-mm-dd hh:mm:ss.000"),
        ("2026-11-01T06:30:00Z", "2026-11-01T01:30:00-05:00", "General"),
    ],
)
def test_a_workbook_has_real_central_times_except_in_the_hour_that_repeats(instant, held, shown_as):
    assert cell_of(datetime.fromisoformat(instant), TIME) == (held, shown_as)
    assert ("time_zone", "US Central") in list(load_workbook("one.xlsx")["about"].values)


def test_a_workbook_shows_money_with_cents_and_a_share_as_a_percentage():
    assert cell_of(Decimal("1234.50"), MONEY) == (1234.5, "#,##0.00")
    assert cell_of(Decimal("0.267744312579"), SHARE) == (0.267744312579, "0.0000%")


def test_a_programs_own_table_takes_its_types_from_its_rows():
    row = {"a": Decimal("1.50"), "b": Decimal(1) / 3, "c": date(2026, 1, 2), "d": datetime(2026, 1, 2, tzinfo=UTC)}
    row |= {"e": True, "f": 7, "g": None}
    Ledger.save(Document("Mine", {}, {"rows": Table(tuple(row), [row])}), "mine.parquet")
    assert pl.read_parquet("mine.parquet").to_dicts() == [row]


def test_columns_are_still_a_plain_tuple_of_names_to_a_program(demo):
    answer = demo.show("charges-by-type", as_of=DAY)
    assert answer.columns == ("type", "accounts", "charge") == dataclasses.asdict(answer)["columns"]
    assert repr(answer.columns) == "('type', 'accounts', 'charge')"
    assert pickle.loads(pickle.dumps(answer)).types == {"type": "text", "accounts": "count", "charge": "money"}
    assert isinstance(demo.report(views="fund").tables["fund"], Table)
