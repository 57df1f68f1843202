"""From cell texts to values. Each distinct text is parsed once, however many rows hold it."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import datetime, timedelta, tzinfo
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from clearledger.adapters.files.amounts import ACCOUNTING_DASH, hundredths_of
from clearledger.adapters.files.cells import Cells, Reading
from clearledger.commands.sheets.layout import Column, DecimalMark, Scale, Unreadable
from clearledger.commands.sheets.problems import Problems
from clearledger.commands.sheets.sheet import Coded
from clearledger.domain.values.columns import ABSENT, Integers
from clearledger.domain.values.numbers import parse_number, shown, unscaled
from clearledger.domain.values.time_text import DateOrder, RepeatedHour, means_no_end, parse_day, parse_instant
from clearledger.domain.values.times import CENTRAL
from clearledger.domain.values.wording import quoted

# A number such as 1,234, whose one mark could be for thousands or for decimals.
_AMBIGUOUS_NUMBER = re.compile(r"[^\d.,]*[1-9]\d{0,2}[.,]\d{3}\D*")
_ERROR = re.compile(r"#N/A|#[A-Z/0]+[!?]|###+")
# A spreadsheet's count of days, from 1954 to 2091.
_SERIAL = re.compile(r"([2-6][0-9]{4})(?:[.,]([0-9]{1,20}))?")
_LAST_SERIAL = "2958465"
_DAY_ZERO = datetime(1899, 12, 30)  # noqa: DTZ001


def _from_serial(serial: re.Match[str], timed: bool) -> str:
    digits = serial[2] or ""
    seconds = Fraction(int(digits or 0) * 86400, 10 ** len(digits))
    if timed and (not digits or (len(digits) < 5 and seconds % 60)):
        raise ValueError(f"{quoted(serial[0])} has too few decimals to give the time: format the column as a time")
    return (_DAY_ZERO + timedelta(days=int(serial[1]), seconds=round(seconds))).isoformat()


def without_spreadsheet_forms(column: Column, text: str) -> str:
    """Refuses a spreadsheet's error, unwraps `="007"`, and turns a serial date into ISO text."""
    if text.startswith("#") and _ERROR.fullmatch(text):
        raise ValueError(f"{quoted(text)} is a spreadsheet's error, and not a value")
    # This is how a CSV file tells Excel to keep an id's leading zeros.
    if text.startswith('="') and re.fullmatch(r'="[^"]*"', text):
        text = text[2:-1].strip()
    if column.type in ("date", "time"):
        serial = _SERIAL.fullmatch(text)
        if serial:
            return _from_serial(serial, column.type == "time")
    return text


def _as_written(text: str) -> str | None:
    """A carried cell is not parsed. Only `="007"` is unwrapped, since that is how a CSV file writes the text 007."""
    if re.fullmatch(r'="[^"]*"', text.strip()):
        text = text.strip()[2:-1]
    return text if text.strip() else None


@dataclass(frozen=True)
class Conventions:
    """How a file writes dates and numbers. A field is None if neither the file nor the user has settled it."""

    dates: DateOrder | None
    decimal: DecimalMark | None
    repeated_hour: RepeatedHour | None = None
    zone: tzinfo | None = None
    scale: Scale | None = None
    round: bool = False

    def parse(self, column: Column, text: str) -> Any:
        if column.carried_as is not None:
            return _as_written(text)
        text = without_spreadsheet_forms(column, text.strip())
        if not text:
            if column.required:
                raise ValueError("is empty")
            return None
        if column.reads_as_empty(text):
            return None
        if column.open_ended and (text == _LAST_SERIAL or means_no_end(text)):
            return None
        if column.type == "date":
            return parse_day(text, self.dates)
        if column.type == "time":
            return parse_instant(text, self.dates, self.repeated_hour, self.zone or CENTRAL)
        if column.type == "ratio":
            return self._ratio(column, text)
        value = text if column.type == "text" else self._number(column, text)
        if column.parse:
            return column.parse(value)
        return value

    def _ratio(self, column: Column, text: str) -> Fraction:
        if text.endswith("%"):
            return Fraction(self._number(column, text[:-1])) / 100
        if column.in_percent:
            return self._bare_percent(column, text)
        above, slash, below = text.partition("/")
        if not slash:
            return Fraction(self._number(column, text))
        divisor = self._number(column, below)
        if not divisor:
            raise ValueError(f"{quoted(text)} divides by zero")
        return Fraction(self._number(column, above)) / Fraction(divisor)

    def _bare_percent(self, column: Column, text: str) -> Fraction:
        """A spreadsheet holds 15% as 0.15 whatever its header says, so a number under 1 could be either."""
        number = Fraction(self._number(column, text))
        if 0 < number < 1:
            either = f"{shown(number):f}% or {shown(number * 100):f}%"
            raise ValueError(f"{quoted(text)} under a header in percent could be {either}: write it with its % sign")
        return number / 100

    def _number(self, column: Column, text: str) -> Any:
        to_the_cent = column.type == "hundredths" or column.unit == "money"
        if to_the_cent and ACCOUNTING_DASH.fullmatch(text):
            text = "0"
        if self.decimal is None and _AMBIGUOUS_NUMBER.fullmatch(text):
            raise ValueError(f"{quoted(text)} could be thousands or decimals: give --decimal point or --decimal comma")
        try:
            number = parse_number(text, decimal_comma=self.decimal == "comma", any_places=to_the_cent)
        except ValueError as error:
            if self.decimal != "comma" and re.search(r",\d\d?\D*$", text):
                raise ValueError(f"{error}. For decimal commas, give --decimal comma") from None
            raise
        if to_the_cent:
            noun = "cent" if column.unit else "hundredth"
            hundredths = hundredths_of(number, column.digits_added(self.scale), self.round, noun)
            number = unscaled(hundredths, 2)
        if number < 0 and not column.signed:
            raise ValueError(f"{shown(Fraction(number), 18):f} is negative")
        if column.type == "hundredths":
            return hundredths
        return number


def mark_shown_by(texts: Iterable[str]) -> DecimalMark | None:
    """Returns the decimal mark that the numbers use, or None if they show neither mark or both."""
    marks: set[DecimalMark] = set()
    for text in texts:
        signs = re.findall(r"[.,]", text)
        if not signs or _AMBIGUOUS_NUMBER.fullmatch(text):
            continue
        last = signs[-1]
        # The last sign is the decimal mark, unless it repeats: then it groups thousands.
        if signs.count(last) == 1:
            marks.add("point" if last == "." else "comma")
        else:
            marks.add("comma" if last == "." else "point")
    if len(marks) != 1:
        return None
    return marks.pop()


def parse_texts(texts: list[str], column: Column, conventions: Conventions) -> tuple[list[Any], dict[int, str]]:
    """Returns each text's value, and the error of each bad text by its index."""
    values: list[Any] = list(texts)
    errors = {}
    codes: Iterable[int] = range(len(texts))
    if column.exact:
        matches = map(re.compile(column.exact).fullmatch, texts)
        codes = [code for code, match in enumerate(matches) if not match]
    for code in codes:
        try:
            values[code] = conventions.parse(column, texts[code])
        except ValueError as error:
            if column.lenient:
                values[code] = Unreadable(texts[code].strip(), str(error))
                continue
            values[code] = None
            errors[code] = str(error)
    return values, errors


def report_errors(
    errors: dict[int, str], column: Column, codes: NDArray[Any], rows: NDArray[Any], problems: Problems
) -> None:
    """Adds a problem for each row that holds one of the bad texts."""
    at = np.flatnonzero(np.isin(codes, list(errors)))
    problems.add_each(rows[at], column.name, lambda n: errors[int(codes[at[n]])])


def figures_of(column: Column, cells: Cells, rows: NDArray[np.uint32], reading: Reading) -> Integers:
    """Returns a column in hundredths. It parses what the fast path left, and checks what the fast path parsed."""
    problems = reading.problems
    conventions = Conventions(None, reading.decimal, scale=reading.options.scale, round=reading.options.round)
    values, errors = parse_texts(cells.texts, column, conventions)
    if errors:
        rows_parsed = rows if cells.unparsed is None else rows[cells.unparsed]
        report_errors(errors, column, cells.codes, rows_parsed, problems)
    figures = Coded(cells.codes, values).mapped(lambda value: ABSENT if value is None else value)
    hundredths = cells.hundredths
    if hundredths is None or cells.unparsed is None:
        return figures
    # The cells just parsed have been checked, so they count as zero in the two checks below.
    hundredths[cells.unparsed] = 0
    if column.required:
        empty = np.flatnonzero(hundredths == ABSENT)
        problems.add_each(rows[empty], column.name, lambda _: "is empty")
    if not column.signed:
        negative = np.flatnonzero((hundredths < 0) & (hundredths != ABSENT))

        def describe(index: int) -> str:
            amount = Fraction(int(hundredths[negative[index]]), 100)
            return f"{shown(amount):f} is negative"

        problems.add_each(rows[negative], column.name, describe)
    hundredths[cells.unparsed] = figures
    return hundredths
