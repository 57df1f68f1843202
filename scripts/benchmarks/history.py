"""One member's figures at random times, on two months of history and on twenty."""

import random
from argparse import Namespace
from datetime import timedelta
from functools import partial
from pathlib import Path

from benchmarks import market
from benchmarks.timing import show_times, timed

from clearledger import Ledger
from clearledger.domain.values.times import Month

FIRST, QUESTIONS = Month(2025, 1), 100
RULES = "[intraday]\neffective = 2024-01-01\nin_force = true\n"


def ask(ledger: Ledger, months: int, since: int, until: int) -> list[float]:
    chance, seconds = random.Random(1003), []
    for _ in range(QUESTIONS):
        as_of = FIRST.first_day + timedelta(days=chance.randrange(28 * months))
        question = {"member": chance.choice(market.MEMBERS), "as_of": as_of, "known_at": chance.randint(since, until)}
        seconds.append(timed(partial(ledger.show, "requirements", **question)))
        (row,) = ledger.show("requirements", **question).rows
        assert min(row["contribution"], row["charges"]) > 0, row
    return seconds


def main(options: Namespace) -> None:
    market.write_roster(options.accounts)
    Path("rules.toml").write_text(RULES)
    with Ledger("ledger.db") as ledger:
        ledger.init()
        ledger.run("user grant", user="committee", role="risk-committee")
        ledger.run("rules propose", file="rules.toml", reason="So that every month is charged")
        ledger.run("rules adopt", proposal="R1", reason="Synthetic", actor="committee")
        ledger.import_files("members.csv", "accounts.csv")
        decided = []
        for month in (FIRST + step for step in range(-3, 20)):
            if month >= FIRST:
                decided.append(ledger.run("month run", month=str(month)).positions[-1])
            if len(decided) in (2, 20):
                seconds = ask(ledger, len(decided), decided[0], decided[-1])
                show_times(f"One member's figures, {len(decided)} months of history", seconds)
            market.write_fund_inputs(month)
            ledger.import_files("daily.csv", "stress.csv")
            if FIRST - 1 <= month < FIRST + 19:
                market.write_snapshots(options.accounts, month)
                ledger.import_files("snapshots.csv")
    print(f"  The ledger of 20 months takes {Path('ledger.db').stat().st_size / 1e6:,.0f} MB.")
