"""How each of a file's columns was taken, in words for a dry run."""

from collections.abc import Iterable

from clearledger.adapters.files.cells import Reading
from clearledger.adapters.files.headings import on_one_line
from clearledger.adapters.files.matching import DAY
from clearledger.commands.sheets.layout import Column, ReadOptions
from clearledger.commands.sheets.sheet import Taken
from clearledger.domain.values.time_text import zone_shown_by
from clearledger.domain.values.zones import parse_zone, zone_name


def columns_taken(reading: Reading, times: Iterable[str]) -> tuple[Taken, ...]:
    """Lists the columns in the file's order. `times` holds the distinct texts of its times."""
    header = reading.header
    zone = _zone(reading.options, times)
    taken = []
    for place, cell in enumerate(header.cells):
        heading = on_one_line(cell)
        columns = [column for column, at in header.places.items() if at == place]
        taken += [Taken(heading, column.name, _read_as(column, reading.options, zone)) for column in columns]
        if columns or not heading:
            continue
        if header.beside.get(DAY) == place:
            taken.append(Taken(heading, DAY.name, "the day of a time that has none"))
        elif place in header.ignored:
            taken.append(Taken(heading, None, "ignored"))
        elif place in reading.statements.own_places:
            taken.append(Taken(heading, None, "checked for a unit, a currency or a zone"))
        else:
            taken.append(Taken(heading, None, "not read"))
    return tuple(taken)


def _zone(options: ReadOptions, times: Iterable[str]) -> str:
    zone = zone_name(parse_zone(options.zone)) if options.zone else "Central"
    has_own = {bool(zone_shown_by(text)) for text in times}
    if has_own == {True}:
        return "times with their own zones"
    if True in has_own:
        return f"times in {zone}, unless they have their own zones"
    return f"times in {zone}"


def _read_as(column: Column, options: ReadOptions, zone: str) -> str:
    if column.unit != "money":
        plain = {"text": "text", "date": "dates", "time": zone}
        return "dollars" if column.unit else plain.get(column.type, "numbers")
    unit = "dollars"
    if options.scale == "cents":
        unit = "cents"
    elif options.scale not in (None, "dollars"):
        unit = f"{options.scale} of dollars"
    if options.round:
        return f"{unit}, rounded to the cent"
    return unit
