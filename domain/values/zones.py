"""Time zones as people name them."""

import re
from datetime import UTC, datetime, timedelta, timezone, tzinfo
from functools import cache
from zoneinfo import ZoneInfo, available_timezones

from clearledger.domain.values.times import CENTRAL
from clearledger.domain.values.wording import quoted

# These follow the clocks of a region through the year.
REGIONS = {
    "et": "America/New_York",
    "ct": "America/Chicago",
    "mt": "America/Denver",
    "pt": "America/Los_Angeles",
    "eastern": "America/New_York",
    "central": "America/Chicago",
    "mountain": "America/Denver",
    "pacific": "America/Los_Angeles",
}
# These are fixed offsets in hours, and each is in force in its region for only a part of the year.
SEASONAL = {"est": -5, "edt": -4, "cst": -6, "cdt": -5, "mst": -7, "mdt": -6, "pst": -8, "pdt": -7}
_UNIVERSAL = ("z", "utc", "gmt", "zulu")
_OFFSET = re.compile(r"(?:utc|gmt)? ?([+-])(\d\d?)(?::?([0-5]\d))?", re.ASCII)


def parse_zone(text: str) -> tzinfo:
    """Reads `UTC`, an offset, a US abbreviation or an IANA name, in any case."""
    word = text[:80].strip().lower()
    if word in _UNIVERSAL:
        return UTC
    if word in REGIONS:
        return ZoneInfo(REGIONS[word])
    if word in SEASONAL:
        return timezone(timedelta(hours=SEASONAL[word]), word.upper())
    found = _OFFSET.fullmatch(word)
    if found and int(found[2]) < 24:
        offset = timedelta(hours=int(found[2]), minutes=int(found[3] or 0))
        return timezone(-offset if found[1] == "-" else offset)
    if not found and word in _iana_names():
        return ZoneInfo(_iana_names()[word])
    raise ValueError(f"{quoted(text)} is not a time zone such as UTC, ET, -05:00 or America/New_York")


@cache
def _iana_names() -> dict[str, str]:
    # `localtime` would make a file's meaning depend on the machine that reads it.
    return {name.lower(): name for name in available_timezones() - {"localtime", "Factory"}}


def region_of(zone: tzinfo) -> tzinfo:
    """The region that uses a seasonal abbreviation such as EST. Any other zone is its own region."""
    word = str(zone).lower()
    if word in SEASONAL:
        return ZoneInfo(REGIONS[f"{word[0]}t"])
    return zone


def is_central(zone: tzinfo) -> bool:
    return str(zone) in (str(CENTRAL), "US/Central")


def is_out_of_season(zone: tzinfo, instant: datetime) -> bool:
    """Whether the zone is an abbreviation such as CST, and its region kept the other time at that instant."""
    return instant.astimezone(zone).utcoffset() != instant.astimezone(region_of(zone)).utcoffset()


def zone_name(zone: tzinfo) -> str:
    if is_central(zone):
        return "Central time"
    return str(zone)
