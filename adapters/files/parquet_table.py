"""One Parquet file, or a folder of them, as a table whose columns can all be written as text."""

import re
from collections.abc import Collection, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from itertools import groupby
from pathlib import Path

import polars as pl

from clearledger.adapters.files.folders import parquet_files, partition_of
from clearledger.adapters.files.panics import guarded_polars
from clearledger.adapters.files.parquet_structure import checked_int96_columns
from clearledger.domain.refusal import Code, Refusal
from clearledger.domain.values.wording import listing

_ROWS_AT_ONCE = 1_000_000
_AGAIN = "Write it again, or save it as CSV."
_OFFSET = re.compile(r"([+-])([01][0-9]):?([0-5][0-9])")
_DESCRIBING = re.compile(r"units?|scale|currency|ccy|tz|time_?zone|title|description|comment|notes?", re.IGNORECASE)
_IN_A_SECOND = {"ms": 10**3, "us": 10**6, "ns": 10**9}
# The years 1 to 9999, in days from 1970.
_FIRST_DAY, _LAST_DAY = -719_161, 2_932_896
_NOT_A_DATE = "a date outside the years 1 to 9999"


@contextmanager
def _reading(name: str) -> Iterator[None]:
    try:
        with guarded_polars():
            yield
    except (pl.exceptions.PolarsError, pl.exceptions.PanicException, ValueError, OverflowError):
        cause = f"{name} cannot be read as Parquet: it is damaged or cut short, or has a type that is not read."
        raise Refusal(Code.BAD_FILE, cause, _AGAIN) from None


@dataclass(frozen=True)
class _Part:
    name: str
    scan: pl.LazyFrame
    types: dict[str, pl.DataType]
    rows: int
    int96: set[str]


def _part(path: Path, name: str) -> _Part:
    with _reading(name):
        int96 = checked_int96_columns(path)
        scan = pl.scan_parquet(path.absolute(), glob=False, hive_partitioning=False)
        types = dict(scan.collect_schema())
        rows = scan.select(pl.len()).collect().item()
    for column, value in partition_of(path).items():
        # Times are partitioned by their day, which says nothing more.
        repeats_time = column == "date" and isinstance(types.get("time"), pl.Datetime)
        if column not in types and not repeats_time:
            scan = scan.with_columns(pl.lit(value, pl.String).alias(column))
            types[column] = pl.String()
    return _Part(name, scan, types, rows, int96)


class ParquetTable:
    def __init__(self, path: Path) -> None:
        files = list(parquet_files(path))
        self._first_file = files[0].absolute()
        self._parts = [_part(file, file.relative_to(path.parent).as_posix()) for file in files]
        first = self._parts[0]
        self.names = list(first.types)
        self.rows = sum(part.rows for part in self._parts)
        self.int96 = {name for part in self._parts for name in part.int96}
        for part in self._parts:
            differing = sorted(part.types.keys() ^ first.types.keys())
            if differing:
                cause = f"{first.name} and {part.name} are not one table: only one has {listing(differing, most=5)}."
                raise Refusal(Code.BAD_FILE, cause, "Name each kind's own folder or file.")

    def is_plain(self, place: int) -> bool:
        """Whether each row of the column holds a single value."""
        return not self._parts[0].types[self.names[place]].is_nested()

    def first_words(self, places: Collection[int], count: int) -> list[list[str]]:
        """The first rows, with only those of these columns filled in that hold text."""
        part = self._parts[0]
        texts = [place for place in places if part.types[self.names[place]] in (pl.String, pl.Categorical, pl.Enum)]
        if not texts:
            return []
        with _reading(part.name):
            first = part.scan.select(pl.nth(texts)).head(count).collect().rows()
        rows = [dict(zip(texts, cells, strict=True)) for cells in first]
        return [[row.get(place) or "" for place in range(len(self.names))] for row in rows]

    def descriptions(self) -> list[str]:
        """What the first file's metadata says of its contents, as lines such as `units: USD millions`."""
        with _reading(self._parts[0].name):
            metadata = pl.read_parquet_metadata(self._first_file)
        return [f"{key}: {value}" for key, value in metadata.items() if _DESCRIBING.fullmatch(key)]

    def frames(self, places: Collection[int], in_utc: Collection[int]) -> Iterator[pl.DataFrame]:
        """Yields the columns at these places, a stretch of rows at a time. Dates, times and bytes come as text.

        An INT96 column is given the zone UTC if its place is among `in_utc`.
        """
        utc_names = {self.names[place] for place in in_utc}
        for part, stored in self._stretches(places):
            with _reading(part.name):
                plain = pl.DataFrame([_plain(each, each.name in part.int96 & utc_names, part.name) for each in stored])
            yield plain

    def _stretches(self, places: Collection[int]) -> Iterator[tuple[_Part, pl.DataFrame]]:
        """Joins small files of the same types, since each block costs the same time to set up."""
        for _, alike in groupby(self._parts, key=lambda part: (part.types, part.int96)):
            held: list[pl.DataFrame] = []
            for part in alike:
                order = list(part.types)
                wanted = part.scan.select(pl.nth(order.index(self.names[place])) for place in places)
                for start in range(0, part.rows, _ROWS_AT_ONCE):
                    with _reading(part.name):
                        held.append(wanted.slice(start, _ROWS_AT_ONCE).collect())
                        if len(held[-1]) != min(_ROWS_AT_ONCE, part.rows - start):
                            raise ValueError("rows are missing")
                    if sum(map(len, held)) >= _ROWS_AT_ONCE:
                        yield part, pl.concat(held)
                        held = []
            if held:
                yield part, pl.concat(held)


def _plain(column: pl.Series, in_utc: bool, file: str) -> pl.Series:
    if isinstance(column.dtype, pl.BaseExtension):
        column = column.ext.storage()
    kind = column.dtype
    if isinstance(kind, pl.Datetime | pl.Date):
        return _dates_as_text(column, in_utc)
    if kind.is_numeric():
        return column
    place = f"{file}, column {column.name}"
    if kind.is_nested() or kind == pl.Duration:
        what = "lengths of time" if kind == pl.Duration else "lists or records"
        cause = f"{place}: it holds {what}, where each row needs one text, number, date or time."
        raise Refusal(Code.BAD_FILE, cause, "Write it with one plain value in each row.")
    try:
        return column.cast(pl.String)
    except pl.exceptions.PolarsError:
        raise Refusal(Code.BAD_FILE, f"{place}: it holds bytes that are not UTF-8 text.", _AGAIN) from None


def _dates_as_text(column: pl.Series, in_utc: bool) -> pl.Series:
    """Writes each distinct value once. One that Polars would panic on becomes words, for its row to be refused."""
    kind = column.dtype
    counts = column.to_physical().cast(pl.Int64)
    distinct = counts.drop_nulls().unique()
    in_a_day = 86_400 * _IN_A_SECOND[kind.time_unit] if isinstance(kind, pl.Datetime) else 1
    sound = distinct.filter((distinct // in_a_day).is_between(_FIRST_DAY, _LAST_DAY))
    if isinstance(kind, pl.Datetime):
        texts = _time_texts(sound.cast(pl.Datetime(kind.time_unit)), kind.time_zone or ("UTC" if in_utc else None))
    else:
        texts = sound.cast(pl.Date).cast(pl.String)
    if isinstance(kind, pl.Datetime) and kind.time_unit == "ns":
        # Polars reads any INT96 after 2262 as the last time that it can hold. Such a date stands for "never".
        texts = texts.set(sound == 2**63 - 1, "9999-12-31")
    unsound = pl.when(pl.first().is_not_null()).then(pl.lit(_NOT_A_DATE))
    as_text = pl.first().replace_strict(sound, texts, default=unsound, return_dtype=pl.String)
    return counts.to_frame().select(as_text).to_series().alias(column.name)


def _time_texts(times: pl.Series, zone: str | None) -> pl.Series:
    """The times are in UTC if there is a zone. They are written in that zone, since a date column needs its day."""
    if zone is None:
        return times.cast(pl.String)
    offset = _OFFSET.fullmatch(zone)
    if offset:
        sign, hours, minutes = offset.groups()
        local = times.dt.offset_by(f"{sign.strip('+')}{int(hours) * 60 + int(minutes)}m")
        return local.cast(pl.String) + f"{sign}{hours}:{minutes}"
    instants = times.dt.replace_time_zone("UTC")
    # A zone that nobody knows does not change the instant.
    with suppress(pl.exceptions.PolarsError):
        instants = instants.dt.convert_time_zone(zone)
    return instants.cast(pl.String)
