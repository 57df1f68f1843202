"""The reference month, beside DuckDB's bare query from the same file to the same charges."""

import csv
import time
from argparse import Namespace
from collections import defaultdict
from datetime import date
from itertools import islice
from pathlib import Path

from benchmarks.timing import apart, program, show, show_processes, show_times, whole_process

from clearledger import Ledger
from clearledger.domain.values.times import Month

SAMPLE = 100_000
MONTH, LIVE_DAY = Month(2026, 4), date(2026, 5, 1)
PEER = """
import duckdb
duckdb.sql('''
    COPY (
        WITH peaks AS (
            SELECT account, time::DATE AS day,
                greatest(0, max(risk_increase) FILTER (time::TIME BETWEEN '11:00' AND '12:30')) AS narrow,
                greatest(0, max(risk_increase) FILTER (time::TIME BETWEEN '00:30' AND '15:15')) AS wide
            FROM read_csv('snapshots.csv', types={'time': 'TIMESTAMP', 'risk_increase': 'DECIMAL(18,2)'})
            GROUP BY ALL)
        SELECT account, avg(narrow) AS charge, avg(wide) + 3 * stddev_samp(wide) AS threshold
        FROM peaks GROUP BY ALL ORDER BY account
    ) TO 'peer.csv'
''')
"""


def write_month(accounts: int) -> int:
    from benchmarks import market

    market.write_roster(accounts)
    for minute in market.MINUTES:
        market.snapshots(accounts, LIVE_DAY, [minute]).write_csv(f"live-{minute:04}.csv", float_precision=2)
    Path("month.jsonl").write_text(
        '{"command": "import", "file": "snapshots.csv"}\n{"command": "intraday charge", "month": "2026-05"}\n'
    )
    return market.write_snapshots(accounts, MONTH)


def load_month(ledger: str = "ledger.db") -> tuple[float, float]:
    Path("ledger.db").unlink(missing_ok=True)
    program("init", ledger=ledger)
    program("import", "members.csv", "accounts.csv", ledger=ledger)
    return program("apply", "month.jsonl", ledger=ledger)


def restate(location: str = "ledger.db") -> float:
    """Also checks the answer. The peer works in binary floats and does not round, so it may differ by half a cent."""
    with Ledger(location) as ledger:
        start = time.perf_counter()
        rows = ledger.show("charges", as_of="2026-05-15", restated=True).rows
        seconds = time.perf_counter() - start
    for row, other in zip(rows, csv.DictReader(Path("peer.csv").read_text().splitlines()), strict=True):
        assert all(abs(float(row[name]) - float(other[name])) < 0.0051 for name in ("charge", "threshold")), row
    return seconds


def event_for_each_value() -> tuple[float, float]:
    """Seconds and bytes a value, to store them only, in one transaction."""
    from benchmarks import plain
    from eventsourcing.application import Application

    application = Application(plain.STORES["its own SQLite module"])
    accounts = defaultdict(plain.Account)
    start = time.perf_counter()
    with Path("snapshots.csv").open() as file:
        for when, account, amount in islice(csv.reader(file), 1, SAMPLE + 1):
            accounts[account].observe(when, amount)
    application.save(*accounts.values())
    seconds = time.perf_counter() - start
    application.close()
    return seconds / SAMPLE, Path("plain-own.db").stat().st_size / SAMPLE


def review_a_day() -> tuple[list[float], list[float]]:
    """Seconds for each snapshot of a day as it arrives: our review and commit, and the peer's bare comparison."""
    import duckdb

    peer, ours, theirs, expected = duckdb.connect(), [], [], 0
    peer.sql("CREATE TABLE limits AS FROM 'peer.csv'")
    with Ledger("ledger.db") as ledger:
        for file in sorted(Path().glob("live-*.csv")):
            ledger.import_files(file)
            start = time.perf_counter()
            ledger.run("intraday review", date="2026-05-01")
            ours.append(time.perf_counter() - start)
            peer.execute("CREATE OR REPLACE TABLE live AS FROM read_csv(?)", [str(file)])
            start = time.perf_counter()
            query = "SELECT account FROM live JOIN limits USING (account) WHERE risk_increase > round(threshold, 2)"
            expected += len(peer.sql(query).fetchall())
            theirs.append(time.perf_counter() - start)
        assert sum(row["status"] != "superseded" for row in ledger.show("breaches").rows) == expected
    return ours, theirs


def main(options: Namespace) -> None:
    values = apart(write_month, options.accounts)
    print(f"  {values:,} values, {Path('snapshots.csv').stat().st_size / 1e6:.0f} MB of CSV")
    ours, peer = zip(*((load_month(), whole_process("-c", PEER)) for _ in range(options.runs)), strict=True)
    show_processes("Import the month and record its charges", ours)
    show_processes("DuckDB, CSV to charges", peer)
    show("The ledger file", f"{Path('ledger.db').stat().st_size / values:8.2f} bytes a value")
    seconds, size = apart(event_for_each_value)
    show(
        f"Plain eventsourcing, scaled up from {SAMPLE:,} values", f"{seconds * values:8.0f} s, {size:.0f} bytes a value"
    )
    show_times("Restate the charges, in process", apart(restate_often, options.runs))
    for name, seconds in zip(("Review one snapshot", "DuckDB, compare one"), apart(review_a_day), strict=True):
        show_times(name, seconds)
    print("  Every charge and threshold, and the number of breaches, agree with DuckDB's.")


def restate_often(runs: int, location: str = "ledger.db") -> list[float]:
    return [restate(location) for _ in range(runs)]
