"""Parquet files. Each value becomes the text that a CSV file would hold, and is read by the same parsers."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

import polars as pl

from clearledger.adapters.files import limits
from clearledger.adapters.files.bulk import grid_of
from clearledger.adapters.files.cells import BLOCK_ROWS, NUMBERS, Grid, Reading, collect
from clearledger.adapters.files.header import Header, find_header, no_header
from clearledger.commands.sheets.layout import Column, Layout, ReadOptions
from clearledger.domain.refusal import Code, Refusal


@contextmanager
def _scanning(path: Path) -> Iterator[pl.LazyFrame]:
    try:
        yield pl.scan_parquet(path.absolute(), glob=False, hive_partitioning=False)
    except (pl.exceptions.PolarsError, pl.exceptions.PanicException):
        cause = f"{path.name} cannot be read as Parquet with columns of text, numbers, dates and times."
        raise Refusal(Code.BAD_FILE, cause, "Write it again, or save it as CSV.") from None


def parquet_header(path: Path, kinds: Sequence[Layout], options: ReadOptions) -> Header:
    with _scanning(path) as table:
        names = table.collect_schema().names()
        rows = table.select(pl.len()).collect().item()
    header = find_header([names], path.name, kinds, options)
    if not header:
        raise no_header([names], path.name, kinds, options)
    most = limits.most_rows(header.kind)
    if rows > most:
        raise limits.too_large(path.name, f"has over {most:,} rows")
    return header


def _as_text(place: int, kind: pl.DataType, column: Column | None, reading: Reading) -> pl.Expr:
    if place in reading.statements.own_places and not kind.is_nested():
        return pl.nth(place).cast(pl.String).str.strip_suffix(".0")
    if not column:
        return pl.lit(None, pl.String)
    cell = pl.nth(place)
    if kind.is_float():
        if kind != pl.Float64:
            cause = f"{reading.file}, column {column.name}: floats of under 64 bits cannot hold cents."
            raise Refusal(Code.BAD_FILE, cause, "Write it as decimals, or as 64-bit floats.")
        # A column of text with nothing in it is often written as NaN.
        if column.type not in NUMBERS:
            cell = cell.fill_nan(None)
        # As in a workbook, digits past the 15th are binary noise. A whole number may be an id.
        cell = pl.when(cell.abs() < 10**12).then(cell.round_sig_figs(15)).otherwise(cell)
    text = cell.cast(pl.String)
    if kind.is_float():
        text = text.str.strip_suffix(".0")
    if kind.is_numeric() and reading.decimal == "comma":
        text = text.str.replace(".", ",", literal=True)
    return text


def parquet_grids(path: Path, reading: Reading) -> Iterator[Grid]:
    with _scanning(path) as table:
        columns = {place: column for column, place in reading.header.places.items()}
        first = reading.header.row + 1
        kinds = table.collect_schema().dtypes()
        end = first + table.select(pl.len()).collect().item()
        texts = table.select(
            _as_text(at, kind, columns.get(at), reading).alias(f"c{at}") for at, kind in enumerate(kinds)
        )
        for frame in texts.collect_batches(chunk_size=BLOCK_ROWS):
            grid = grid_of(frame, first, reading)
            if grid is None:
                grid = collect(frame.fill_null("").iter_rows(), first, reading)
            yield grid
            first += len(frame)
    # When Polars fails inside a batch, its batches may simply end.
    if first != end:
        cause = f"{path.name} is damaged, or holds an impossible date, at or after row {first:,}."
        raise Refusal(Code.BAD_FILE, cause, "Write it again, or save it as CSV.")
