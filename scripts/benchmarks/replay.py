"""A study of 13 months, beside DuckDB working out only the charges, from the same values in Parquet."""

import csv
import json
from argparse import Namespace
from pathlib import Path

from benchmarks.timing import apart, program, show_processes, whole_process

PEER = """
import duckdb
duckdb.sql('''
    SET TimeZone = 'America/Chicago';
    COPY (
        WITH peaks AS (
            SELECT account, date,
                greatest(0, max(verified) FILTER (clock BETWEEN '11:00' AND '12:30')) AS narrow,
                greatest(0, max(verified) FILTER (clock BETWEEN '00:30' AND '15:15')) AS wide
            FROM read_parquet('tables/snapshots/*/*.parquet') JOIN read_csv('clocks.csv') USING (time)
            WHERE date < '2026-10-01'
            GROUP BY ALL)
        SELECT strftime(date + INTERVAL 1 MONTH, '%Y-%m') AS month, account,
            avg(narrow) AS baseline, avg(wide) AS proposed
        FROM peaks GROUP BY ALL
    ) TO 'peer.csv'
''')
"""
PROPOSAL = """
[intraday]
charge_window = ["00:30", "15:15"]
call_snapshots = "regular-hours"

[allocation]
weights = { shortfall = "0.60", margin = "0.25", volume = "0.15" }
"""
# A change of parameter, and a formula, on the charges alone.
CHARGES = {"parameter": 'charge_window = ["10:00", "13:00"]', "formula": 'charge_formula = "PERCENTILE(peaks, 0.9)"'}
STUDY = ("replay", "proposal.toml", "--from", "2025-10", "--to", "2026-10")


def build(accounts: int) -> int:
    """The months studied, and those that they look back over."""
    from benchmarks import market

    from clearledger import Ledger
    from clearledger.domain.values.times import Month

    market.write_roster(accounts)
    values, first = 0, Month(2025, 10)
    with Ledger("ledger.db") as ledger, Path("clocks.csv").open("w") as clocks:
        ledger.init()
        ledger.import_files("members.csv", "accounts.csv")
        clocks.write("time,clock\n")
        for month in (first + step for step in range(-3, 13)):
            market.write_fund_inputs(month)
            ledger.import_files("daily.csv", "stress.csv")
            if month >= first - 1:
                values += market.write_snapshots(accounts, month)
                ledger.import_files("snapshots.csv")
                times = (f"{minute // 60:02}:{minute % 60:02}:00" for minute in market.MINUTES)
                clocks.writelines(f"{day} {time},{time}\n" for time in times for day in market.days_of(month))
        ledger.export_parquet("tables", as_of="2026-10-31")
    Path("proposal.toml").write_text(PROPOSAL)
    return values


def main(options: Namespace) -> None:
    values = apart(build, options.accounts)
    print(f"  {values:,} values: 13 months, and one to look back over")
    runs = range(min(3, options.runs))
    show_processes("Study: fund, charges and calls, to the terminal", [program(*STUDY) for _ in runs])
    show_processes("The same, with every row to JSON", [program(*STUDY, "--output", "study.json") for _ in runs])
    show_processes("DuckDB: both sides' charges only, from Parquet", [whole_process("-c", PEER) for _ in runs])
    for name, line in CHARGES.items():
        Path("proposal.toml").write_text(f"[intraday]\n{line}\n")
        show_processes(f"A study of a new charge {name}", [program(*STUDY) for _ in runs])
    peer = {(row["month"], row["account"]): row for row in csv.DictReader(Path("peer.csv").read_text().splitlines())}
    study = json.loads(Path("study.json").read_text())
    assert len(study["charges"]) == len(peer) == 13 * options.accounts
    for row in study["charges"]:
        other = peer[row["month"], row["account"]]
        assert all(abs(float(row[side]) - float(other[side])) < 0.0051 for side in ("baseline", "proposed")), row
    print(
        f"  All {len(study['charges']):,} charges agree with DuckDB's. The study lists {len(study['calls']):,} calls."
    )
