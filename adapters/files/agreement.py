"""Stops an import whose options disagree with what the file says of its units, currency or time zone."""

import re
import shlex
from collections.abc import Sequence
from datetime import datetime, timezone, tzinfo

from clearledger.adapters.files.cells import Reading
from clearledger.adapters.files.meaning import UNKNOWN
from clearledger.adapters.files.phrases import in_prose
from clearledger.adapters.files.statements import Statement
from clearledger.adapters.files.time_doubts import season_notes
from clearledger.adapters.files.unit_words import DOLLAR
from clearledger.commands.sheets.layout import SCALE_DIGITS, Column, Scale
from clearledger.domain.refusal import Code, Refusal
from clearledger.domain.values.time_text import zone_shown_by
from clearledger.domain.values.times import CENTRAL
from clearledger.domain.values.wording import listing
from clearledger.domain.values.zones import is_central, parse_zone, region_of, zone_name

_IF_DOLLARS = "If they are really in dollars, give --scale dollars."
_IF_CENTRAL = "If they are really in Central time, give --zone America/Chicago."


def check_meaning(reading: Reading, times: Sequence[tuple[str, datetime | None]], zone: tzinfo | None) -> None:
    """`times` holds each distinct text of a time, with the instant that it was read as unless it was refused."""
    said = reading.statements.found
    notes = reading.header.notes
    notes += _check_units(reading.file, said, list(reading.header.places), reading.options.scale)
    read = [(text, instant) for text, instant in times if instant]
    bare = [instant for text, instant in read if not zone_shown_by(text)]
    notes += _check_zone(reading.file, said, bare, zone)
    notes += _doubts_from_name(reading, bare, zone)
    notes += season_notes(read, zone)


def _doubts_from_name(reading: Reading, times: Sequence[datetime], zone: tzinfo | None) -> list[str]:
    """A file's name may hold a word such as `thousands` for many reasons, so it gives a note and never a refusal."""
    has_money = any(column.unit == "money" for column in reading.header.places)
    scale = reading.options.scale
    words = re.sub(r"[-_.]", " ", reading.file.rpartition(".")[0] or reading.file)
    notes = []
    for topic, value, _ in in_prose(words):
        if topic == "zone" and not zone and not _agrees(value, CENTRAL, times):
            notes.append(f"its name suggests {value}, but times are read as Central. If that is wrong, give --zone.")
        elif topic == "scale" and has_money and not scale and value != "dollars":
            notes.append(f"its name suggests {value}, but amounts are read as dollars. If that is wrong, give --scale.")
        elif topic == "currency" and has_money and not scale and value != DOLLAR:
            notes.append("its name suggests another currency, but amounts are read as US dollars.")
    return notes


def _check_units(file: str, said: Sequence[Statement], columns: Sequence[Column], scale: Scale | None) -> list[str]:
    """Refuses unless every figure is in the unit in which it is read. Returns notes."""
    overruled = _check_currency(file, said, columns, scale)
    scales = [each for each in said if each.meaning.topic == "scale"]
    overruled += _check_other_figures(file, scales, columns, scale)
    money = [column for column in columns if column.unit == "money"]
    if money:
        about_money = [each for each in scales if each.column is None or each.column in money]
        overruled += _check_money(file, about_money + _plainly_dollars(said, money), scale)
    notes = [f"{each}, but the figures are read as they stand, by --scale dollars." for each in overruled[:1]]
    if scale in (None, "dollars"):
        return notes
    if not money:
        return [f"it has no amounts of money, so --scale {scale} changes nothing."]
    labelled = {each.column for each in scales}
    unlabelled = [column for column in money if column not in labelled]
    if labelled and None not in labelled and unlabelled:
        notes.append(
            f"the file gives no unit for {listing(_names(unlabelled))}, and --scale {scale} applies there too."
        )
    others = [column.name for column in columns if column.type == "hundredths" and column not in money]
    if others:
        notes.append(f"--scale {scale} applies to {listing(_names(money))}, and not to {listing(others, 'or')}.")
    return notes


def _names(columns: Sequence[Column]) -> list[str]:
    return [column.name for column in columns]


def _check_currency(
    file: str, said: Sequence[Statement], columns: Sequence[Column], scale: Scale | None
) -> list[Statement]:
    priced = [column for column in columns if column.unit]
    foreign = [each for each in said if each.meaning.topic == "currency" and each.meaning.value != DOLLAR]
    foreign = [each for each in foreign if priced and (each.column is None or each.column in priced)]
    for each in foreign:
        fix = "Convert the amounts to US dollars, and import the file again."
        if each.heading:
            fix += f" If that column is not about them, give {shlex.join(['--ignore', each.heading])}."
        if not each.firm:
            if scale == "dollars":
                continue
            fix += f" {_IF_DOLLARS}"
        raise Refusal(Code.BAD_FILE, f"{file}: {each}, but the ledger holds only US dollars.", fix)
    return foreign


def _check_other_figures(
    file: str, scales: Sequence[Statement], columns: Sequence[Column], scale: Scale | None
) -> list[Statement]:
    """No option scales a count or a price, so one that is given in thousands or in cents cannot be read."""
    overruled = []
    prices = [column for column in columns if column.unit == "price"]
    for each in scales:
        column = each.column
        if column is None and prices and each.meaning.value == "cents":
            column = prices[0]
        if column is None or column.unit == "money" or each.meaning.value == "dollars":
            continue
        if column.type not in ("number", "hundredths"):
            continue
        if scale != "dollars":
            cause = f"{file}: {each}, but {column.name} is never scaled: --scale applies only to amounts of money."
            fix = f"Write {column.name} in full. If it is in full already, give --scale dollars."
            raise Refusal(Code.BAD_FILE, cause, fix)
        overruled.append(each)
    return overruled


def _plainly_dollars(said: Sequence[Statement], money: Sequence[Column]) -> list[Statement]:
    """`Shortfall ($)` is in dollars if it stands beside `Margin ($m)`. By itself it may name only the currency."""
    scaled = {each.column for each in said if each.meaning.topic == "scale"}
    if None in scaled or not scaled.intersection(money):
        return []
    dollars = []
    for each in said:
        if each.meaning.value == DOLLAR and each.column in money and each.column not in scaled:
            meaning = each.meaning._replace(topic="scale", value="dollars")
            dollars.append(Statement(meaning, each.place, each.text, each.column))
    return dollars


def _check_money(file: str, scales: Sequence[Statement], scale: Scale | None) -> list[Statement]:
    larger = [each for each in scales if each.meaning.value != "dollars"]
    if scale == "dollars":
        return larger
    unknown = [each for each in larger if each.meaning.value == UNKNOWN]
    if unknown and not scale and unknown == larger:
        cause = f"{file}: {unknown[0]}, which is not a unit or a currency that is known here."
        raise Refusal(
            Code.BAD_FILE, cause, f"Convert any other currency, and give the amounts' unit with --scale. {_IF_DOLLARS}"
        )
    scales = [each for each in scales if each not in unknown]
    larger = [each for each in larger if each not in unknown]
    if larger:
        # A title's `in dollars` names the currency, when another line gives the unit.
        scales = [each for each in scales if each in larger or each.firm or each.column]
    if not scales:
        return []
    first = (larger or scales)[0]
    unit = first.meaning.value
    other = next((each for each in scales if each.meaning.value != unit), None)
    if other:
        cause = f"{file} gives amounts in both {unit} and {other.meaning.value}: {first}, and {other}."
        fix = f"Put each unit in a file of its own, and import it with its --scale. {_IF_DOLLARS}"
        raise Refusal(Code.BAD_FILE, cause, fix)
    if unit == (scale or "dollars"):
        return []
    cause = f"{file}: {first}, so the amounts seem to be in {unit}."
    if scale:
        cause = f"{file}: {first}, but --scale says {scale}."
    if unit == "dollars":
        fix = f"Give --scale dollars. If they are really in {scale}, correct the file's words."
    elif unit in SCALE_DIGITS:
        fix = f"Give --scale {unit}. {_IF_DOLLARS}"
    else:
        fix = f"Write them in dollars, thousands or millions, and say which with --scale. {_IF_DOLLARS}"
    raise Refusal(Code.BAD_FILE, cause, fix)


def _check_zone(file: str, said: Sequence[Statement], times: Sequence[datetime], zone: tzinfo | None) -> list[str]:
    """Refuses unless the times are read in the zone that the file names. Returns notes.

    `times` are those that the file gives with no zone of their own.
    """
    zones = [each for each in said if each.meaning.topic == "zone"]
    certain = [each for each in zones if not each.meaning.passing]
    if certain or zone:
        zones = certain
    differing = [each for each in zones if not _agrees(each.meaning.value, zone or CENTRAL, times)]
    if not times or not differing:
        return []
    first = differing[0]
    if zone and is_central(zone):
        return [f"{first}, but the times are read as Central, by --zone."]
    named = _zone_named(first.meaning.value)
    if zone and named is None and len({each.meaning.value for each in zones}) == 1:
        return [f"{first}, which is taken to be {zone_name(zone)}, by --zone."]
    if named is None:
        cause = f"{file}: {first}, which is not a time zone that is known here."
        fix = f"Give its IANA name, as in --zone Europe/London, and import one zone at a time. {_IF_CENTRAL}"
        raise Refusal(Code.BAD_FILE, cause, fix)
    region = region_of(named)
    other = next((each for each in zones if not _agrees(each.meaning.value, region, times)), None)
    if other:
        cause = f"{file} names more than one time zone: {first}, and {other}."
        fix = f"Write each time with its zone, as in 2026-01-15 13:10 ET, or import a zone at a time. {_IF_CENTRAL}"
        raise Refusal(Code.BAD_FILE, cause, fix)
    cause = f"{file}: {first}, but times with no offset are read as Central."
    if zone:
        cause = f"{file}: {first}, but --zone says {zone_name(zone)}."
    fix = f"Give --zone {region}. {_IF_CENTRAL}"
    if is_central(region):
        fix = f"Leave out --zone. If the times are really in {zone}, correct the file's words."
    raise Refusal(Code.BAD_FILE, cause, fix)


def _zone_named(name: str) -> tzinfo | None:
    try:
        return parse_zone(name)
    except ValueError:
        return None


def _agrees(name: str, zone: tzinfo, times: Sequence[datetime]) -> bool:
    """People write EST for Eastern time all year. It means a fixed offset only if `--zone` gives one."""
    named = _zone_named(name)
    if named is None:
        return False
    readings = [region_of(named)]
    if isinstance(zone, timezone):
        readings.append(named)
    for reading in readings:
        if all(time.astimezone(reading).utcoffset() == time.astimezone(zone).utcoffset() for time in times):
            return True
    return False
