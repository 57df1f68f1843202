"""Builds a ledger that was operated day by day, through the public interface. It resumes where it stopped.

Run it alone, from `scripts`, as: python -m benchmarks.operated FOLDER [--months N] [--accounts N]
"""

import argparse
import sqlite3
import time
from collections.abc import Callable
from contextlib import chdir, closing
from datetime import date, datetime
from pathlib import Path

import polars as pl
from benchmarks import day_files, market

from clearledger import Ledger, Outcome
from clearledger.domain.values.times import CENTRAL, Month

FIRST = Month(2020, 11)
SHORT_MONTHS = 6
RULES = "[intraday]\neffective = 2020-01-01\nin_force = true\n"
MORNING = [minute for minute in market.MINUTES if minute <= 12 * 60 + 10]
AFTERNOON = market.MINUTES[len(MORNING) :]
MERGED, SURVIVOR, MERGER = "M109", "M108", date(2021, 1, 15)


def members_on(day: date) -> list[str]:
    return [member for member in market.MEMBERS if member != MERGED or day < MERGER]


class Operator:
    """The staff of a synthetic clearing house. Its files go in the working folder."""

    def __init__(self, ledger: Ledger, accounts: int) -> None:
        self.ledger = ledger
        self.accounts = accounts
        self.now = self._last_known()
        self._unpaid: list[str] = []

    def _last_known(self) -> datetime:
        return self.ledger.show("users", known_at=self.ledger.show("users").position).known_at

    def at(self, day: date, clock: str, work: Callable[..., object], *arguments: object) -> None:
        """Work from before the ledger's last entry was done by an earlier run."""
        then = datetime.fromisoformat(f"{day}T{clock}").replace(tzinfo=CENTRAL)
        if then >= self.now:
            self.now = then
            work(*arguments)

    def run(self, command: str, **fields: object) -> Outcome:
        return self.ledger.run(command, at=self.now, **fields)

    def send(self, rows: pl.DataFrame, **options: str) -> None:
        rows.write_parquet("feed.parquet", compression="uncompressed")
        self.ledger.import_files("feed.parquet", at=self.now, **options)

    def open_books(self) -> None:
        market.write_roster(self.accounts)
        Path("rules.toml").write_text(RULES)
        self.run("user grant", user="committee", role="risk-committee")
        self.run("rules propose", file="rules.toml", reason="So that every month is charged")
        self.run("rules adopt", proposal="R1", reason="Synthetic", actor="committee")
        self.ledger.import_files("members.csv", "accounts.csv", at=self.now)

    def load_look_back(self) -> None:
        days = [day for step in (3, 2, 1) for day in market.days_of(FIRST - step)]
        self.send(pl.concat(day_files.daily(market.MEMBERS, day) for day in days))
        self.send(pl.concat(day_files.stress(market.MEMBERS, day) for day in days))
        for day in market.days_of(FIRST - 1):
            self.send(day_files.snapshots(self.accounts, day, market.MINUTES))

    def operate(self, month: Month) -> None:
        days = market.days_of(month)
        self.at(days[0], "06:00", self.run_month, month)
        for number, day in enumerate(days):
            self.at(day, "07:00", self.open_day, day)
            self.at(day, "12:15", self.review, day, MORNING)
            self.at(day, "12:50", self.pay)
            self.at(day, "18:35", self.review, day, AFTERNOON)
            self.at(day, "20:00", self.test_fund, day, number)
            self.at(day, "20:40", self.pay)
            self.at(day, "21:00", self.occasional_work, day, number)

    def run_month(self, month: Month) -> None:
        self.run("month run", month=str(month))
        if month.number == (FIRST - 1).number:
            self.run("intraday annual-review", reason="No change is needed")

    def open_day(self, day: date) -> None:
        self.run("call release", date=day)
        rows = self.ledger.show("contributions", as_of=self.now).rows
        self.send(day_files.deposits({row["member"]: float(row["contribution"]) for row in rows}, day))

    def review(self, day: date, minutes: list[int]) -> None:
        self.send(day_files.snapshots(self.accounts, day, minutes))
        self.decide(self.run("intraday review", date=day))

    def decide(self, found: Outcome) -> None:
        """Most open breaches are called. One in five is declined, and one in ten locked up."""
        for row in found.rows:
            if row["status"] != "open":
                continue
            lot = int(row["amount"]) % 10
            if lot < 2:
                self.run("call decline", breach=row["id"], reason="The positions have been closed")
            elif lot == 2 and row["account"]:
                self.run("call lock-up", breach=row["id"], reason="Excess collateral covers it")
            else:
                self.run("call issue", breach=row["id"])
                self._unpaid.append(f"C-{row['id']}")

    def pay(self) -> None:
        while self._unpaid:
            self.run("call pay", call=self._unpaid.pop())

    def test_fund(self, day: date, number: int) -> None:
        """Each month has two rough days. Twice a year, one is so rough that the fund is raised in place of calls."""
        is_resized = number == 12 and day.month % 6 == 0
        roughness = {4: 1.3, 12: 1.45}.get(number, 1)
        self.send(day_files.daily(members_on(day), day))
        self.send(day_files.stress(members_on(day), day, 1.8 if is_resized else roughness))
        found = self.run("fund test", date=day)
        if is_resized:
            for row in found.rows:
                if row["status"] == "open":
                    self.run("call decline", breach=row["id"], reason="The fund will be raised")
        else:
            self.decide(found)
        self.run("fund resize", date=day)

    def occasional_work(self, day: date, number: int) -> None:
        """Each month has its slips and their repairs. The last slip waits until the next month to be dealt with."""
        month = Month.of(day)
        if day == MERGER:
            self.run("member merge", member=MERGED, into=SURVIVOR, effective=day, reason="Notice of merger")
        if number == 1 and month.number == 2:
            account = market.names(self.accounts)[day.year % 100]
            self.run("account transfer", account=account, to="M100", effective=day, reason="The book was sold")
        if number == 2:
            self.follow_through(is_upheld=month.number % 3 == 0)
        if number == 6:
            self.take_back("call.paid", "The wire was keyed on the wrong call")
        if number == 8:
            self.take_back("call.locked-up", "The collateral was not free")
        if number == 9 and month.number % 3 == 1:
            self.correct_a_snapshot(market.days_of(month - 1)[3])
            self.follow_through(is_upheld=False)
        if number == 16:
            self.correct_a_margin(market.days_of(month - 1)[5])

    def take_back(self, kind: str, reason: str) -> None:
        """Retracts the day's last entry of a kind."""
        rows = self.ledger.history(kind=kind, since=self.now.date()).rows
        if not rows:
            return
        self.run("retract", position=rows[-1]["position"], reason=reason)
        self.clear_up()

    def clear_up(self) -> None:
        """Deals with the breaches and calls that a repair has left."""
        for task in self.ledger.show("due", as_of=self.now).rows:
            if task["kind"] == "open-breach":
                self.run("call decline", breach=task["subject"], reason="The positions have been closed")
            if task["kind"] == "overdue-call":
                self.run("call pay", call=task["subject"], paid_at=task["due"])

    def correct_a_snapshot(self, day: date) -> None:
        row = day_files.snapshots(self.accounts, day, [11 * 60 + 30]).head(1)
        self.send(row.with_columns(pl.col("risk_increase").abs() * 3), correct="A price was stale")

    def correct_a_margin(self, day: date) -> None:
        row = day_files.daily(members_on(day), day).head(1)
        self.send(row.with_columns(pl.col("total_risk") * 2), correct="A hedge was counted twice")

    def follow_through(self, is_upheld: bool) -> None:
        if is_upheld:
            for row in self.ledger.show("due", as_of=self.now).rows:
                if row["kind"] == "out-of-date":
                    self.run("uphold", position=row["subject"], reason="The difference is too small to matter")
                    break
        self.run("redecide", reason="After the correction")
        self.clear_up()


def ledger_file(folder: Path, accounts: int, months: int) -> Path:
    return folder / f"{accounts}-accounts" / f"{months}-months.db"


def build(folder: Path, accounts: int, months: int) -> Path:
    """Returns the ledger, and keeps a copy of it at six months. One that is already built is left as it is."""
    file = ledger_file(folder.resolve(), accounts, months)
    if file.exists():
        return file
    file.parent.mkdir(parents=True, exist_ok=True)
    unfinished = file.with_suffix(".unfinished")
    with chdir(file.parent), Ledger(unfinished, actor="officer") as ledger:
        if not unfinished.exists():
            ledger.init(backfill_from=(FIRST - 1).last_day)
        operator = Operator(ledger, accounts)
        operator.at((FIRST - 1).last_day, "22:00", operator.open_books)
        operator.at((FIRST - 1).last_day, "23:00", operator.load_look_back)
        for done in range(1, months + 1):
            month = FIRST + (done - 1)
            if month < Month.of(operator.now.date()):
                continue
            start = time.process_time()
            operator.operate(month)
            print(f"  Month {done} of {months} took {time.process_time() - start:.1f} s of processor time.", flush=True)
            if done == SHORT_MONTHS < months:
                copy(unfinished, file.with_name(f"{done}-months.db"))
        for name in ("feed.parquet", "rules.toml", "members.csv", "accounts.csv"):
            Path(name).unlink(missing_ok=True)
    return unfinished.rename(file)


def copy(source: Path, target: Path) -> None:
    with closing(sqlite3.connect(source)) as old, closing(sqlite3.connect(target)) as new:
        old.backup(new)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--months", type=int, default=60)
    parser.add_argument("--accounts", type=int, default=8000)
    options = parser.parse_args()
    print(build(options.folder, options.accounts, options.months))
