"""Builds an operated ledger of format 1. It must be run by the Python of an installation of release 0.1.0.

Run it from `scripts`, as: python -m benchmarks.released FOLDER [--months N] [--accounts N]
"""

import argparse
import sys
from datetime import date
from pathlib import Path
from types import SimpleNamespace

from clearledger.domain import calendar, times

# The synthetic data takes its months and its trading days from modules that had other names in that release.
sys.modules["clearledger.domain.values.times"] = times
sys.modules["clearledger.domain.calendar.days"] = SimpleNamespace(Calendar=lambda holidays: holidays())
sys.modules["clearledger.domain.calendar.format_1"] = SimpleNamespace(
    format_1_holidays=lambda _: calendar.Calendar(calendar.EXCHANGES)
)

from benchmarks import market, operated  # noqa: E402


class ReleasedOperator(operated.Operator):
    def occasional_work(self, day: date, number: int) -> None:
        """That release can correct a fact, but has no command to retract an entry or to follow a correction through."""
        month = times.Month.of(day)
        if number == 9 and month.number % 3 == 1:
            self.correct_a_snapshot(market.days_of(month - 1)[3])
        if number == 16:
            self.correct_a_margin(market.days_of(month - 1)[5])


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--months", type=int, default=24)
    parser.add_argument("--accounts", type=int, default=200)
    options = parser.parse_args()
    print(operated.build(options.folder / "format-1", options.accounts, options.months, ReleasedOperator))
