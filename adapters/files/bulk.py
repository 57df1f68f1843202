"""The fast path for a well-formed block of a large file. It gives up on any other, and the careful path says why."""

import re

import numpy as np
import polars as pl
from numpy.typing import NDArray

from clearledger.adapters.files.cells import TOTAL, Cells, Grid, Reading, names_column
from clearledger.commands.sheets.layout import Column, DecimalMark
from clearledger.domain.values.columns import ABSENT

# Polars' own cast rounds, so it is given only what needs no rounding. The rest goes to our parser.
_PLAIN = {
    None: r"^-?[0-9]{1,13}$",
    "point": r"^-?[0-9]{1,13}(\.[0-9]{1,2}0{0,16})?$",
    "comma": r"^-?[0-9]{1,13}(,[0-9]{1,2}0{0,16})?$",
}
_AMOUNT = r"\$?([1-9][0-9]{0,2}(G[0-9]{3}){1,3}|[0-9]{1,13})(D[0-9]{1,2})?"
_ADORNED = rf"^(-?{_AMOUNT}|\({_AMOUNT}\))$"
_RUN = 4
_MARKS = {"point": (",", "."), "comma": (".", ",")}


def _is_irregular(block: str, separator: str) -> bool:
    """Polars and `csv` differ on a blank first line, a lone carriage return, and a quotation mark within a cell."""
    if block[0] in "\r\n\ufeff" or ("\r" in block and block.count("\r") != block.count("\r\n")):
        return True
    within = f'[^{separator}\r\n"]'
    return '"' in block and (f'{separator} "' in block or bool(re.search(f'"(?<={within}"){within}', block)))


def frame_of(block: str, separator: str, reading: Reading) -> pl.DataFrame | None:
    """A row for each of the block's, blank ones too."""
    if _is_irregular(block, separator):
        return None
    width, last = reading.header.width, max(reading.header.places.values())
    schema = {f"c{place}": pl.String for place in range(width)}
    try:
        frame = pl.read_csv(block.encode(), has_header=False, separator=separator, schema=schema, raise_if_empty=False)
    except (pl.exceptions.PolarsError, UnicodeError):
        return None
    # A short row looks like one with empty cells, so the separators are counted.
    if frame[f"c{last}"].has_nulls():
        blank = max(0, block[len(block.rstrip("\r\n")) :].count("\n") - 1)
        if re.sub('"[^"]*"', "", block).count(separator) < (len(frame) - blank) * (width - 1):
            return None
    return frame


def _figures(cell: pl.Expr, mark: DecimalMark | None, adorned: bool) -> pl.Expr:
    if adorned and mark:
        grouping, decimal = _MARKS[mark]
        pattern = _ADORNED.replace("G", f"[{grouping}]").replace("D", f"[{decimal}]")
        bare = cell.str.replace_many(["$", grouping, ")", "("], ["", "", "", "-"])
        cell = pl.when(cell.str.contains(pattern)).then(bare).otherwise(cell)
    number = cell.str.replace(",", ".", literal=True) if mark == "comma" else cell
    hundredths = number.cast(pl.Decimal(18, 2), strict=False).to_physical().cast(pl.Int64)
    return pl.when(cell.str.contains(_PLAIN[mark])).then(hundredths)


def _coded(texts: pl.Series) -> tuple[list[str], NDArray[np.int32]]:
    # Times come in long runs, and finding those is quicker than hashing each row.
    if len(texts) > _RUN and texts[0] == texts[_RUN]:
        runs = texts.rle().struct.unnest()
        distinct, codes = _hashed(runs["value"])
        return distinct, np.repeat(codes, runs["len"].to_numpy())
    return _hashed(texts)


def _hashed(texts: pl.Series) -> tuple[list[str], NDArray[np.int32]]:
    distinct = texts.unique(maintain_order=True)
    return distinct.to_list(), texts.cast(pl.Enum(distinct)).to_physical().to_numpy().astype(np.int32)


def _cells(column: Column, texts: pl.Series, mark: DecimalMark | None) -> Cells:
    if column.type != "hundredths":
        return Cells(*_coded(texts.fill_null("")))
    figures = texts.to_frame().lazy().select(_figures(pl.first(), mark, adorned=False)).collect().to_series()
    if figures.null_count() > texts.null_count():
        figures = texts.to_frame().lazy().select(_figures(pl.first(), mark, adorned=True)).collect().to_series()
    odd = (figures.is_null() & texts.is_not_null()).arg_true()
    plain = figures.fill_null(ABSENT).to_numpy(writable=True)
    return Cells(*_coded(texts.gather(odd)), plain, odd.to_numpy().astype(np.int64))


def grid_of(frame: pl.DataFrame, first: int, reading: Reading) -> Grid | None:
    rows = frame.with_row_index("row", first)
    if frame["c0"].has_nulls():
        rows = rows.filter(pl.any_horizontal(pl.col(*frame.columns).is_not_null()))
    columns = {column: _cells(column, rows[f"c{at}"], reading.decimal) for column, at in reading.header.places.items()}
    return None if any(_not_data(*each) for each in columns.items()) else Grid(rows["row"].to_numpy(), columns)


def _not_data(column: Column, cells: Cells) -> bool:
    """A sign of a repeated header, a total or a row of spaces, which only the careful path passes over."""
    if not column.required:
        return False
    if column.type in ("date", "time") and any(TOTAL.search(text) for text in cells.texts):
        return True
    return any(not text.strip() or names_column(column, text) for text in cells.texts if not text[-1:].isdigit())
