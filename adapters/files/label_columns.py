"""Columns that are not read, and that give a unit, a currency or a time zone: known by heading, or by their cells."""

import re

from clearledger.adapters.files.header import Header, plain_name
from clearledger.adapters.files.headings import division_named
from clearledger.adapters.files.meaning import UNKNOWN, Meaning
from clearledger.adapters.files.phrases import in_heading, in_prose
from clearledger.adapters.files.unit_words import DOLLAR, is_factor, unit_label
from clearledger.adapters.files.zone_words import declared_zone, zone_label
from clearledger.commands.sheets.layout import Column

_HEADING = re.compile(
    r"(?:(?P<subject>.+?)_)??(?:(?P<currency>currency|ccy|curr?|crncy)"
    r"|(?P<scale>scal(?:e|ing)(?:_factor)?|magnitude|unit_mult(?:iplier)?)"
    r"|(?P<maybe_scale>units?(?:_of_measure)?|uom|denomination|multiplier)"
    r"|(?P<zone>tz(?:id|info)?|time_?zone|(?:utc|gmt|tz)_offset)|(?P<maybe_zone>zone|offset))"
    r"(?:_(?:code|cd|name|id|iso|symbol)){0,2}"
)
_GENERAL_SUBJECT = re.compile(r"|base|settlement|account|acct|amount|amt|value|report(?:ing)?|iso|money|currency|ccy")
# A currency or a zone under such a heading describes the member or the market, and not the row's figures.
_ABOUT_SOMETHING_ELSE = re.compile(
    r"home|domicile|country|region|location|office|desk|name|factor|driver|pair|source|orig|native|collateral"
)
_NOTHING = ("", "-", "n/a", "na", "null", "none", "nan")
_LONGEST_LABEL = 40


def label_columns(header: Header) -> dict[int, tuple[str, Column | None]]:
    """Finds columns such as `currency` and `margin_unit`: what each gives, and for which column if for only one."""
    has_figures = any(column.unit or column.type == "hundredths" for column in header.places)
    has_money = any(column.unit == "money" for column in header.places)
    has_times = any(column.type == "time" for column in header.places)
    subjects = {column.name: column for column in header.places}
    for column, at in header.places.items():
        subjects[plain_name(header.cells[at])] = column
    figures = {name: column for name, column in subjects.items() if column.type in ("number", "hundredths")}
    taken = {*header.wanted.values(), *header.ignored}
    labels: dict[int, tuple[str, Column | None]] = {}
    for at, heading in enumerate(header.cells):
        name = plain_name(heading[:80])
        # A contract's multiplier stands beside its price.
        if at in taken or (name == "multiplier" and not has_money):
            continue
        found = _HEADING.fullmatch(name)
        subject = (found["subject"] or "") if found else ""
        topic = found.lastgroup if found else None
        is_general = subject in figures or _GENERAL_SUBJECT.fullmatch(subject)
        if topic not in ("zone", "maybe_zone") and not (topic and is_general):
            topic = _topic_of_cells(header, at)
        if topic and (has_times if topic.endswith("zone") else has_figures):
            labels[at] = topic, None if topic.endswith("zone") else figures.get(subject)
    return labels


def _topic_of_cells(header: Header, at: int) -> str | None:
    """Whatever its heading, a column whose first cells are all `EUR`, `$m` or `UTC` is one of labels."""
    heading = header.cells[at][:80]
    if division_named(heading) or _ABOUT_SOMETHING_ELSE.search(heading.lower()):
        return None
    texts = [text for text in header.first_cells(at) if text.lower() not in _NOTHING]
    if not texts or max(map(len, texts)) > _LONGEST_LABEL:
        return None
    if all(map(_is_surely_a_unit, texts)):
        # Beside `Margin ($)`, a column of currencies is about something else.
        has_scale = any(each.topic == "scale" for text in texts for each in unit_label(text))
        return "unit_words" if has_scale or not _is_headed_in_dollars(header) else None
    if all(map(_is_surely_a_zone, texts)):
        return "maybe_zone"
    return None


def _is_headed_in_dollars(header: Header) -> bool:
    headings = [(header.cells[at], column) for column, at in header.places.items() if column.unit]
    return all(Meaning("currency", DOLLAR) in in_heading(heading, column) for heading, column in headings)


def _is_surely_a_unit(text: str) -> bool:
    """`M` may be a market maker, `1000` an amount and `Sterling` a name."""
    if re.fullmatch(r"[A-Za-z]{1,2}|[\d.,eE]+|[A-Z][a-z]+(?<!s)", text):
        return False
    return bool(unit_label(text))


def _is_surely_a_zone(text: str) -> bool:
    """`CT` may be a state, and `London` an office."""
    return bool(re.fullmatch(r"[A-Z]{3,4}(?:[+-][\d:]+)?|\w+/[\w/]+", text) and zone_label(text))


def meanings_of_cell(topic: str, text: str) -> list[Meaning]:
    """`unit` and `zone` may be a business unit and a sales zone, but `currency` and `tz` can mean nothing else."""
    if text.lower() in _NOTHING:
        return []
    if topic == "maybe_zone":
        return zone_label(text)
    if topic == "zone":
        return declared_zone(text)
    if topic == "currency":
        # `Cur` may be short for the current figure.
        if re.fullmatch(r"[-$\d,]*\.\d+", text):
            return []
        # 840 is the dollar's number in ISO 4217.
        return unit_label(text.replace("840", "USD")) or [Meaning("currency", text)]
    if topic != "unit_words" and text.lower() in ("1", "dollars", "usd", "$"):
        return [Meaning("scale", "dollars")]
    meanings = unit_label(text) or [each for each in in_prose(text) if each.topic != "zone"]
    if not meanings and topic == "scale" and is_factor(text):
        return [Meaning("scale", UNKNOWN)]
    return meanings
