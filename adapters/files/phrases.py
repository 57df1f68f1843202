"""What a heading, a label or a title says of units, currencies and time zones."""

import re

from clearledger.adapters.files.meaning import LONGEST_PHRASE, Meaning
from clearledger.adapters.files.unit_words import unit_label, units_in
from clearledger.adapters.files.zone_words import zone_label, zones_in
from clearledger.commands.sheets.layout import Column


def label_of(column: Column, text: str) -> list[Meaning]:
    """What a label says, if it is of the sort that could describe this column."""
    if column.type in ("date", "time"):
        return zone_label(text)
    if column.type in ("number", "hundredths"):
        return unit_label(text)
    return []


def _beginnings_and_ends(heading: str) -> list[tuple[str, str]]:
    """Each way to cut a heading in two between words."""
    heading = heading[:80].strip()
    cuts = re.finditer(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z]{3})(?=[A-Z][a-z])|(?<=[^\W_])(?=[\W_])", heading)
    return [(heading[: cut.start()], heading[cut.start() :]) for cut in cuts]


def is_labelled(heading: str, column: Column) -> bool:
    """Whether a heading is the column's name with a unit or a zone, such as `Margin ($m)` or `utc_time`."""
    name = column.name.replace("_", "")
    if column.type == "text" or name not in _letters(heading):
        return False
    for beginning, end in _beginnings_and_ends(heading):
        if _letters(beginning) == name and label_of(column, end):
            return True
        # `MM margin` is a market maker's.
        if _letters(end) == name and any(each.topic != "scale" for each in label_of(column, beginning)):
            return True
    return False


def _letters(text: str) -> str:
    return re.sub(r"[^a-z0-9%]", "", text[:80].lower())


def in_heading(heading: str, column: Column) -> list[Meaning]:
    """What a column's heading says, whatever name it gives the column."""
    meanings = in_prose(heading)
    halves = _beginnings_and_ends(heading)
    # The longest label at the end, and then a currency or a zone at the start.
    meanings += next(filter(None, (label_of(column, end) for _, end in halves)), [])
    for beginning, _ in halves:
        meanings += [each for each in label_of(column, beginning) if each.topic != "scale"]
    for bracketed in re.findall(r"[(\[]([^()\[\]]+)[)\]]", heading[:LONGEST_PHRASE]):
        meanings += label_of(column, bracketed)
    return list(dict.fromkeys(meanings))


def in_prose(text: str) -> list[Meaning]:
    """What a title or a footnote says."""
    return list(dict.fromkeys(units_in(text) + zones_in(text)))
