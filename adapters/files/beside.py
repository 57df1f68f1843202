"""The columns that are looked at and not kept: the day of a time, and those that change what a row means.

Each distinct text, or pair of texts, is handled once, so a large file stays on the fast path.
"""

import re
import shlex
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

from clearledger.adapters.files.cells import Cells, Grid, Reading
from clearledger.adapters.files.guessing import typed
from clearledger.adapters.files.headings import on_one_line
from clearledger.adapters.files.matching import DAY
from clearledger.adapters.files.qualifiers import QUALIFIERS
from clearledger.adapters.files.values import without_spreadsheet_forms
from clearledger.commands.sheets.layout import Column
from clearledger.domain.refusal import Code, Refusal
from clearledger.domain.values.time_text import day_part, parse_day
from clearledger.domain.values.wording import quoted

# A spreadsheet may put its day zero before a time of day.
_CLOCK = re.compile(r"(?:(?:1899-12-3[01]|1900-01-01)[T ]|T)?(\d\d?:\d\d(?!.*\d[-/. ]\w+[-/., ]+\d{2,4}$).*)")
_DIGITS_ALONE = re.compile(r"(\d?\d)(\d\d)|(\d\d)(\d\d)(\d\d)")
_PART_OF_A_DAY = re.compile(r"0?[.,](\d{1,20})")
_MIDNIGHT = re.compile(r"[T ](?:0?0:00(?::00(?:\.0+)?)?(?:Z|\+00:00)?|12:00(?::00)? AM)$", re.IGNORECASE)
_WHOLE = re.compile(r"|-+|all|(?:grand )?total|n/?a|null|none|nan", re.IGNORECASE)
_WHOLE_DAY = re.compile(r"eod|cob|close|end of day|(?:.*[T ])?0?0:00(?::00(?:\.0+)?)?", re.IGNORECASE)
_NOT_FINAL = re.compile(r"prelim|provisional|draft|intraday|what.?if|\b(?:test|uat)\b", re.IGNORECASE)
_MOST_COUNTED = 2**22


def settled(grids: Iterable[Grid], reading: Reading) -> Iterator[Grid]:
    """Yields each block with only the columns that are kept. Refuses a file whose rows are parts of ours."""
    header = reading.header
    qualifying = [column for column in header.beside if column.name in QUALIFIERS]
    dividing = [_Dividing(column, reading) for column in header.beside if column != DAY and column not in qualifying]
    for grid in grids:
        for column in qualifying:
            _require_unqualified(column, grid, reading)
        for each in dividing:
            each.check(grid)
        kept = {column: grid.columns[column] for column in header.places}
        if DAY in header.beside:
            time = next(column for column in kept if column.type == "time")
            kept[time] = _with_days(kept[time], grid.columns[DAY])
        yield replace(grid, columns=kept)


def _require_unqualified(column: Column, grid: Grid, reading: Reading) -> None:
    qualifier = QUALIFIERS[column.name]
    cells = grid.columns[column]
    codes = [code for code, text in enumerate(cells.texts) if re.fullmatch(qualifier.cell, text.strip().lower())]
    if not codes:
        return
    index = np.flatnonzero(np.isin(cells.codes, codes))[0]
    heading = on_one_line(reading.header.cells[reading.header.beside[column]])
    cause = (
        f"{reading.file}, row {grid.rows[index]}: the column {quoted(heading)} holds "
        f"{quoted(cells.texts[cells.codes[index]].strip())}, so {qualifier.effect}. That column is not read."
    )
    ignore = shlex.join(["--ignore", heading])
    raise Refusal(Code.BAD_FILE, cause, f"{qualifier.fix} If it does not change what a row means, give {ignore}.")


def _pairs(left: Cells, right: Cells) -> tuple[list[tuple[str, str]], NDArray[np.int32]]:
    """Returns the distinct pairs of two columns' texts, and for each row the index of its pair among them."""
    width = len(right.texts)
    keys = left.codes.astype(np.int64) * width + right.codes
    if len(left.texts) * width <= _MOST_COUNTED:
        is_present = np.bincount(keys) > 0
        distinct = np.flatnonzero(is_present)
        codes = (np.cumsum(is_present, dtype=np.int32) - 1)[keys]
    else:
        distinct, codes = np.unique(keys, return_inverse=True)
    pairs = [(left.texts[key // width], right.texts[key % width]) for key in distinct.tolist()]
    return pairs, codes.astype(np.int32, copy=False)


def _with_days(times: Cells, days: Cells) -> Cells:
    """Puts its day before each time of day. A time that has a date of its own stays as it is."""
    clocks = {text: time_of_day(text.strip()) for text in times.texts}
    if not any(clocks.values()):
        return times
    day_texts = {text: _day(text.strip()) for text in days.texts}
    pairs, codes = _pairs(times, days)
    texts = [f"{day_texts[day]} {clocks[time]}" if clocks[time] else time for time, day in pairs]
    return Cells(texts, codes)


def _day(text: str) -> str:
    # A cell that is no date is reported later, as part of its time.
    with suppress(ValueError):
        text = without_spreadsheet_forms(DAY, text)
    return _MIDNIGHT.sub("", text)


def time_of_day(text: str) -> str | None:
    """Reads `12:10 PM`, `1210` or a spreadsheet's `0.506944`. Returns None for anything else, such as a whole time."""
    clock = _CLOCK.fullmatch(text[:80])
    if clock:
        return clock[1]
    digits = _DIGITS_ALONE.fullmatch(text)
    if digits:
        return ":".join(filter(None, digits.groups()))
    part = _PART_OF_A_DAY.fullmatch(text)
    if not part:
        return None
    seconds = Fraction(int(part[1]) * 86400, 10 ** len(part[1]))
    if len(part[1]) < 5 and seconds % 60:
        return None
    minutes, second = divmod(round(seconds), 60)
    return f"{minutes // 60}:{minutes % 60:02}:{second:02}"


def _is_on_a_later_day(time: str, day: str) -> bool:
    """A time after its row's day says when the row was written, and not which part of the day it is for."""
    try:
        return parse_day(day_part(time), None) > parse_day(_day(day), None)
    except ValueError:
        return False


class _Dividing:
    """Watches an unread column, such as an account in a daily file, for a cell that makes its row a part."""

    def __init__(self, column: Column, reading: Reading) -> None:
        self._column = column
        self._reading = reading
        self._runs: dict[str, str] = {}

    def check(self, grid: Grid) -> None:
        cells = grid.columns[self._column]
        if not any(map(self._names_a_part, cells.texts)):
            return
        pairs, codes = _pairs(cells, grid.columns[self._compared_with()])
        _, first_rows = np.unique(codes, return_index=True)
        for index in np.sort(first_rows).tolist():
            text, other = pairs[codes[index]]
            if self._names_a_part(text) and self._divides(text.strip(), other.strip()):
                raise self._refusal(int(grid.rows[index]), text.strip())

    def _compared_with(self) -> Column:
        """A run or a time is compared with the row's date or time, and anything else with the row's id."""
        types = ("date", "time") if self._column.name in ("run", "time") else ("text",)
        return [column for column in self._reading.header.places if column.required and column.type in types][-1]

    def _names_a_part(self, text: str) -> bool:
        text = text[:100].strip()
        if self._column.name == "time" and _WHOLE_DAY.fullmatch(text):
            return False
        # Collateral may be an amount, and not a sort.
        if self._column.name == "collateral" and re.fullmatch(r"[$\d,]*[.,]\d+", text):
            return False
        return not _WHOLE.fullmatch(text)

    def _divides(self, text: str, other: str) -> bool:
        if self._column.name == "time":
            return not _is_on_a_later_day(text, other)
        if self._column.name != "run":
            return text != other
        # One run for each day only says where the figures came from.
        return self._runs.setdefault(other, text) != text or bool(_NOT_FINAL.search(text))

    def _refusal(self, row: int, text: str) -> Refusal:
        header = self._reading.header
        heading = on_one_line(header.cells[header.beside[self._column]])
        division = self._column.name
        cause = (
            f"{self._reading.file}, row {row}: the column {quoted(heading)} holds {quoted(text)}, so the row seems "
            f"to be for one {division.replace('collateral', 'sort of collateral')}. "
            f"That column is not read from a {header.kind.name} file, so the row would be taken for the whole."
        )
        fix = f"Give one row for each whole figure, with no column for the {division}."
        if any(column.name == division for column in header.kind.columns):
            fix = f"If it is the {division}, give {typed(division, heading)}."
        ignore = shlex.join(["--ignore", heading])
        return Refusal(Code.BAD_FILE, cause, f"{fix} If it does not change what a row means, give {ignore}.")
