"""What a workbook's cell holds, and the number format that shows it."""

from datetime import date, datetime
from decimal import Decimal
from typing import Any, NamedTuple

from clearledger.adapters.output.values import decimal_places
from clearledger.domain.values.times import CENTRAL
from clearledger.projections.schema import SHARE, TIME, ColumnType

# A spreadsheet keeps this many digits of a number.
SPREADSHEET_DIGITS = 15
_TIME_FORMAT = "yyyy-mm-dd hh:mm:ss"
# A number that is too wide for its column is shown as ####.
LEAST_WIDTHS = {TIME: len(f"{_TIME_FORMAT}.000"), SHARE: len("100.0000%")}


class Formatted(NamedTuple):
    value: Decimal | int | date
    number_format: str


def formatted(value: Any, column_type: ColumnType) -> Formatted | None:
    """Returns None for a value that is written as text, such as a number that would lose a digit."""
    if isinstance(value, Decimal):
        return _number(value, column_type)
    if isinstance(value, datetime):
        return _clock_time(value) if column_type is TIME else None
    if isinstance(value, date):
        return Formatted(value, "yyyy-mm-dd")
    if type(value) is int:
        return Formatted(value, "0")
    return None


def _number(value: Decimal, column_type: ColumnType) -> Formatted | None:
    if len(value.as_tuple().digits) > SPREADSHEET_DIGITS:
        return None
    if column_type is SHARE:
        return Formatted(value, "0.0000%")
    places = decimal_places(value)
    if places == 0:
        return Formatted(value, "#,##0")
    return Formatted(value, "#,##0." + "0" * places)


def _clock_time(instant: datetime) -> Formatted | None:
    """A cell has no zone, so a time in the hour that the clocks repeat each autumn stays text, with its offset."""
    central = instant.astimezone(CENTRAL)
    if central.replace(fold=0).utcoffset() != central.replace(fold=1).utcoffset():
        return None
    # A spreadsheet rounds to the millisecond, which would turn the last instant of a day into the next day.
    milliseconds = central.microsecond // 1000
    clock = central.replace(tzinfo=None, microsecond=milliseconds * 1000)
    if milliseconds:
        return Formatted(clock, f"{_TIME_FORMAT}.000")
    return Formatted(clock, _TIME_FORMAT)
