"""Recognising a time zone in a label such as `(ET)`, or in a title such as `All times UTC`."""

import re
from functools import cache
from zoneinfo import available_timezones

from clearledger.adapters.files.meaning import LONGEST_PHRASE, Meaning
from clearledger.domain.values.zones import REGIONS, SEASONAL, parse_zone

_CITIES = {
    "new york": "America/New_York",
    "ny": "America/New_York",
    "nyc": "America/New_York",
    "chicago": "America/Chicago",
    "london": "Europe/London",
    "uk": "Europe/London",
    "frankfurt": "Europe/Berlin",
    "paris": "Europe/Paris",
    "zurich": "Europe/Zurich",
    "central european": "Europe/Paris",
    "tokyo": "Asia/Tokyo",
    "hong kong": "Asia/Hong_Kong",
    "singapore": "Asia/Singapore",
    "sydney": "Australia/Sydney",
    "india": "Asia/Kolkata",
    "mumbai": "Asia/Kolkata",
    "beijing": "Asia/Shanghai",
    "universal": "UTC",
    "greenwich mean": "UTC",
}
_ABROAD = {
    "bst": "Europe/London",
    "cet": "Europe/Paris",
    "cest": "Europe/Paris",
    "eet": "Europe/Athens",
    "jst": "Asia/Tokyo",
    "kst": "Asia/Seoul",
    "hkt": "Asia/Hong_Kong",
    "sgt": "Asia/Singapore",
    "ist": "Asia/Kolkata",
    "aest": "Australia/Sydney",
    "aedt": "Australia/Sydney",
    "eest": "Europe/Athens",
    "msk": "Europe/Moscow",
    "nzst": "Pacific/Auckland",
    "nzdt": "Pacific/Auckland",
    "sast": "Africa/Johannesburg",
}
_ANYWHERE = "|".join([*SEASONAL, *_ABROAD]).upper()
_REGION = "|".join([*REGIONS, *_CITIES])
_ZONE_PHRASES = (
    r"(?i)\b((?:utc|gmt)(?: ?[+-]\d\d?(?::?\d\d)?)?|zulu)\b",
    rf"\b({_ANYWHERE}|ET(?! [A-Za-z]))\b",
    r"[-,:] *(Eastern|Pacific|PT) *$",
    r"\b((?:Africa|America|Asia|Australia|Europe|Pacific|US)/[A-Za-z_/]+)",
    rf"(?i)\b({_REGION})(?: standard| daylight| prevailing| local)? time\b",
    rf"(?i)\b(?:times?|timestamps?|(?:time ?)?zone|tz)(?: are| is| shown| given| in| us|local(?: to)?|[ :=(,])+"
    rf"({_REGION}|{_ANYWHERE})\b(?! european)",
    r"(?i)\b(?:times|timestamps|(?:time ?)?zone|tz|offset)(?: are| in|[ :=(,])+([+-]\d\d:?\d\d)\b",
    r"(?:\d:\d\d(?: ?[AaPp][Mm])? ?|\(|\bin )(ET|CT|MT|PT|Eastern|Central|Pacific)\b(?! [A-Z][a-z])",
)
_PLACE = r"[A-Z][a-z]+(?: [A-Z][a-z]+)?"
_PLACE_PHRASES = (rf"\b({_PLACE}) [Tt]ime\b", rf"(?i:\b(?:times|timestamps)(?: are)?(?: in)?) ({_PLACE})")
# What follows these is a zone, whether or not it is known here.
_DECLARATIONS = (
    r"(?i)\b(?:time ?zone|tz) ?[:=,][ ,]*([\w/+-]+(?: \w+)*)",
    r"(?i:\b(?:all times|timestamps|times)(?: are)?(?: in)?) (Z|[A-Z]{1,4}T)$",
)
_SAYS_NOTHING = re.compile(r"local(?: time)?|n/?a|none", re.IGNORECASE)
# Windows writes a zone as `(UTC-06:00) Central Time`, with its winter offset all year.
_WINDOWS_OFFSET = re.compile(r"\((?:UTC|GMT)[+-]\d\d:\d\d\) (?=(?:Eastern|Central|Mountain|Pacific) Time)")
_DOTTED = re.compile(r"\b([ECMP])\.(?:([SD])\.)?T\.")
_AFTER_A_CLOCK = re.compile(r"\d:\d\d(?: ?[ap]\.?m\.?)?[ (]*$", re.IGNORECASE)


def zone_label(text: str) -> list[Meaning]:
    """What a text such as `(UTC)` or `New York time` says. It is empty if the text is not a zone's name."""
    name = text[:LONGEST_PHRASE].lower().strip(" _()[],:")
    words = name.replace("_", " ")
    words = re.sub(r"^(?:in |us )+|(?: standard| daylight| prevailing| local)?(?: time)?$", "", words)
    known = _CITIES.get(words) or _ABROAD.get(words) or REGIONS.get(words)
    if known:
        return [Meaning("zone", known)]
    if words == "z" or words in SEASONAL or re.match(r"utc|gmt|zulu|[+-]\d\d:?\d\d$", words):
        name = words
    elif "/" not in name:
        return []
    try:
        zone = parse_zone(name)
    except ValueError:
        return []
    return [Meaning("zone", str(zone))]


def declared_zone(text: str) -> list[Meaning]:
    """What a text says that can only be a zone, such as a cell under `tz`. It is given as written if it is unknown."""
    return zones_in(text) or _unlisted(text)


def _unlisted(name: str) -> list[Meaning]:
    if _SAYS_NOTHING.fullmatch(name):
        return []
    return _city(name) or [Meaning("zone", name)]


def _city(name: str) -> list[Meaning]:
    zone = _zones_by_city().get(name.lower())
    return [Meaning("zone", zone)] if zone else []


@cache
def _zones_by_city() -> dict[str, str]:
    continents = ("Africa/", "America/", "Asia/", "Australia/", "Europe/")
    names = sorted(name for name in available_timezones() if name.startswith(continents) and name.count("/") == 1)
    cities = {name.partition("/")[2].replace("_", " ").lower(): name for name in names}
    return {city: name for city, name in cities.items() if city not in ("north", "south", "west", "act")}


def zones_in(text: str) -> list[Meaning]:
    """The zones that a title or a footnote names."""
    text = _WINDOWS_OFFSET.sub("", text[:LONGEST_PHRASE])
    text = _DOTTED.sub(r"\1\2T", text)
    meanings = zone_label(text)
    if "/" not in text:
        text = text.replace("_", " ")
    for phrase in _ZONE_PHRASES:
        for found in re.finditer(phrase, text):
            passing = bool(_AFTER_A_CLOCK.search(text[: found.start(1)]))
            meanings += [each._replace(passing=passing) for each in zone_label(found[1])]
    if meanings:
        return meanings
    for phrase in _PLACE_PHRASES:
        for place in re.findall(phrase, text):
            meanings += _city(place)
    for phrase in _DECLARATIONS:
        for name in re.findall(phrase, text)[:1]:
            meanings += zone_label(name) or _unlisted(name)
    return meanings
