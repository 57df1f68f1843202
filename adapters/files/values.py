"""From cell texts to values. Each distinct text is parsed once, however many rows hold it."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import datetime, timedelta
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from clearledger.adapters.files.cells import Cells, Reading
from clearledger.commands.sheets.layout import Column, DecimalMark
from clearledger.commands.sheets.problems import Problems
from clearledger.commands.sheets.sheet import Coded
from clearledger.domain.values.columns import ABSENT, Integers
from clearledger.domain.values.numbers import parse_number, scaled, shown
from clearledger.domain.values.time_text import DateOrder, RepeatedHour, parse_day, parse_instant
from clearledger.domain.values.wording import quoted

_EITHER_WAY = re.compile(r"[^\d.,]*[1-9]\d{0,2}[.,]\d{3}\D*")
_ERROR = re.compile(r"#N/A|#[A-Z/0]+[!?]|###+")
# A spreadsheet's count of days, from 1954 to 2091.
_SERIAL = re.compile(r"([2-6][0-9]{4})(?:[.,]([0-9]{1,20}))?")
_DAY_ZERO = datetime(1899, 12, 30)  # noqa: DTZ001


def _from_serial(serial: re.Match[str], timed: bool) -> str:
    digits = serial[2] or ""
    seconds = Fraction(int(digits or 0) * 86400, 10 ** len(digits))
    if timed and (not digits or (len(digits) < 5 and seconds % 60)):
        raise ValueError(f"{quoted(serial[0])} has too few decimals to give the time: format the column as a time")
    return (_DAY_ZERO + timedelta(days=int(serial[1]), seconds=round(seconds))).isoformat()


def _plain(column: Column, text: str) -> str:
    """Without what only a spreadsheet would write."""
    if text.startswith("#") and _ERROR.fullmatch(text):
        raise ValueError(f"{quoted(text)} is a spreadsheet's error, and not a value")
    # How a CSV file tells Excel to keep an id's leading zeros.
    if text.startswith('="') and (formula := re.fullmatch(r'="([^"]*)"', text)):
        text = formula[1].strip()
    if column.type in ("date", "time") and (serial := _SERIAL.fullmatch(text)):
        return _from_serial(serial, column.type == "time")
    return text


@dataclass(frozen=True)
class Conventions:
    """None where neither the file nor the user has said."""

    dates: DateOrder | None
    decimal: DecimalMark | None
    repeated_hour: RepeatedHour | None = None

    def parse(self, column: Column, text: str) -> Any:
        if not (text := _plain(column, text.strip())):
            if column.required:
                raise ValueError("is empty")
            return None
        if column.type == "date":
            return parse_day(text, self.dates)
        if column.type == "time":
            return parse_instant(text, self.dates, self.repeated_hour)
        if column.type == "ratio":
            if text.endswith("%"):
                return Fraction(self._number(column, text[:-1])) / 100
            above, slash, below = text.partition("/")
            if not (divisor := self._number(column, below) if slash else 1):
                raise ValueError(f"{quoted(text)} divides by zero")
            return Fraction(self._number(column, above)) / Fraction(divisor)
        value = text if column.type == "text" else self._number(column, text)
        return column.parse(value) if column.parse else value

    def _number(self, column: Column, text: str) -> Any:
        if self.decimal is None and _EITHER_WAY.fullmatch(text):
            raise ValueError(f"{quoted(text)} could be thousands or decimals: give --decimal point or --decimal comma")
        try:
            number = parse_number(text, decimal_comma=self.decimal == "comma")
        except ValueError as error:
            hint = self.decimal != "comma" and re.search(r",\d\d?\D*$", text)
            raise ValueError(f"{error}. For decimal commas, give --decimal comma" if hint else error) from None
        if number < 0 and not column.signed:
            raise ValueError(f"{shown(Fraction(number), 18):f} is negative")
        return scaled(number, 2) if column.type == "hundredths" else number


def mark_shown_by(texts: Iterable[str]) -> DecimalMark | None:
    marks: set[DecimalMark] = set()
    for text in texts:
        if (signs := re.findall(r"[.,]", text)) and not _EITHER_WAY.fullmatch(text):
            # The last sign is the decimal mark, unless it repeats.
            marks.add("point" if (signs[-1] == ".") == (signs.count(signs[-1]) == 1) else "comma")
    return marks.pop() if len(marks) == 1 else None


def parse_texts(texts: list[str], column: Column, conventions: Conventions) -> tuple[list[Any], dict[int, str]]:
    values, errors = [], {}
    for code, text in enumerate(texts):
        try:
            values.append(conventions.parse(column, text))
        except ValueError as error:
            values.append(None)
            errors[code] = str(error)
    return values, errors


def report(errors: dict[int, str], column: Column, codes: NDArray[Any], rows: NDArray[Any], problems: Problems) -> None:
    at = np.flatnonzero(np.isin(codes, list(errors)))
    problems.add_each(rows[at], column.name, lambda n: errors[int(codes[at[n]])])


def figures_of(column: Column, cells: Cells, rows: NDArray[np.uint32], reading: Reading) -> Integers:
    values, errors = parse_texts(cells.texts, column, Conventions(None, reading.decimal))
    if errors:
        report(errors, column, cells.codes, rows if cells.odd is None else rows[cells.odd], reading.problems)
    figures = Coded(cells.codes, values).mapped(lambda value: ABSENT if value is None else value)
    if (plain := cells.plain) is None or cells.odd is None:
        return figures
    plain[cells.odd] = 0
    if column.required:
        empty = np.flatnonzero(plain == ABSENT)
        reading.problems.add_each(rows[empty], column.name, lambda _: "is empty")
    if not column.signed:
        at = np.flatnonzero((plain < 0) & (plain != ABSENT))
        reading.problems.add_each(
            rows[at], column.name, lambda n: f"{shown(Fraction(int(plain[at[n]]), 100)):f} is negative"
        )
    plain[cells.odd] = figures
    return plain
