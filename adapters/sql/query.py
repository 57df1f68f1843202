"""Runs one statement: loads what it needs, and reads its result back with exact types."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from datetime import date, datetime
from decimal import Decimal
from glob import escape
from typing import Any

import polars as pl

from clearledger.adapters.output.frames import to_polars
from clearledger.adapters.sql.engine import Engine, running_engine
from clearledger.adapters.sql.statement import Mention, mentions_in, selecting
from clearledger.adapters.sql.tables import SqlTable, Wanted, sql_tables
from clearledger.adapters.store.schema import instant
from clearledger.commands.context import Progress
from clearledger.domain.refusal import Code, Refusal, suggestion
from clearledger.domain.values.times import CENTRAL
from clearledger.domain.values.wording import listing
from clearledger.projections.moment import Moment
from clearledger.projections.schema import COUNT, DATE, FLAG, MONEY, NUMBER, TEXT, TIME, ColumnType, Schema
from clearledger.projections.view import Filters, Row

MOST_ROWS = 1_000_000
MOST_BYTES = 200 * 2**20
MOST_ROWS_LOADED = 100_000_000
_FLOATS = ("DOUBLE", "FLOAT")
_WHOLE = ("TINYINT", "SMALLINT", "INTEGER", "BIGINT", "HUGEINT", "UTINYINT", "USMALLINT", "UINTEGER", "UBIGINT")


@dataclass
class Result:
    columns: Schema
    rows: list[Row]
    notes: list[str] = field(default_factory=list)


def run_query(moment: Moment, sql: str, checked: Callable[[Filters], Filters], progress: Progress) -> Result:
    everything = Wanted(moment, None, {}, checked, [])
    with running_engine() as engine:
        mentions = mentions_in(engine, sql, sql_tables())
        for name in sorted({mention.name for mention in mentions}):
            if name not in sql_tables():
                cause = f"There is no table called {name}.{suggestion(name, sql_tables())}"
                raise Refusal(Code.BAD_SQL, cause, "See the tables with `SELECT DISTINCT table_name FROM tables`.")
            own = [mention for mention in mentions if mention.name == name]
            _define(engine, name, sql_tables()[name].columns, _frames(engine, everything, own), progress)
        found = _run(engine, sql)
    result = _typed(found["names"], found["types"], found["rows"])
    result.notes += dict.fromkeys(everything.notes)
    return result


def _run(engine: Engine, sql: str) -> Any:
    found = engine.ask("run", sql=sql, most_rows=MOST_ROWS, most_bytes=MOST_BYTES)
    if "too_large" in found:
        cause = f"The result has more than {MOST_ROWS:,} rows, or more than {MOST_BYTES // 2**20} MB of text."
        raise Refusal(Code.TOO_LARGE, cause, "Add a condition or a LIMIT, or group the rows.")
    return found


def _frames(engine: Engine, everything: Wanted, mentions: list[Mention]) -> Iterator[pl.DataFrame]:
    table = sql_tables()[mentions[0].name]
    parts = _parts_needed(engine, everything.moment, table, mentions)
    asked = []
    for mention in mentions:
        equal = {name: mention.equal_to(column) for column, name in table.filters.items()}
        filters = {name: value for name, value in equal.items() if value}
        if filters not in asked:
            asked.append(filters)
    if {} in asked and len(asked) > 1 and not table.needs_filter:
        # A mention with no filter reads the rows that the others do, and more.
        asked = [{}]
    for filters in asked:
        yield from table.load(replace(everything, parts=parts, filters=filters))


def _parts_needed(engine: Engine, moment: Moment, table: SqlTable, mentions: list[Mention]) -> list[str] | None:
    conditions = [mention.conditions_on(table.indexed) for mention in mentions]
    if not (table.index and all(conditions)):
        return None
    stand_in = f"index_of_{mentions[0].name}"
    path = engine.folder / f"{stand_in}.parquet"
    table.index(moment).write_parquet(path)
    engine.ask("define", name=stand_in, files=escape(str(path)))
    parts: set[str] = set()
    for mention, own in zip(mentions, conditions, strict=True):
        parts.update(
            part for (part,) in _run(engine, selecting(engine, table.indexed[0], stand_in, mention, own))["rows"]
        )
    return sorted(parts)


def _define(engine: Engine, name: str, columns: Schema, frames: Iterator[pl.DataFrame], progress: Progress) -> None:
    folder = engine.folder / name
    folder.mkdir()
    empty = to_polars([], columns.types)
    rows = 0
    try:
        empty.write_parquet(folder / "000000.parquet")
        for number, frame in enumerate(frames, 1):
            progress(f"Loading {name}", number, None)
            rows += len(frame)
            if rows > MOST_ROWS_LOADED:
                cause = f"The statement needs more than {MOST_ROWS_LOADED:,} rows of {name}."
                raise Refusal(Code.TOO_LARGE, cause, "Add a condition on its `date`.")
            frame.select(empty.columns).cast(dict(empty.schema)).write_parquet(folder / f"{number:06}.parquet")  # type: ignore[arg-type]
    except OSError as error:
        cause = f"The table {name} cannot be written to the temporary folder: {error.strerror or error}."
        raise Refusal(Code.CANNOT_WRITE, cause, "Check the free space, or add a condition on its `date`.") from None
    engine.ask("define", name=name, files=f"{escape(str(folder))}/*.parquet")


def _typed(names: list[str], types: list[str], rows: list[list[str | None]]) -> Result:
    unique: list[str] = []
    for name in names:
        candidates = (name, *(f"{name}_{number}" for number in range(2, len(names) + 2)))
        unique.append(next(each for each in candidates if each not in unique))
    declared = {}
    columns = []
    for place, (name, sql_type) in enumerate(zip(unique, types, strict=True)):
        declared[name], values = _column(sql_type, [row[place] for row in rows])
        columns.append(values)
    result = Result(Schema.of(**declared), [dict(zip(unique, row, strict=True)) for row in zip(*columns, strict=True)])
    floats = [name for name, sql_type in zip(unique, types, strict=True) if sql_type in _FLOATS]
    if floats:
        result.notes.append(
            f"Means and quotients are worked out in floating point, so {listing(floats)} may not be exact."
        )
    return result


def _column(sql_type: str, texts: list[str | None]) -> tuple[ColumnType, list[Any]]:
    """A column with a value that our types cannot hold, such as infinity, is left as text."""
    column_type, read = _reader(sql_type)
    try:
        return column_type, [None if text is None else read(text) for text in texts]
    except (ValueError, ArithmeticError):
        return TEXT, list(texts)


def _reader(sql_type: str) -> tuple[ColumnType, Callable[[str], Any]]:
    if sql_type.startswith("DECIMAL(") and sql_type.endswith(")"):
        return (MONEY, Decimal) if sql_type.endswith(",2)") else (NUMBER, _number)
    if sql_type in _FLOATS:
        return NUMBER, _number
    if sql_type in _WHOLE:
        return COUNT, _whole
    readers: dict[str, tuple[ColumnType, Callable[[str], Any]]] = {
        "BOOLEAN": (FLAG, lambda text: text == "true"),
        "DATE": (DATE, date.fromisoformat),
        "TIMESTAMP WITH TIME ZONE": (TIME, lambda text: instant(int(text))),
        "TIMESTAMP": (TIME, lambda text: datetime.fromisoformat(text).replace(tzinfo=CENTRAL)),
    }
    return readers.get(sql_type, (TEXT, str))


def _number(text: str) -> Decimal:
    number = Decimal(text)
    if not number.is_finite() or abs(number.adjusted()) > 18:
        raise ValueError(text)
    return number


def _whole(text: str) -> int:
    if abs(int(text)) >= 2**63:
        raise ValueError(text)
    return int(text)
