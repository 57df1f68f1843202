"""Parquet files. Each value becomes the text that a CSV file would hold, and is read by the same parsers."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import polars as pl

from clearledger.adapters.files import limits
from clearledger.adapters.files.bulk import grid_of
from clearledger.adapters.files.cells import BLOCK_ROWS, NUMBERS, Grid, Reading, collect
from clearledger.adapters.files.header import ROWS_SEARCHED, Header, find_header, no_header
from clearledger.adapters.files.parquet_table import ParquetTable
from clearledger.commands.sheets.layout import Column, Layout, ReadOptions
from clearledger.domain.refusal import Code, Refusal


def parquet_header(table: ParquetTable, file: str, kinds: Sequence[Layout], options: ReadOptions) -> Header:
    header = find_header([table.names], file, kinds, options)
    if not header:
        raise no_header([table.names], file, kinds, options)
    unread = set(range(header.width)) - set(header.places.values())
    if unread and not header.printed:
        rows = [table.names, *table.first_words(unread, ROWS_SEARCHED)]
        header = find_header(rows, file, kinds, options) or header
    header = replace(header, asides=[("its metadata", text) for text in table.descriptions()])
    most = limits.most_rows(header.kind)
    if table.rows > most:
        raise limits.too_large(file, f"has over {most:,} rows")
    for column, place in header.places.items():
        if column.type == "time" and table.names[place] in table.int96:
            zone = options.zone or "UTC"
            header.notes.append(f"the column {column.name} is INT96, which Spark writes in UTC. It is read as {zone}.")
    return header


def _as_text(place: int, kind: pl.DataType, column: Column | None, reading: Reading) -> pl.Expr:
    cell = pl.nth(place)
    if not column:
        return cell.cast(pl.String).str.strip_suffix(".0")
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


def parquet_grids(table: ParquetTable, reading: Reading) -> Iterator[Grid]:
    columns = {place: column for column, place in reading.header.places.items()}
    first = reading.header.row + 1
    # Impala and old releases of Hive write local times as INT96, so a zone that is given takes the place of UTC.
    in_utc = [place for place, column in columns.items() if column.type == "time" and not reading.options.zone]
    looked_at = (*reading.statements.own_places, *reading.header.beside.values())
    labels = [place for place in looked_at if table.is_plain(place)]
    places = sorted({*columns, *labels})
    for stretch in table.frames(places, in_utc):
        texts = [pl.lit(None, pl.String)] * len(table.names)
        for number, place in enumerate(places):
            texts[place] = _as_text(number, stretch.dtypes[number], columns.get(place), reading)
        for block in stretch.iter_slices(BLOCK_ROWS):
            frame = block.select(text.alias(f"c{place}") for place, text in enumerate(texts))
            grid = grid_of(frame, first, reading)
            if grid is None:
                grid = collect(frame.fill_null("").iter_rows(), first, reading)
            yield grid
            first += len(frame)
