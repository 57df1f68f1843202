"""The fast path: reads a well-formed block of a large file with Polars.

It returns None for any other block. `cells.collect` then reads that a row at a time, and reports what is wrong.
"""

import re

import numpy as np
import polars as pl
from numpy.typing import NDArray

from clearledger.adapters.files.amounts import NOISE_IN_CENTS
from clearledger.adapters.files.beside import time_of_day
from clearledger.adapters.files.cells import NUMBERS, TOTAL, Cells, Grid, Reading
from clearledger.adapters.files.statements import is_dated
from clearledger.commands.sheets.layout import Column, DecimalMark
from clearledger.domain.values.columns import ABSENT
from clearledger.domain.values.numbers import LARGEST

# Polars' own cast rounds, so it is given only what it can hold. The rest goes to our parser. D is the decimal mark.
_WHOLE = r"^-?[0-9]{1,13}$"
_PLAIN = r"^-?([0-9]{1,13}(D[0-9]{1,20})?|[0-9](D[0-9]{1,17})?[eE][-+]?[0-9]{1,2})$"
# With at most 15 digits, a hundred times the nearest float is within a quarter of the true number of hundredths.
_TO_THE_CENT = r"^-?[0-9]{1,13}([.][0-9]{1,2})?$"
# So many cells are tried first, which spares a pass over a column that is written in some other way.
_SAMPLE = 100
# Amounts are held to this many places of a dollar. A longer one is under $0.000001, and so is noise either way.
_PLACES = 24
_CENT = 10 ** (_PLACES - 2)
_AMOUNT = r"\$?([1-9][0-9]{0,2}(G[0-9]{3}){1,3}|[0-9]{1,13})(D[0-9]{1,20})?"
# An amount with a dollar sign, grouping (G), decimals (D), or brackets for a negative.
_FORMATTED = rf"^(-?{_AMOUNT}|\({_AMOUNT}\))$"
# A column whose first value is still there this many rows later is taken to hold long runs.
_RUN = 4
# The grouping character and the decimal character of each convention.
_MARKS = {"point": (",", "."), "comma": (".", ",")}


def _is_irregular(block: str, separator: str) -> bool:
    """Polars and `csv` differ on a blank first line, a lone carriage return, and a quotation mark within a cell."""
    if block[0] in "\r\n\ufeff":
        return True
    if "\r" in block and block.count("\r") != block.count("\r\n"):
        return True
    if '"' not in block:
        return False
    within = f'[^{separator}\r\n"]'
    return f'{separator} "' in block or bool(re.search(f'"(?<={within}"){within}', block))


def frame_of(block: str, separator: str, reading: Reading) -> pl.DataFrame | None:
    """Splits a block into columns of text, keeping its blank rows. Returns None if Polars might misread it."""
    if _is_irregular(block, separator):
        return None
    width = reading.header.width
    last = max(reading.header.places.values())
    schema = {f"c{place}": pl.String for place in range(width)}
    try:
        frame = pl.read_csv(block.encode(), has_header=False, separator=separator, schema=schema, raise_if_empty=False)
    except (pl.exceptions.PolarsError, UnicodeError):
        return None
    # A short row looks like one with empty cells, so the separators are counted.
    if frame[f"c{last}"].has_nulls():
        ending = block[len(block.rstrip("\r\n")) :]
        blank_rows = max(0, ending.count("\n") - 1)
        separators = re.sub('"[^"]*"', "", block).count(separator)
        if separators < (len(frame) - blank_rows) * (width - 1):
            return None
    return frame


def _unformatted(cell: pl.Expr, mark: DecimalMark) -> pl.Expr:
    grouping, decimal = _MARKS[mark]
    pattern = _FORMATTED.replace("G", f"[{grouping}]").replace("D", f"[{decimal}]")
    bare = cell.str.replace_many(["$", grouping, ")", "("], ["", "", "", "-"])
    return pl.when(cell.str.contains(pattern)).then(bare).otherwise(cell)


def _wide(number: int) -> pl.Expr:
    return pl.lit(number, pl.Int128)


def _is_to_the_cent(texts: pl.Series, column: Column, reading: Reading) -> bool:
    """Whether every cell is empty or a plain number of at most two decimals, which needs no scaling or rounding."""
    if reading.decimal != "point" or column.digits_added(reading.options.scale):
        return False
    return all(part.str.contains(_TO_THE_CENT).all() for part in (texts.head(_SAMPLE), texts))


def _to_hundredths(texts: pl.Series, column: Column, reading: Reading, formatted: bool) -> pl.Series:
    """Does what `amounts.hundredths_of` does, and gives null for any cell that must go to our own parser."""
    if not formatted and _is_to_the_cent(texts, column, reading):
        return (texts.cast(pl.Float64) * 100).round().cast(pl.Int64)
    mark = reading.decimal
    cell = pl.first()
    if formatted and mark:
        cell = _unformatted(cell, mark)
    pattern = _PLAIN.replace("D", f"[{_MARKS[mark][1]}]") if mark else _WHOLE
    number = cell
    if mark == "comma":
        number = cell.str.replace(",", ".", literal=True)
    # Holding more places multiplies the stored integer, which is all that scaling is.
    places = _PLACES + column.digits_added(reading.options.scale)
    exact = number.cast(pl.Decimal(38, places), strict=False).to_physical()
    steps = texts.to_frame().lazy().select(exact=exact, plain=cell.str.contains(pattern))
    size = pl.col("exact").abs()
    steps = steps.with_columns(nearest=(size + _wide(_CENT // 2)) // _wide(_CENT))
    nearest = pl.col("nearest")
    good = pl.col("plain") & (nearest < LARGEST * 100)
    if not reading.options.round:
        good &= (size - nearest * _wide(_CENT)).abs() <= _wide(int(_CENT * NOISE_IN_CENTS))
    hundredths = nearest.cast(pl.Int64) * pl.col("exact").sign().cast(pl.Int64)
    return steps.select(pl.when(good).then(hundredths)).collect().to_series()


def _dictionary_encode(texts: pl.Series) -> tuple[list[str], NDArray[np.int32]]:
    """Returns the distinct texts, and for each row the index of its text among them."""
    # Times come in long runs, and finding those is quicker than hashing each row.
    if len(texts) > _RUN and texts[0] == texts[_RUN]:
        runs = texts.rle().struct.unnest()
        distinct, codes = _encode_by_hash(runs["value"])
        return distinct, np.repeat(codes, runs["len"].to_numpy())
    # Accounts mostly come in the same order at each time, and then only the first round need be hashed.
    period = _period(texts)
    if period:
        distinct, codes = _encode_by_hash(texts.head(period))
        return distinct, np.resize(codes, len(texts))
    return _encode_by_hash(texts)


def _period(texts: pl.Series) -> int | None:
    """Returns a number of rows after which the whole column repeats itself, if its first text shows one."""
    if texts.is_empty():
        return None
    again = (texts == texts[0]).arg_true()
    if len(again) < 2:
        return None
    period: int = again[1]
    return period if (texts[period:] == texts[:-period]).all() else None


def _encode_by_hash(texts: pl.Series) -> tuple[list[str], NDArray[np.int32]]:
    distinct = texts.unique(maintain_order=True)
    if len(distinct) == len(texts):
        return distinct.to_list(), np.arange(len(texts), dtype=np.int32)
    codes = texts.cast(pl.Enum(distinct)).to_physical().to_numpy().astype(np.int32)
    return distinct.to_list(), codes


def _cells(column: Column, texts: pl.Series, reading: Reading) -> Cells:
    if column.type != "hundredths":
        distinct, codes = _dictionary_encode(texts.fill_null(""))
        return Cells(distinct, codes)
    figures = _to_hundredths(texts, column, reading, formatted=False)
    if figures.null_count() > texts.null_count():
        figures = _to_hundredths(texts, column, reading, formatted=True)
    unparsed = (figures.is_null() & texts.is_not_null()).arg_true()
    hundredths = figures.fill_null(ABSENT).to_numpy(writable=True)
    distinct, codes = _dictionary_encode(texts.gather(unparsed))
    return Cells(distinct, codes, hundredths, unparsed.to_numpy().astype(np.int64))


def grid_of(frame: pl.DataFrame, first: int, reading: Reading) -> Grid | None:
    """Numbers the rows from `first` and drops blank ones. Returns None if any row may not be data."""
    rows = frame.with_row_index("row", first)
    if frame["c0"].has_nulls():
        rows = rows.filter(pl.any_horizontal(pl.col(*frame.columns).is_not_null()))
    columns = {column: _cells(column, rows[f"c{at}"], reading) for column, at in reading.header.wanted.items()}
    if any(_may_hold_non_data(column, cells, reading) for column, cells in columns.items()):
        return None
    labels = {at: _first_indexes(rows[f"c{at}"]) for at in reading.statements.own_places}
    return Grid(rows["row"].to_numpy(), columns, labels)


def _first_indexes(texts: pl.Series) -> dict[str, int]:
    indexes = texts.arg_unique()
    return dict(zip(texts.gather(indexes).fill_null(""), indexes, strict=True))


def _may_hold_non_data(column: Column, cells: Cells, reading: Reading) -> bool:
    """Looks for a repeated header, a total, a footnote or a row of spaces, which only the slow path can skip."""
    if not column.required:
        return False
    if column.type not in NUMBERS and not column.ids and _has_a_total(cells.texts):
        return True
    if column.type in ("date", "time") and not all(map(_is_date_or_time, cells.texts)):
        return True
    words = (text for text in cells.texts if not text[-1:].isdigit())
    return any(not text.strip() or reading.header.is_repeated_by(column, text) for text in words)


def _has_a_total(texts: list[str]) -> bool:
    # Looking for the bare word first is many times quicker than the pattern.
    return "total" in "".join(texts).lower() and any(map(TOTAL.search, texts))


def _is_date_or_time(text: str) -> bool:
    return is_dated(text) or bool(time_of_day(text))
