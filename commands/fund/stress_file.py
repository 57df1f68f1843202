"""The stress file: each group's exposure in each scenario."""

from collections.abc import Collection, Iterator
from datetime import date
from functools import partial
from typing import get_args

import numpy as np

from clearledger.commands.imports.days import note_odd_days
from clearledger.commands.imports.loading import FileKind, Loading
from clearledger.commands.members.id_kinds import GROUP_IDS
from clearledger.commands.sheets.layout import Column, IdKind, id_column
from clearledger.domain.fund.stress import Purpose, StressRecorded
from clearledger.domain.refusal import Code
from clearledger.domain.values.columns import ABSENT, Columns, Integers, integers
from clearledger.domain.values.text import parse_choice
from clearledger.projections.facts import Facts
from clearledger.projections.fund.size import stress_on
from clearledger.projections.log import Search

PURPOSES: tuple[Purpose, ...] = get_args(Purpose)


def _load(loading: Loading) -> None:
    fix = "Correct the ids, or first import a members file that has the groups. A member with no group is its own."
    loading.require_known("group", loading.facts.members.groups, Code.UNKNOWN_GROUP, fix)
    coded = loading.sheet.coded
    scenarios = sorted(set(coded["scenario"].values))
    groups = sorted(set(coded["group"].values))
    keys = coded["scenario"].ranks() * len(groups) + coded["group"].ranks()
    purposes = coded["purpose"].mapped(PURPOSES.index)
    days = list(coded["date"].groups())
    note_odd_days(loading, (day for day, _ in days))
    for done, (day, indexes) in enumerate(days):
        loading.context.progress("Recording days", done, len(days))
        for number in np.unique(purposes[indexes]).tolist():
            own = indexes[purposes[indexes] == number]
            places, rows, values = loading.distinct_cells(keys[own], own, "exposure")
            names = [(scenarios[place // len(groups)], groups[place % len(groups)]) for place in places.tolist()]
            _load_day(loading, day, PURPOSES[number], names, rows, values)


def _load_day(
    loading: Loading, day: date, purpose: Purpose, names: list[tuple[str, str]], rows: Integers, values: Integers
) -> None:
    held = stress_on(loading.facts.log, day, purpose).cents
    before = integers([held.get(scenario, {}).get(group, ABSENT) for scenario, group in names])
    name_of = dict(zip(rows.tolist(), names, strict=True))
    changed, replaces = loading.changed_cells(
        "exposure", rows, values, before, lambda row: f"{name_of[row][1]} in {name_of[row][0]} on {day}"
    )
    loading.tally(int(changed.sum()), int(replaces.sum()))
    new = [names[index] for index in np.flatnonzero(changed)]
    if new:
        scenarios = [scenario for scenario, _ in new]
        groups = [group for _, group in new]
        columns = Columns.pack(scenario=scenarios, group=groups, exposure=values[changed])
        loading.record(StressRecorded(date=day, purpose=purpose, columns=columns))


def _scenarios_on_record(facts: Facts, _: Collection[str]) -> Iterator[Collection[str]]:
    """Newest first, so that a file with the usual scenarios reads only the last day's results."""
    log = facts.log
    for found in log.index_entries(Search([StressRecorded.kind], newest_first=True)):
        entry = log.retractions.remainder(log.entry(found.position))
        if entry and isinstance(entry.event, StressRecorded):
            yield entry.event.columns.distinct_texts("scenario")


STRESS = FileKind(
    "stress",
    "Each Clearing Member Group's exposure in each stress scenario.",
    (
        Column("date", "The trading day.", "date"),
        id_column("scenario", "The scenario's id.", IdKind(_scenarios_on_record), creates=True),
        Column("purpose", "`sizing` or `sufficiency`.", parse=partial(parse_choice, choices=PURPOSES)),
        id_column("group", "The group, or a member that has none.", GROUP_IDS),
        Column(
            "exposure",
            "The loss beyond margin, in dollars. A negative one counts as zero.",
            "hundredths",
            signed=True,
            unit="money",
        ),
    ),
    _load,
    event=StressRecorded,
    not_divided_by=("member", "account", "sub-account", "time", "run", "product"),
    example={
        "date": "2026-01-15",
        "scenario": "crash",
        "purpose": "sizing",
        "group": "EXAMPLE",
        "exposure": "7500000.00",
    },
)
