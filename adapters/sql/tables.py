"""The tables that a statement can read, and how each is loaded."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from functools import cache, partial
from typing import Any

import polars as pl

from clearledger.adapters.audit.observations import OBSERVATIONS, Observations
from clearledger.adapters.output.frames import to_polars
from clearledger.adapters.store.supervision import stop_if_cancelled
from clearledger.domain.refusal import Code, Refusal
from clearledger.domain.values.times import day_of
from clearledger.projections.audit import history
from clearledger.projections.audit.timeline import history_columns, history_rows
from clearledger.projections.audit.views import all_views
from clearledger.projections.log import Search
from clearledger.projections.moment import Moment
from clearledger.projections.schema import DATE, POSITION, TEXT, TIME, Schema
from clearledger.projections.view import Filters, Row, View

WITH_HISTORY = ("fund", "contributions", "charges")
# Beyond this many days, reading a view whole is quicker than reading it day by day.
MOST_DAYS_APART = 100
_PAGE = 10_000
_INDEXED = Schema.of(position=POSITION, kind=TEXT, effective=TIME, known=TIME, actor=TEXT, command_id=TEXT)
_TABLES = Schema.of(table_name=TEXT, column_name=TEXT, type=TEXT)


@dataclass(frozen=True)
class Wanted:
    moment: Moment
    parts: Sequence[Any] | None
    """The values of the index's first column that the statement can use. None means all."""
    filters: Filters
    checked: Callable[[Filters], Filters]
    """Reads filters as `show` would."""
    notes: list[str]


@dataclass(frozen=True)
class SqlTable:
    summary: str
    columns: Schema
    load: Callable[[Wanted], Iterator[pl.DataFrame]]
    index: Callable[[Moment], pl.DataFrame] | None = None
    """Gives some of its columns without loading it, so that the statement's conditions can be tried on them."""
    indexed: Sequence[str] = ()
    filters: Mapping[str, str] = field(default_factory=dict)
    """By column, the filter that a condition of equality becomes."""
    needs_filter: bool = False
    """Whether a filter chooses the rows, and does not only narrow them."""


@cache
def sql_tables() -> Mapping[str, SqlTable]:
    tables = {name.replace("-", "_"): _view_table(view) for name, view in all_views().items()}
    for name in WITH_HISTORY:
        view = all_views()[name]
        summary = f"Every row that `{name}` has had, over both times."
        filters = {column: column for column in view.identity if column in view.filters}
        tables[f"{name}_history"] = SqlTable(
            summary, history_columns(view), partial(_both_times, view), filters=filters
        )
    for name, each in OBSERVATIONS.items():
        indexed = [column for column in ("date", "time") if column in each.columns]
        load = partial(_observations, each)
        tables[name] = SqlTable(each.summary, each.columns, load, partial(_observed, each, indexed), indexed)
    summary = "Every event, with who recorded it, when and why."
    tables["history"] = SqlTable(summary, history.COLUMNS, _history, _history_index, _INDEXED)
    tables["tables"] = SqlTable("Each column of each of these tables.", _TABLES, _tables)
    return tables


def _frame(rows: Sequence[Row], columns: Schema) -> pl.DataFrame:
    return to_polars(rows, columns.types)


def _view_table(view: View) -> SqlTable:
    """A view that is of one symbol or action gains a column such as `of_symbol`, by which to name it."""
    filters = {f"of_{name}": name for name in view.filters if view.required}
    columns = Schema.of(**view.columns.types, **dict.fromkeys(filters, TEXT))
    if "quarter" in view.filters:
        filters["quarter"] = "quarter"
    load = partial(_view_rows, view, columns)
    if view.dated_by == "date" and "date" in view.filters:
        return SqlTable(view.summary, columns, load, _every_day, ["date"])
    return SqlTable(view.summary, columns, load, filters=filters, needs_filter=True)


def _view_rows(view: View, columns: Schema, wanted: Wanted) -> Iterator[pl.DataFrame]:
    for name in view.required:
        if name not in wanted.filters:
            cause = f"The {view.name} table is of one {name}."
            raise Refusal(Code.BAD_SQL, cause, f"Add a condition such as WHERE of_{name} = '...'.")
    asked = [dict(wanted.filters)]
    if wanted.parts is not None and len(wanted.parts) <= MOST_DAYS_APART:
        asked = [{"date": day} for day in wanted.parts]
    for filters in asked:
        found = view.answer(wanted.moment, wanted.checked(filters))
        named = {f"of_{name}": filters.get(name) for name in view.filters}
        wanted.notes.extend(found.notes)
        yield _frame([named | row for row in found.rows], columns)


def _every_day(moment: Moment) -> pl.DataFrame:
    return pl.date_range(date(1970, 1, 1), moment.day, eager=True).to_frame("date")


def _both_times(view: View, wanted: Wanted) -> Iterator[pl.DataFrame]:
    yield _frame(history_rows(view, wanted.moment, wanted.filters, stop_if_cancelled), history_columns(view))


def _observed(observations: Observations, columns: Sequence[str], moment: Moment) -> pl.DataFrame:
    rows = [{"date": day_of(time), "time": time} for time in observations.times(moment)]
    return _frame(rows, Schema.of(date=DATE, time=TIME)).select(columns)


def _observations(observations: Observations, wanted: Wanted) -> Iterator[pl.DataFrame]:
    days = observations.days(wanted.moment) if wanted.parts is None else map(date.fromisoformat, wanted.parts)
    for day in days:
        frames = list(observations.frames(wanted.moment, day))
        if frames:
            yield pl.concat(frames).select(pl.lit(day.isoformat()).str.to_date().alias("date"), pl.all())


def _history_index(moment: Moment) -> pl.DataFrame:
    return _frame([row._asdict() for row in moment.log.index_entries(Search(with_retracted=True))], _INDEXED)


def _history(wanted: Wanted) -> Iterator[pl.DataFrame]:
    log = wanted.moment.log
    if wanted.parts is None:
        entries = log.search(Search(with_retracted=True))
    else:
        entries = map(log.entry, sorted(map(int, wanted.parts)))
    page = []
    for entry in entries:
        page.append(history.row_of(log, entry))
        if len(page) == _PAGE:
            yield _frame(page, history.COLUMNS)
            page = []
    yield _frame(page, history.COLUMNS)


def _tables(wanted: Wanted) -> Iterator[pl.DataFrame]:
    rows = [
        {"table_name": name, "column_name": column, "type": str(column_type)}
        for name, table in sql_tables().items()
        for column, column_type in table.columns.types.items()
    ]
    yield _frame(rows, _TABLES)
