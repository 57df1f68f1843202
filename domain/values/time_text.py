"""Dates and times as people write them. What could mean two things is refused, never guessed."""

import re
from collections.abc import Iterable
from datetime import UTC, date, datetime, time, tzinfo
from typing import Literal

from clearledger.domain.values.times import CENTRAL, end_of, require_year
from clearledger.domain.values.wording import quoted
from clearledger.domain.values.zones import REGIONS, SEASONAL, parse_zone, zone_name

DateOrder = Literal["month-first", "day-first", "year-first"]
RepeatedHour = Literal["first", "second"]

_MONTHS = "january february march april may june july august september october november december"
# A month is known by its name, or by the first three or four letters of it.
_MONTH_NUMBERS = {
    spelling: number for number, name in enumerate(_MONTHS.split(), 1) for spelling in (name, name[:3], name[:4])
}
_YEAR_FIRST = re.compile(r"(\d{4})[-/.](\d\d?)[-/.](\d\d?)|(\d{4})(\d\d)(\d\d)", re.ASCII)
_YEAR_LAST = re.compile(r"(\d\d?)[-/.](\d\d?)[-/.](\d{4}|\d\d)(?!\d)", re.ASCII)
_DAY_THEN_NAME = re.compile(r"(?P<day>\d\d?)[- ](?P<name>[a-z]+)\.?[-, ]+(?P<year>\d{4}|\d\d)", re.ASCII)
_NAME_THEN_DAY = re.compile(r"(?P<name>[a-z]+)\.? (?P<day>\d\d?),? (?P<year>\d{4})", re.ASCII)
_ZONE_WORDS = "|".join(["z", *REGIONS, *SEASONAL])
_ZONE = rf"{_ZONE_WORDS}|(?:utc|gmt)(?:[+-]\d\d?(?::?[0-5]\d)?)?|[+-]\d\d(?::?[0-5]\d)?|[a-z]+/[a-z_/-]+"
# Spreadsheets and data frames save a date as its midnight.
_MIDNIGHT = re.compile(rf"[t ](?:0?0:00(?::00(?:\.0+)?)?|12:00(?::00)? am)(?: ?(?:{_ZONE}))?(?: utc)?$", re.ASCII)
_WITH_CLOCK = re.compile(
    r"(?P<day>.+?)(?:t|,? +)(?P<hour>\d\d?):(?P<minute>\d\d)(?::(?P<second>\d\d)(?:[.,](?P<part>\d{1,6})\d*)?)?"
    rf" ?(?P<half>am|pm)? ?(?:\(?(?P<zone>{_ZONE})\)?)?",
    re.ASCII,
)
# Databases write one of these for "no end": the last day that they can hold, or the first or last of a far year.
_NO_END = re.compile(r"9999-.*|2262-0?4-11|(?:2[2-9]|[3-9]\d)\d\d-(?:12-31|1-1)")
_TWO_DIGIT_YEAR = re.compile(r"(\d\d)[-/.](\d\d?)[-/.](\d\d?)", re.ASCII)


def date_order_shown_by(texts: Iterable[str]) -> DateOrder | None:
    """The order that a column of dates proves, by having numbers above 12 in only one of the first two places."""
    day_first = False
    month_first = False
    for text in texts:
        found = _YEAR_LAST.match(text)
        if not found:
            continue
        # 26-01-15 proves nothing, as its year may come first.
        if len(found[3]) == 2 and "-" in found[0]:
            continue
        if int(found[1]) > 12:
            day_first = True
        if int(found[2]) > 12:
            month_first = True
    if day_first == month_first:
        return None
    return "day-first" if day_first else "month-first"


def parse_day(text: str, order: DateOrder | None = None) -> date:
    plain = _MIDNIGHT.sub("", _tidy(text))
    parts = _day_parts(plain, order, text)
    if not parts:
        raise ValueError(f"{quoted(text)} is not a date such as 2026-01-15")
    try:
        day = date(*parts)
    except ValueError:
        raise ValueError(f"{quoted(text)} is not a day of the calendar") from None
    require_year(day.year, text)
    return day


def means_no_end(text: str) -> bool:
    """Whether a date such as 9999-12-31 stands for none. A slip such as 2205-10-01 does not."""
    plain = day_part(text)
    for order in ("month-first", "day-first"):
        parts = _day_parts(plain, order, text)
        if parts and _NO_END.fullmatch("{}-{}-{}".format(*parts)):
            return True
    return False


def day_part(text: str) -> str:
    """The text without its time of day."""
    plain = _tidy(text)
    found = _WITH_CLOCK.fullmatch(plain)
    return found["day"] if found else plain


def zone_shown_by(text: str) -> tzinfo | None:
    """The zone that a valid time names for itself, if any."""
    found = _WITH_CLOCK.fullmatch(_tidy(text))
    if found and found["zone"]:
        return parse_zone(found["zone"])
    return None


def parse_instant(
    text: str, order: DateOrder | None = None, repeated: RepeatedHour | None = None, zone: tzinfo = CENTRAL
) -> datetime:
    """Reads a date and time. `zone` is for one that names none of its own."""
    found = _WITH_CLOCK.fullmatch(_tidy(text))
    if not found:
        raise ValueError(f"{quoted(text)} is not a date and time such as 2026-01-15T12:10")
    day = parse_day(found["day"], order)
    try:
        hour = _hour_of_day(int(found["hour"]), found["half"])
        micros = int((found["part"] or "").ljust(6, "0"))
        clock = time(hour, int(found["minute"]), int(found["second"] or 0), micros)
        if found["zone"]:
            zone = parse_zone(found["zone"])
    except ValueError:
        raise ValueError(f"{quoted(text)} is not a time of day") from None
    local = datetime.combine(day, clock, zone)
    first = local.astimezone(UTC)
    second = local.replace(fold=1).astimezone(UTC)
    if first > second:
        raise ValueError(f"{quoted(text)} never happened in {zone_name(zone)}: the clocks skipped that hour")
    if first < second and not repeated:
        offsets = " or ".join(local.replace(fold=fold).isoformat()[-6:] for fold in (0, 1))
        raise ValueError(
            f"{quoted(text)} happened twice in {zone_name(zone)}: add its offset, {offsets}, "
            "or import the file with --repeated-hour first or --repeated-hour second"
        )
    return second if repeated == "second" else first


def parse_day_end(text: str) -> datetime:
    """Reads a time. A date alone means the end of that day."""
    return parse_instant(text) if ":" in text else end_of(parse_day(text))


def _tidy(text: str) -> str:
    return " ".join(text[:80].lower().split())


def _hour_of_day(hour: int, half: str | None) -> int:
    if half is None:
        return hour
    if not 1 <= hour <= 12:
        raise ValueError("an hour with am or pm is from 1 to 12")
    return hour % 12 + 12 if half == "pm" else hour % 12


def _year(digits: str) -> int:
    """A year of two digits lies between 1970 and 2069."""
    year = int(digits)
    if len(digits) == 4:
        return year
    return 1900 + year if year >= 70 else 2000 + year


def _day_parts(plain: str, order: DateOrder | None, text: str) -> tuple[int, int, int] | None:
    """The year, month and day, or None if `plain` is in no known form. `text` is what was typed, for messages."""
    if found := _YEAR_FIRST.fullmatch(plain):
        year, month, day = (int(group) for group in found.groups() if group)
        return year, month, day
    found = _TWO_DIGIT_YEAR.fullmatch(plain)
    if found and order == "year-first":
        return _year(found[1]), int(found[2]), int(found[3])
    if found := _YEAR_LAST.fullmatch(plain):
        first = int(found[1])
        second = int(found[2])
        if order in (None, "year-first") and first != second:
            year_first = ", or --dates year-first" if len(found[3]) == 2 else ""
            raise ValueError(
                f"{quoted(text)} could be day first or month first: write it as YYYY-MM-DD, "
                f"or import the file with --dates month-first or --dates day-first{year_first}"
            )
        if order == "day-first":
            return _year(found[3]), second, first
        return _year(found[3]), first, second
    found = _DAY_THEN_NAME.fullmatch(plain) or _NAME_THEN_DAY.fullmatch(plain)
    if found and found["name"] in _MONTH_NUMBERS:
        if order == "year-first" and len(found["day"]) == len(found["year"]):
            return _year(found["day"]), _MONTH_NUMBERS[found["name"]], int(found["year"])
        return _year(found["year"]), _MONTH_NUMBERS[found["name"]], int(found["day"])
    return None
