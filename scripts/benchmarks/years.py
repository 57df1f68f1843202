"""Daily questions and commands on a ledger that was operated for five years, and on its first six months.

Times are processor time. The two ledgers and the peer take turns, so that each meets the same load on the machine.
"""

import shutil
import sqlite3
import statistics
import time
from argparse import Namespace
from collections import defaultdict
from collections.abc import Callable
from contextlib import closing
from datetime import date
from functools import partial
from pathlib import Path

import duckdb
import polars as pl
from benchmarks import commands, day_files, market, operated, plain
from benchmarks.month import PEER as CHARGES_FROM_CSV
from eventsourcing.application import Application

from clearledger import Ledger, Outcome
from clearledger.domain.values.times import Month

MEMBER = "M013"
MONTHS_OPERATED = 3
COMMANDS = {
    "intraday review": "A review",
    "call issue": "A call",
    "call pay": "A payment",
    "month run": "A month's run",
}


def processor_time(work: Callable[[], object]) -> float:
    start = time.process_time()
    work()
    return time.process_time() - start


class TimedOperator(operated.Operator):
    def __init__(self, ledger: Ledger, accounts: int) -> None:
        super().__init__(ledger, accounts)
        self.seconds: dict[str, list[float]] = defaultdict(list)

    def run(self, command: str, **fields: object) -> Outcome:
        start = time.process_time()
        outcome = super().run(command, **fields)
        self.seconds[command].append(time.process_time() - start)
        return outcome

    @property
    def day(self) -> date:
        return self.now.date()

    def ask(self, view: str, **filters: object) -> list[dict]:
        return self.ledger.show(view, **{"as_of": self.now, **filters}).rows


def questions(operator: TimedOperator) -> dict[str, Callable[[], list[dict]]]:
    ask = operator.ask
    early = (operated.FIRST + 1).last_day
    return {
        "A day's breaches": partial(ask, "breaches", date=operator.day),
        "Open breaches": partial(ask, "breaches", status="open"),
        "A day's calls": partial(ask, "calls", date=operator.day),
        "Calls that stand, paid": partial(ask, "calls", status="paid"),
        "Every call ever made": partial(ask, "calls"),
        "One member's requirement": partial(ask, "requirements", member=MEMBER),
        "One member's contribution, restated": partial(ask, "contributions", member=MEMBER, restated=True),
        "The same in the second month": partial(ask, "contributions", member=MEMBER, restated=True, as_of=early),
        "due": partial(ask, "due"),
        "restatements": partial(ask, "restatements"),
    }


def questions_to_duckdb(operator: TimedOperator) -> dict[str, Callable[[], list]]:
    """DuckDB holds the finished rows of each view as they now stand, and no history."""
    peer = duckdb.connect(config={"threads": 1})
    for view in ("breaches", "calls", "requirements"):
        rows = [{name: str(value) for name, value in row.items()} for row in operator.ask(view)]
        pl.DataFrame(rows).write_parquet("rows.parquet")
        peer.sql(f"CREATE TABLE {view} AS FROM 'rows.parquet'")
    queries = {
        "A day's breaches": f"FROM breaches WHERE date = '{operator.day}'",
        "Open breaches": "FROM breaches WHERE status = 'open'",
        "A day's calls": f"FROM calls WHERE issued LIKE '{operator.day}%'",
        "Calls that stand, paid": "FROM calls WHERE status = 'paid'",
        "Every call ever made": "FROM calls",
        "One member's requirement": f"FROM requirements WHERE member = '{MEMBER}'",
    }
    return {name: lambda query=query: peer.sql(query).fetchall() for name, query in queries.items()}


def show_row(name: str, short: list[float], long: list[float], peer: str) -> None:
    first, second = statistics.median(short), statistics.median(long)
    print(f"  {name:<38}{first * 1000:8,.0f} ms{second * 1000:8,.0f} ms{second / first:6.1f} x   {peer}", flush=True)


def time_questions(short: TimedOperator, long: TimedOperator, runs: int) -> None:
    peers = questions_to_duckdb(long)
    shutil.copy("long.db", "plain.db")
    with closing(sqlite3.connect("plain.db", isolation_level=None)) as connection:
        connection.execute("DELETE FROM clearledger_carried_forward")
    with Ledger("plain.db") as ledger:
        from_the_opening = questions(TimedOperator(ledger, long.accounts))
        for (name, first), second in zip(questions(short).items(), questions(long).values(), strict=True):
            seconds = [(processor_time(first), processor_time(second)) for _ in range(2 * runs - 1)]
            rows = second()
            start = time.process_time()
            if name in peers:
                assert len(peers[name]()) == len(rows), name
                peer = f"DuckDB {statistics.median(processor_time(peers[name]) for _ in range(runs)) * 1000:,.1f} ms"
            else:
                assert from_the_opening[name]() == rows, name
                peer = f"from the opening {time.process_time() - start:,.1f} s"
            show_row(name, *map(list, zip(*seconds, strict=True)), f"{peer}; {len(first()):,} and {len(rows):,} rows")
    Path("plain.db").unlink()


def peers_of_commands(accounts: int, runs: int) -> dict[str, str]:
    month = operated.FIRST
    market.write_snapshots(accounts, month)
    charges = statistics.median(processor_time(partial(exec, CHARGES_FROM_CSV, {})) for _ in range(runs))
    day_files.snapshots(accounts, month.first_day, operated.MORNING).write_parquet("morning.parquet")
    duckdb.sql("CREATE TABLE limits AS FROM 'peer.csv'; CREATE TABLE live AS FROM 'morning.parquet'")
    query = "SELECT account FROM live JOIN limits USING (account) WHERE risk_increase > threshold"
    review = statistics.median(processor_time(lambda: duckdb.sql(query).fetchall()) for _ in range(runs))
    commit = partial(commands.commit, Application(plain.STORES["SQLAlchemy"]), plain.Account())
    saving = statistics.median(processor_time(commit) for _ in range(50))
    stored = f"plain eventsourcing, one event {saving * 1000:.1f} ms"
    return {
        "intraday review": f"DuckDB, only comparing {review * 1000:.0f} ms",
        "call issue": stored,
        "call pay": stored,
        "month run": f"DuckDB, only the charges, from CSV {charges * 1000:,.0f} ms",
    }


def time_commands(short: TimedOperator, long: TimedOperator, runs: int) -> None:
    for _ in range(MONTHS_OPERATED):
        for operator in (short, long):
            operator.operate(Month.of(operator.day) + 1)
    peers = peers_of_commands(long.accounts, runs)
    for command, name in COMMANDS.items():
        show_row(name, short.seconds[command], long.seconds[command], peers[command])


def main(options: Namespace) -> None:
    kept = operated.build(options.keep, options.accounts, options.months)
    shutil.copy(kept, "long.db")
    shutil.copy(kept.with_name(f"{operated.SHORT_MONTHS}-months.db"), "short.db")
    with Ledger("short.db", actor="officer") as first, Ledger("long.db", actor="officer") as second:
        short, long = (TimedOperator(ledger, options.accounts) for ledger in (first, second))
        for operator in (short, long):
            # If another release built the ledger, its first write carries the outstanding work forward afresh.
            seconds = processor_time(partial(operator.run, "user grant", user="auditor", role="auditor"))
            events = operator.ledger.show("users").position
            print(f"  To {operator.day}: {events:,} events. The first write took {seconds:.1f} s.")
            operator.ledger.close()
        print(f"  The ledger of {options.months} months takes {kept.stat().st_size / 1e6:,.0f} MB.")
        print(f"  {'':<38}{operated.SHORT_MONTHS:4} months{options.months:4} months", flush=True)
        time_questions(short, long, options.runs)
        time_commands(short, long, options.runs)
