"""Observations and views at one moment, as a folder of Parquet files for DuckDB or Spark."""

import json
import shutil
from collections.abc import Callable, Iterator
from datetime import date
from pathlib import Path
from uuid import uuid4

import numpy as np
import polars as pl

from clearledger.adapters.output.frames import INSTANT
from clearledger.adapters.output.parquet import hundredths, to_parquet
from clearledger.adapters.output.values import to_json
from clearledger.adapters.store.schema import microseconds
from clearledger.adapters.store.syncing import sync_folder, sync_tree
from clearledger.commands.context import Progress
from clearledger.commands.outcome import Outcome
from clearledger.domain.events import Event
from clearledger.domain.fund.measures import DAILY_COLUMNS, DailyRecorded
from clearledger.domain.fund.stress import StressRecorded
from clearledger.domain.intraday.snapshots import SnapshotObserved
from clearledger.domain.refusal import Code, Refusal
from clearledger.domain.values.columns import ABSENT, integers
from clearledger.domain.values.times import day_of
from clearledger.domain.values.wording import count
from clearledger.projections.audit import history
from clearledger.projections.audit.state import state_at
from clearledger.projections.document import Table
from clearledger.projections.fund.daily import measures_on
from clearledger.projections.fund.size import stress_on
from clearledger.projections.intraday.snapshots import snapshots_on
from clearledger.projections.log import Search
from clearledger.projections.moment import Moment


def export_tables(moment: Moment, folder: Path, progress: Progress) -> Outcome:
    """Writes to a temporary folder and then renames it, so that the export appears whole or not at all."""
    if folder.exists() and (not folder.is_dir() or any(folder.iterdir())):
        raise Refusal(Code.CANNOT_WRITE, f"{folder} exists, and is not an empty folder.", "Name a new folder.")
    draft = folder.absolute().with_name(f".{uuid4().hex}.tmp")
    try:
        draft.mkdir()
        notes = _write(moment, draft, progress)
        files = sum(1 for _ in draft.rglob("*.parquet"))
        sync_tree(draft)
        if folder.exists():
            shutil.copymode(folder, draft)
            # Windows cannot rename a folder over another, even an empty one.
            folder.rmdir()
        draft.replace(folder)
        sync_folder(draft.parent)
    except OSError as error:
        cause = f"{folder} cannot be written: {error.strerror or error}."
        raise Refusal(Code.CANNOT_WRITE, cause, "Check the free space, or name another folder.") from None
    finally:
        shutil.rmtree(draft, ignore_errors=True)
    return Outcome("export", f"{count(files, 'Parquet file')} written to {folder}.", notes=tuple(notes))


def _write(moment: Moment, folder: Path, progress: Progress) -> list[str]:
    for name, (kind, frames) in _OBSERVATIONS.items():
        entries = moment.log.index_entries(Search([kind.kind], effective_until=moment.as_of))
        days = sorted({day_of(entry.effective) for entry in entries})
        for done, day in enumerate(days):
            progress(f"Writing days of {name}", done, len(days))
            partition = folder / name / f"date={day}"
            partition.mkdir(parents=True)
            pl.concat(frames(moment, day)).write_parquet(partition / "0.parquet")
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


_OBSERVATIONS: dict[str, tuple[type[Event], Callable[[Moment, date], Iterator[pl.DataFrame]]]] = {
    "snapshots": (SnapshotObserved, _snapshots),
    "daily": (DailyRecorded, _daily),
    "stress": (StressRecorded, _stress),
}
