"""Observations and views at one moment, as a folder of Parquet files for DuckDB or Spark."""

import json
from pathlib import Path

import polars as pl

from clearledger.adapters.audit.observations import OBSERVATIONS
from clearledger.adapters.output.folders import new_folder
from clearledger.adapters.output.parquet import to_parquet
from clearledger.adapters.output.values import to_json
from clearledger.commands.context import Progress
from clearledger.commands.outcome import Outcome
from clearledger.domain.values.wording import count
from clearledger.projections.audit import history
from clearledger.projections.audit.state import state_at
from clearledger.projections.document import Table
from clearledger.projections.moment import Moment


def export_tables(moment: Moment, folder: Path, progress: Progress) -> Outcome:
    with new_folder(folder) as draft:
        notes = _write(moment, draft, progress)
        files = sum(1 for _ in draft.rglob("*.parquet"))
    return Outcome("export", f"{count(files, 'Parquet file')} written to {folder}.", notes=tuple(notes))


def _write(moment: Moment, folder: Path, progress: Progress) -> list[str]:
    for name, observations in OBSERVATIONS.items():
        days = observations.days(moment)
        for done, day in enumerate(days):
            progress(f"Writing days of {name}", done, len(days))
            partition = folder / name / f"date={day}"
            partition.mkdir(parents=True)
            pl.concat(observations.frames(moment, day)).write_parquet(partition / "0.parquet")
    tables, notes = state_at(moment, None)
    (folder / "views").mkdir()
    for name, table in tables.items():
        (folder / "views" / f"{name}.parquet").write_bytes(to_parquet(table))
    events = history.history(moment.facts, history.HistoryFilters())
    (folder / "history.parquet").write_bytes(to_parquet(Table(history.COLUMNS, events)))
    about = {"as_of": moment.as_of, "known_at": moment.known_at, "position": moment.log.position}
    text = json.dumps(to_json(about | {"restated": moment.restated}), indent=2) + "\n"
    (folder / "about.json").write_bytes(text.encode())
    return notes
