"""A day's snapshots, measures and stress results as data frames."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from datetime import date, datetime

import numpy as np
import polars as pl

from clearledger.adapters.output.frames import INSTANT
from clearledger.adapters.output.parquet import hundredths
from clearledger.adapters.store.schema import microseconds
from clearledger.domain.events import Event
from clearledger.domain.fund.measures import DAILY_COLUMNS, MONEY_MEASURES, DailyRecorded
from clearledger.domain.fund.stress import StressRecorded
from clearledger.domain.intraday.snapshots import SnapshotObserved
from clearledger.domain.values.columns import ABSENT, integers
from clearledger.domain.values.times import day_of
from clearledger.projections.fund.daily import measures_on
from clearledger.projections.fund.size import stress_on
from clearledger.projections.intraday.snapshots import snapshots_on
from clearledger.projections.log import Search
from clearledger.projections.moment import Moment
from clearledger.projections.schema import DATE, MONEY, QUANTITY, TEXT, TIME, Schema


@dataclass(frozen=True)
class Observations:
    summary: str
    columns: Schema
    """The frames lack `date`, since each is of one day."""
    event: type[Event]
    frames: Callable[[Moment, date], Iterator[pl.DataFrame]]

    def times(self, moment: Moment) -> set[datetime]:
        entries = moment.log.index_entries(Search([self.event.kind], effective_until=moment.as_of))
        return {entry.effective for entry in entries}

    def days(self, moment: Moment) -> list[date]:
        return sorted(set(map(day_of, self.times(moment))))


def _snapshots(moment: Moment, day: date) -> Iterator[pl.DataFrame]:
    accounts = moment.facts.accounts.on(day).by_number
    names = pl.DataFrame({"account": [each.account for each in accounts], "member": [each.member for each in accounts]})
    for snapshot in snapshots_on(moment.facts, day, until=moment.as_of):
        numbers = np.flatnonzero(snapshot.raw != ABSENT)
        yield names[numbers].select(
            pl.lit(microseconds(snapshot.time)).cast(INSTANT).alias("time"),
            pl.all(),
            hundredths("raw", snapshot.raw[numbers]),
            hundredths("verified", snapshot.increases[numbers]),
        )


def _daily(moment: Moment, day: date) -> Iterator[pl.DataFrame]:
    held = measures_on(moment.facts, day)
    keys = {"member": [member for member, _ in held.rows], "account": [account or None for _, account in held.rows]}
    empty = np.full(len(held.rows), ABSENT)
    cells = [hundredths(name, held.cells.get(name, empty)) for name in DAILY_COLUMNS]
    yield pl.DataFrame(keys, schema=dict.fromkeys(keys, pl.String)).with_columns(cells)


def _stress(moment: Moment, day: date) -> Iterator[pl.DataFrame]:
    for purpose in ("sizing", "sufficiency"):
        for scenario, groups in stress_on(moment.log, day, purpose).cents.items():
            frame = pl.DataFrame({"purpose": purpose, "scenario": scenario, "group": list(groups)})
            yield frame.with_columns(hundredths("exposure", integers(list(groups.values()))))


_MEASURES = {name: MONEY if name in MONEY_MEASURES else QUANTITY for name in DAILY_COLUMNS}
OBSERVATIONS = {
    "snapshots": Observations(
        "Each account's risk increase at each snapshot, raw and verified. An excluded value has no `verified`.",
        Schema.of(date=DATE, time=TIME, account=TEXT, member=TEXT, raw=MONEY, verified=MONEY),
        SnapshotObserved,
        _snapshots,
    ),
    "daily": Observations(
        "Each day's measures, by member or by account, after every correction.",
        Schema.of(date=DATE, member=TEXT, account=TEXT, **_MEASURES),
        DailyRecorded,
        _daily,
    ),
    "stress": Observations(
        "Each group's exposure in each scenario, after every correction.",
        Schema.of(date=DATE, purpose=TEXT, scenario=TEXT, group=TEXT, exposure=MONEY),
        StressRecorded,
        _stress,
    ),
}
