"""Checks on a file's dates and times that no one cell can settle."""

import re
from collections.abc import Callable, Iterable, Sequence
from datetime import UTC, date, datetime, tzinfo
from statistics import mean

from clearledger.adapters.files.cells import Reading
from clearledger.domain.refusal import Code, Refusal
from clearledger.domain.values.time_text import DateOrder, date_order_shown_by, day_part, parse_day, zone_shown_by
from clearledger.domain.values.times import clock_text
from clearledger.domain.values.wording import count, quoted
from clearledger.domain.values.zones import SEASONAL, is_out_of_season, region_of

_SHORT_DATE = re.compile(r"\d\d[/.]\d\d?[/.]\d\d", re.ASCII)
_LONG_DATE = re.compile(r"\d\d?[-/.]\d\d?[-/.]\d{4}", re.ASCII)
# One reading is the clear one only if the other puts the dates this many years further from the present.
_CLEAR_YEARS = 5
# A year ahead counts as this many years ago, since most files are about the past.
_WEIGHT_OF_FUTURE = 5


def settle_date_order(texts: Sequence[str], reading: Reading, place_of: Callable[[str], str]) -> DateOrder | None:
    """The order that the user gives, or else the one that the dates show."""
    if reading.options.dates:
        return reading.options.dates
    order = date_order_shown_by(texts)
    short = _possibly_year_first(texts) if order == "day-first" else []
    if not short:
        return order
    # The present year only decides whether to ask. It never changes what a date is read as.
    doubt = _year_order_doubt(short, datetime.now(UTC).year)
    if doubt:
        fix = "Give --dates year-first or --dates day-first, or write the years with four digits."
        raise Refusal(Code.BAD_FILE, f"{place_of(short[0])}: {doubt}.", fix)
    reading.header.notes.append(
        f"{quoted(short[0])} is read as {parse_day(short[0], order)}. If the year comes first, give --dates year-first."
    )
    return order


def _possibly_year_first(texts: Iterable[str]) -> list[str]:
    """Returns the dates such as 25/10/01, if all of them are days of the calendar with the year first."""
    days = list(dict.fromkeys(map(day_part, texts)))
    short = [day for day in days if _SHORT_DATE.fullmatch(day)]
    if any(map(_LONG_DATE.fullmatch, days)) or not _read_all(short, "year-first"):
        return []
    return short


def _year_order_doubt(short: Sequence[str], this_year: int) -> str | None:
    """Says why dates that read day first may be year first. Returns None if that would put them far off."""
    year_first = _read_all(short, "year-first")
    day_first = _read_all(short, "day-first")
    if not day_first:
        return f"{quoted(short[0])} seems to have its year first"
    if year_first == day_first:
        return None
    if _remoteness(year_first, this_year) > _remoteness(day_first, this_year) + _CLEAR_YEARS:
        return None
    return f"{quoted(short[0])} is ambiguous: it could be {year_first[0]} or {day_first[0]}"


def _read_all(texts: Sequence[str], order: DateOrder) -> list[date]:
    try:
        return [parse_day(text, order) for text in texts]
    except ValueError:
        return []


def _remoteness(days: Sequence[date], this_year: int) -> float:
    return mean(max(this_year - day.year, _WEIGHT_OF_FUTURE * (day.year - this_year)) for day in days)


def season_notes(times: Iterable[tuple[str, datetime]], default: tzinfo | None) -> list[str]:
    """Notes times in a zone such as CST on a day when it is not in force. They are read at its fixed offset."""
    unseasonal: dict[tzinfo, list[tuple[str, datetime]]] = {}
    for text, instant in times:
        zone = zone_shown_by(text) or default
        if zone and is_out_of_season(zone, instant):
            unseasonal.setdefault(zone, []).append((text, instant))
    notes = []
    for zone, found in unseasonal.items():
        text, instant = found[0]
        name = str(zone)
        note = (
            f"{name} is not in force on {instant.astimezone(zone).date()}, so {quoted(text.strip())} is read as "
            f"UTC{SEASONAL[name.lower()]}, which is {clock_text(instant)} Central."
        )
        if len(found) > 1:
            note += f" The same goes for {count(len(found) - 1, 'other time')}."
        notes.append(f"{note} For the clock in {region_of(zone)}, use {name[0]}T in place of {name}.")
    return notes
