"""A period's controls, a disclosure, a sample, a timeline and SQL, on the ledger that was operated for five years."""

from argparse import Namespace
from functools import partial
from pathlib import Path

import duckdb
from benchmarks import operated
from benchmarks.timing import apart, program, show_processes, whole_process

from clearledger import Ledger
from clearledger.domain.values.times import Month, Quarter, day_of

LATE_CALLS = "SELECT count(*) AS n FROM {calls} WHERE paid_at > due OR paid < amount"
DAY = "SELECT count(*) AS n, sum(raw) AS total FROM {snapshots} WHERE date = '{day}'"


def questions(file: Path) -> tuple[dict[str, list[str]], dict[str, str]]:
    """Each piece of work with its arguments, and what DuckDB is asked on the exported Parquet files."""
    with Ledger(file) as ledger:
        last = ledger.history(last=1)
        end = last.rows[0]["known"]
        month = Month.of(day_of(end))
        day = day_of(ledger.history(kind="snapshot", last=1).rows[0]["effective"])
        exported = file.with_suffix(".tables")
        if not exported.exists():
            ledger.export_parquet(exported, as_of=end)
        Path("tables").symlink_to(exported)
        account = ledger.show("charges", as_of=end).rows[0]["account"]
        sql = DAY.format(snapshots="snapshots", day=day)
        on_files = DAY.format(snapshots="'tables/snapshots/*/*.parquet'", day=day)
        assert [tuple(ledger.query(sql).rows[0].values())] == duckdb.sql(on_files).fetchall()
    quarter = Quarter.of(day_of(end)).previous
    work = {
        "A year's controls": ["controls", "--from", str(month - 11), "--to", str(month)],
        "A disclosure": ["disclose", "--quarter", str(quarter), "--name", "X", "--output", "disclosure"],
        "A day's snapshots, in SQL": ["query", sql],
        "A sample of 25 calls, by amount": ["sample", "calls", "--size", "25", "--seed", "1", "--by", "amount"],
        "A contribution's timeline": ["timeline", "contributions", "M013"],
        "A charge's timeline": ["timeline", "charges", account],
    }
    cover = "SELECT date, list_sum(max(exposure, 2)) FROM 'tables/stress/*/*.parquet' WHERE purpose = 'sizing'"
    peers = {
        "A year's controls": LATE_CALLS.format(calls="'tables/views/calls.parquet'"),
        "A disclosure": f"{cover} AND date >= '{(quarter.last_month - 11).first_day}' GROUP BY date, scenario",
        "A day's snapshots, in SQL": on_files,
    }
    return {name: [*words, "--known-at", str(last.position)] for name, words in work.items()}, peers


def main(options: Namespace) -> None:
    file = apart(operated.build, options.keep, options.accounts, options.months)
    work, peers = apart(questions, file)
    for name, words in work.items():
        show_processes(name, [program(*words, ledger=str(file)) for _ in range(options.runs)])
        if name in peers:
            peer = partial(whole_process, "-c", f"import duckdb; duckdb.sql({peers[name]!r}).fetchall()")
            show_processes("  DuckDB, on exported Parquet", [peer() for _ in range(options.runs)])
