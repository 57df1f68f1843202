"""The snapshots file: every account's risk increase, many times a day."""

from dataclasses import replace
from datetime import datetime
from itertools import groupby

import numpy as np

from clearledger.commands.imports.days import note_odd_days
from clearledger.commands.imports.loading import FileKind, Loading
from clearledger.commands.members.id_kinds import ACCOUNT_IDS
from clearledger.commands.sheets.layout import Column, Printed, id_column
from clearledger.commands.sheets.sheet import is_given
from clearledger.domain.intraday.snapshots import Snapshot, SnapshotObserved
from clearledger.domain.values.columns import ABSENT, Columns, Integers, integers
from clearledger.domain.values.times import clock_text, day_of
from clearledger.domain.values.wording import listing
from clearledger.projections.intraday.observation_views import OBSERVATIONS
from clearledger.projections.intraday.snapshots import snapshots_on


def _load(loading: Loading) -> None:
    loading.require_accounts()
    accounts = loading.sheet.coded["account"]
    by_id = loading.facts.accounts.by_id
    numbers = integers([by_id[name].number for name in accounts.values])
    times = list(loading.sheet.coded["time"].groups())
    days = [(day, list(group)) for day, group in groupby(times, lambda item: day_of(item[0]))]
    note_odd_days(loading, (day for day, _ in days))
    for day, of_the_day in days:
        held = {snapshot.time: snapshot for snapshot in snapshots_on(loading.facts, day)}
        observed = (
            _observed(loading, time, indexes, numbers[accounts.codes[indexes]], held.get(time))
            for time, indexes in of_the_day
        )
        loading.record(*filter(None, observed))


def _observed(
    loading: Loading, time: datetime, indexes: Integers, numbers: Integers, held: Snapshot | None
) -> SnapshotObserved | None:
    accounts = loading.sheet.coded["account"]
    forecasts = "baseline" in loading.sheet.hundredths
    if forecasts:
        loading.distinct_cells(numbers, indexes, "baseline")
    numbers, indexes, values = loading.distinct_cells(numbers, indexes, "risk_increase")

    def what(index: int) -> str:
        return f"{accounts.values[accounts.codes[index]]} at {clock_text(time)}"

    raw = held.raw[numbers] if held else np.full(len(numbers), ABSENT)
    changed, replaces = loading.changed_cells("risk_increase", indexes, values, raw, what)
    lapsed = []
    if held:
        lapsed = [number for number in numbers[replaces].tolist() if held.override(number)]
    if lapsed:
        names = listing((loading.facts.accounts.by_number[number].account for number in lapsed), most=5)
        note = f"FRM's exclusion or correction of {names} at {clock_text(time)} lapses. Verify the new value."
        loading.context.notes.append(f"{loading.sheet.name}: {note}")
    if held and forecasts:
        given = loading.sheet.hundredths["baseline"][indexes]
        # Skip rows whose increase changed, which are reported already, and rows on record with no baseline.
        before = held.baselines()[numbers]
        before = np.where(changed | (before == ABSENT), given, before)
        moved, replaced = loading.changed_cells("baseline", indexes, given, before, what)
        changed = changed | moved
        replaces = replaces | replaced
    loading.tally(int(changed.sum()), int(replaces.sum()))
    if not changed.any():
        return None
    columns = {"number": numbers[changed], "risk_increase": values[changed]}
    if forecasts:
        columns["baseline"] = loading.sheet.hundredths["baseline"][indexes[changed]]
    return SnapshotObserved(time=time, columns=Columns.pack(**columns))


def _load_forecasts(loading: Loading) -> None:
    sheet = loading.sheet
    increases = sheet.hundredths["forecast"] - sheet.hundredths["baseline"]
    given = sheet.hundredths.get("risk_increase", increases)
    wrong = sheet.rows[is_given(given) & (given != increases)]
    loading.faults.add_each(wrong, "risk_increase", lambda _: "is not the forecast less the baseline")
    loading.sheet = replace(sheet, hundredths={**sheet.hundredths, "risk_increase": increases})
    _load(loading)


TIME = Column("time", "When the snapshot was taken. Central, unless it has an offset.", "time")
ACCOUNT = id_column("account", "The account's id.", ACCOUNT_IDS)
_INCREASE = Column("risk_increase", "In dollars. It may be negative.", "hundredths", signed=True, unit="money")

SNAPSHOTS = FileKind(
    "snapshots",
    "Each account's risk increase over the prior night's figure. Rows may come late, and in any order.",
    (TIME, ACCOUNT, _INCREASE),
    _load,
    streamed=True,
    event=SnapshotObserved,
    not_divided_by=("sub-account", "scenario", "run", "product"),
    printed=Printed(
        OBSERVATIONS.columns,
        "verified",
        renamed=(("risk_increase", "raw"),),
        note="the raw values are read. Exclusions and corrections come with the view `verifications`.",
    ),
    example={"account": "EXAMPLE-F", "time": "2026-01-15T12:10", "risk_increase": "125000.50"},
)
FORECASTS = FileKind(
    "forecasts",
    "Snapshots given as a forecast and a baseline. The risk increase is their difference.",
    (
        TIME,
        ACCOUNT,
        Column(
            "forecast",
            "The requirement on the positions then held, in dollars.",
            "hundredths",
            signed=True,
            unit="money",
        ),
        Column("baseline", "The prior night's requirement, in dollars.", "hundredths", signed=True, unit="money"),
        replace(_INCREASE, about="If given, it must agree.", required=False),
    ),
    _load_forecasts,
    streamed=True,
    event=SnapshotObserved,
    not_divided_by=("sub-account", "scenario", "run", "product"),
    example={"account": "EXAMPLE-F", "time": "2026-01-15T12:30", "forecast": "9125000.50", "baseline": "9000000.00"},
)
