"""A ledger with short ways to give it facts, for tests."""

import csv
import shlex
from contextlib import contextmanager
from datetime import date, timedelta
from decimal import Decimal
from pathlib import Path
from uuid import uuid4

import holidays
import pytest
from click.testing import CliRunner
from column_types import disagreements

from clearledger import Ledger, Refusal
from clearledger.adapters.cli.main import program

NOW = "2026-12-01T18:00:00Z"
ROOT = Path(__file__).parents[2]
CLOSED = holidays.financial_holidays("NYSE", years=range(2017, 2028))


def trading_days(first_month, last_month=None):
    day, days = date.fromisoformat(f"{first_month}-01"), []
    while f"{day:%Y-%m}" <= (last_month or first_month):
        if day.weekday() < 5 and day not in CLOSED:
            days.append(day)
        day += timedelta(days=1)
    return days


def billions(text):
    return Decimal(text) * 10**9


def write_csv(rows, name=None):
    path = Path(name or f"{uuid4().hex[:8]}.csv")
    with path.open("w", newline="", encoding="utf-8") as file:
        writer = csv.DictWriter(file, list({column: None for row in rows for column in row}))
        writer.writeheader()
        writer.writerows(rows)
    return path


def cli(words):
    return CliRunner().invoke(program, shlex.split(words), catch_exceptions=False, prog_name="clearledger")


def walk(step):
    yield step
    for each in step.steps:
        yield from walk(each)


def well_typed(table):
    assert disagreements(table) == []
    return table


class House(Ledger):
    def __init__(self, location="ledger.db", backfill_from=None, rulebook=None, new=True):
        super().__init__(location, actor="founder")
        if new:
            self.init(backfill_from=backfill_from, rulebook=rulebook)
        self.at = backfill_from and f"{backfill_from}T09:00"

    def show(self, view, **question):
        """Whatever rows a test of a rule brings about must be of their declared types."""
        return well_typed(super().show(view, **question))

    def convert(self, positions, **options):
        return well_typed(super().convert(positions, **options))

    def replay(self, proposal=None, **options):
        study = super().replay(proposal, **options)
        for table in study.tables.values():
            well_typed(table)
        return study

    def do(self, command, /, **fields):
        return self.run(command, **{"at": self.at, **fields})

    def load(self, rows, **options):
        return self.do("import", file=write_csv(rows), **options)

    def members(self, *names, **columns):
        return self.load([{"member": m, "name": f"Member {m}", "admitted": "2015-01-02", **columns} for m in names])

    def accounts(self, member, *names, **columns):
        rows = [{"account": a, "member": member, "type": "firm", "opened": "2015-01-02", **columns} for a in names]
        return self.load(rows)

    def daily(self, days, **members):
        """The same measures for each member on every day."""
        return self.load([{"date": day, "member": m, **values} for day in days for m, values in members.items()])

    def snapshots(self, *rows, **options):
        return self.load([dict(zip(("time", "account", "risk_increase"), row, strict=True)) for row in rows], **options)

    def column(self, view, key, name, **question):
        return {row[key]: row[name] for row in self.show(view, **question).rows}

    def contributions(self, **question):
        return self.column("contributions", "member", "contribution", **question)

    @property
    def position(self):
        return self.history(last=1).position

    @contextmanager
    def refuses(self, code, *words):
        """Also checks that the refusal wrote nothing."""
        before = self.position
        with pytest.raises(Refusal) as caught:
            yield
        assert caught.value.code == code, str(caught.value)
        for word in words:
            assert word in str(caught.value)
        assert self.position == before
