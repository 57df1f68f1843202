"""What a workbook's number format says about a cell, and the text that the cell is read as."""

import re
from datetime import datetime, time, timedelta
from decimal import Decimal
from functools import lru_cache
from typing import NamedTuple

from openpyxl.styles.numbers import is_date_format, is_timedelta_format
from openpyxl.utils.datetime import MAC_EPOCH, WINDOWS_EPOCH, from_excel

from clearledger.adapters.files.unit_words import DOLLAR, is_rate_label, unit_label

_LONGEST_PATTERN = 255
# Quoted text, an escaped character, a currency in brackets; then padding and other brackets, which show nothing.
_LITERAL = re.compile(r'"([^"]*)"|\\(.)|\[\$([^\]-]*)[^\]]*\]|[_*].|\[[^\]]*\]')
_DIVIDES = re.compile(r"[0#?]\.?,+(?![0#?,])")
# A currency in brackets, with the locale that tells one dollar from another.
_BRACKETED_CURRENCY = re.compile(r"\[\$([^\]-]+)-?([^\]]*)\]")
_HALF_SECOND = timedelta(milliseconds=500)


class CellFormat(NamedTuple):
    is_date: bool = False
    is_duration: bool = False
    zeros: int = 0
    """The width to which it pads a whole number."""
    percent: int = 0
    """What it multiplies by before it adds a percent sign: 100, or 1 if the sign is mere text. Otherwise 0."""
    divides: bool = False
    """It shows thousands or millions of what the cell holds."""
    unit: str = ""
    """A unit such as `M`, written after a number that it does not divide."""
    currency: str = ""
    """A currency other than the US dollar."""


GENERAL = CellFormat()


@lru_cache(maxsize=1024)
def cell_format(pattern: str) -> CellFormat:
    pattern = pattern[:_LONGEST_PATTERN]
    if set(pattern) == {"0"}:
        return CellFormat(zeros=len(pattern))
    if is_date_format(pattern):
        return CellFormat(is_date=True, is_duration=is_timedelta_format(pattern))
    code = _LITERAL.sub("", pattern).partition(";")[0]
    words = _LITERAL.sub(lambda found: "".join(found.groups("")), pattern).partition(";")[0]
    divides = bool(_DIVIDES.search(code))
    labels = re.findall(r"[^\s0#?.,()+-]+", words)
    unit = "" if divides else _unit(labels, pattern)
    percent = 100 if "%" in code else int("%" in words)
    return CellFormat(percent=percent, divides=divides, unit=unit, currency=_currency(labels, pattern))


def _unit(labels: list[str], pattern: str) -> str:
    if '",000"' in pattern:
        return "000"
    return next((label for label in labels if scale_of(label) or (label != "%" and is_rate_label(label))), "")


def scale_of(label: str) -> str | None:
    return next((each.value for each in unit_label(label) if each.topic == "scale"), None)


def _currency(labels: list[str], pattern: str) -> str:
    for sign, locale in _BRACKETED_CURRENCY.findall(pattern):
        if sign == "$" and locale and not locale.upper().endswith(("409", "540A", "-US")):
            return "another country's dollar"
        if sign not in ("$", "US$", "USD"):
            return str(sign)
    for label in labels:
        if any(each.topic == "currency" and each.value != DOLLAR for each in unit_label(label)):
            return label
    return ""


def number_text(stored: str, shown: CellFormat, mark: str, starts_in_1904: bool) -> str:
    """Returns the text that a CSV file would hold for a stored number. What is no number is left for its column."""
    try:
        number = int(stored) if stored.lstrip("-").isdigit() else float(stored)
    except ValueError:
        return stored
    if shown.is_date:
        return _date_text(number, shown, starts_in_1904)
    if isinstance(number, int) and not shown.percent:
        # An id that is stored as a number may be shown with its leading zeros.
        return str(number).zfill(shown.zeros if number >= 0 else 0)
    # A spreadsheet shows 15 digits; any beyond them are binary noise.
    text = f"{float(stored):.15g}"
    if shown.percent:
        # The sign goes with the number, so that 15% is taken neither for dollars nor for 0.15%.
        text = f"{(Decimal(text) * shown.percent).normalize():f}%"
    return text.replace(".", mark)


@lru_cache(maxsize=4096)
def _date_text(serial: float, shown: CellFormat, starts_in_1904: bool) -> str:
    try:
        value = from_excel(serial, MAC_EPOCH if starts_in_1904 else WINDOWS_EPOCH, timedelta=shown.is_duration)
        if isinstance(value, datetime):
            return (value + _HALF_SECOND).isoformat(timespec="seconds")
    except (OverflowError, ValueError):
        return "#VALUE!"
    if isinstance(value, time):
        return (datetime.combine(WINDOWS_EPOCH, value) + _HALF_SECOND).time().isoformat(timespec="seconds")
    return str(value)


def iso_text(stored: str) -> str:
    """Rounds a date that a strict workbook stores as ISO text to the second. It has no zone, whatever it ends in."""
    try:
        value = datetime.fromisoformat(stored.removesuffix("Z"))
        return (value + _HALF_SECOND).isoformat(timespec="seconds")
    except (OverflowError, ValueError):
        return stored
