"""Every kind of file, in every format, gives the events of its clean CSV file."""

import gzip
import json
import shutil
from pathlib import Path

import polars as pl
import pytest
from click.testing import CliRunner
from house import House, cli
from tampering import sql

from clearledger.adapters.cli.main import program
from clearledger.commands.subjects import file_kinds


def typed(name):
    table = pl.read_csv(name, try_parse_dates=True)
    return table.with_columns(pl.col(pl.Datetime).dt.replace_time_zone("America/Chicago").dt.convert_time_zone("UTC"))


def gzipped(name):
    Path(f"{name}.gz").write_bytes(gzip.compress(Path(name).read_bytes()))
    return f"{name}.gz"


def saved_as(form, kind):
    name = f"other-{kind}.{form.split()[0]}"
    if form == "tsv":
        pl.read_csv(f"{kind}.csv", infer_schema=False).write_csv(name, separator="\t")
    elif form.startswith("parquet"):
        typed(f"{kind}.csv").write_parquet(name)
    elif form.startswith("xlsx"):
        assert cli(f"template {kind} --output {name}").exit_code == 0
    else:
        shutil.copy(f"{kind}.csv", name)
    return gzipped(name) if form.endswith("gzip") else name


def events(load):
    """Each one's body and columns, in a new ledger."""
    Path("ledger.db").unlink(missing_ok=True)
    with House() as house:
        house.load([{"symbol": "XMPL1C", "underlying": "XMPL", "listed": "2025-12-01", "kind": "future"} | FUTURE])
        start = house.position
        for kind in file_kinds():
            load(kind)
    return [state.split(b"\n", 1)[1] for (state,) in sql("SELECT state FROM events WHERE id > ?", start)]


FUTURE = {"expiration": "2026-03-20", "settlement_price": 50}


@pytest.mark.parametrize(
    "form", ["tsv", "xlsx", "parquet", "csv gzip", "xlsx gzip", "parquet gzip", "piped", "piped gzip"]
)
def test_each_template_imports_to_the_same_events_in_every_format(form):
    for kind in file_kinds():
        Path(f"{kind}.csv").write_text(cli(f"template {kind}").stdout)

    def load(name):
        given = {"input": Path(name).read_bytes()} if "piped" in name else {}
        result = CliRunner().invoke(program, ["import", "-" if given else name, "--format", "json"], **given)
        assert result.exit_code == 0, result.output
        assert json.loads(result.stdout)

    clean = events(lambda kind: load(f"{kind}.csv"))
    assert len(clean) >= len(file_kinds())
    assert events(lambda kind: load(saved_as(form, kind))) == clean


@pytest.mark.parametrize("form", ["tsv", "xlsx", "parquet", "csv gzip", "piped"])
def test_positions_are_converted_from_every_format(house, form):
    for kind in ("series", "actions", "positions"):
        Path(f"{kind}.csv").write_text(cli(f"template {kind}").stdout)
    house.import_files("series.csv", "actions.csv")
    house.do("contracts adjust", action="xmpl-split")
    name = saved_as(form, "positions")
    words = ["convert", "-" if form == "piped" else name, "--from=2026-01-15", "--to=2026-02-15", "--format=json"]
    (row,) = json.loads(CliRunner().invoke(program, words, input=Path(name).read_bytes()).stdout)["rows"]
    assert (row["quantity"], row["strike"]) == ("20", "25.00")


def test_files_of_any_format_go_in_together_in_the_order_that_they_need(house):
    for kind in ("members", "accounts", "snapshots"):
        Path(f"{kind}.csv").write_text(cli(f"template {kind}").stdout)
    files = saved_as("csv gzip", "snapshots"), saved_as("parquet gzip", "accounts"), saved_as("xlsx gzip", "members")
    assert [each.message.partition(":")[0] for each in house.import_files(*files)] == list(files[::-1])


def test_the_rulebook_template_opens_a_ledger():
    assert cli("template rulebook --output mine.toml").exit_code == 0
    Path("mine.toml").write_text(
        Path("mine.toml").read_text("utf-8").replace("peak_days = 1", "peak_days = 5"), "utf-8"
    )
    with House(rulebook="mine.toml") as house:
        assert house.column("rules", "key", "value")["sizing.peak_days"] == "5"


def test_a_template_never_replaces_a_file():
    Path("members.csv").write_text("Mine")
    assert cli("template members --output members.csv").exit_code == 1
    assert Path("members.csv").read_text() == "Mine"


def test_parquet_numbers_are_read_exactly_or_refused(house):
    house.members("7")
    table = pl.DataFrame({"date": ["2026-01-05"], "member": [7.0], "deposit": [0.1 + 0.2], "other": [[1]]})
    for number in (pl.Float64, pl.Decimal(38, 9)):
        table.cast({"deposit": number}).write_parquet("d.parquet")
        house.import_files("d.parquet")
    assert "$0.30" in house.history(last=1).rows[0]["what"]
    table.cast({"deposit": pl.Float32}).write_parquet("d.parquet")
    with house.refuses("bad-file", "64 bits"):
        house.import_files("d.parquet")


@pytest.mark.parametrize("name", ["d.parquet", "d.csv.gz"])
def test_a_file_that_is_cut_short_is_refused(house, name):
    Path("d.csv").write_text(cli("template members").stdout)
    typed("d.csv").write_parquet("d.parquet")
    gzipped("d.csv")
    Path(name).write_bytes(Path(name).read_bytes()[:-6])
    with house.refuses("bad-file", name):
        house.import_files(name)


def test_parquet_that_polars_gives_up_on_is_not_taken_for_a_shorter_file(house):
    house.members("A")
    days = pl.Series([20458, 2**31 - 1], dtype=pl.Int32).cast(pl.Date)
    pl.DataFrame({"date": days, "member": "A", "margin": 1}).write_parquet("d.parquet")
    with house.refuses("bad-file"):
        house.import_files("d.parquet")


def test_a_nan_is_no_group(house):
    pl.DataFrame({"member": ["A"], "name": "A", "admitted": "2020-01-02", "group": float("nan")}).write_parquet("m")
    house.import_files("m")
    assert house.column("members", "member", "group") == {"A": "A"}
