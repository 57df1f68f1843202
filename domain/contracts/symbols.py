"""Tickers, roots and OSI symbols."""

import re
from datetime import date
from fractions import Fraction
from functools import cache, lru_cache
from typing import NamedTuple

from clearledger.domain.values.wording import quoted

ROOT_LENGTH = 6
# Where the C or P stands in an OSI symbol: after the root and six digits of the date.
RIGHT_INDEX = 12
OSI_LENGTH = 21
# In ten-thousandths: an OSI symbol has five digits of dollars and three of decimals.
LARGEST_STRIKE = 999_999_990

# The patterns are anchored on the right, as a root can begin or end with a digit.
_ROOT = r"(?P<root>.+?)"
_RIGHT = r"(?P<right>[CP])(?:ALL|UT)?"
_DOLLARS = r"\$?(?P<dollars>(?:[1-9]\d{0,4}|0)(?:\.\d{1,3}0{0,3})?|\.\d{1,3})"
_COMPACT = r"(?P<yy>\d\d)(?P<mm>\d\d)(?P<dd>\d\d)"
_SLASHED = r"(?P<mm>\d\d?)/(?P<dd>\d\d?)/(?:20)?(?P<yy>\d\d)"
_MONTHS = ("JAN", "FEB", "MAR", "APR", "MAY", "JUN", "JUL", "AUG", "SEP", "OCT", "NOV", "DEC")
_MONTH = (
    r"(?P<mm>JAN(?:UARY)?|FEB(?:RUARY)?|MAR(?:CH)?|APR(?:IL)?|MAY|JUNE?|JULY?|AUG(?:UST)?"
    r"|SEP(?:T|TEMBER)?|OCT(?:OBER)?|NOV(?:EMBER)?|DEC(?:EMBER)?)\.?"
)
_YEAR = r"(?:20|['\u2019])?(?P<yy>\d\d)"
_DAYS = (
    _SLASHED,
    r"20(?P<yy>\d\d)-(?P<mm>\d\d)-(?P<dd>\d\d)",
    rf"(?P<dd>\d\d?)[ -]?{_MONTH}[ -]?{_YEAR}",
    # Something must part the day from the year, or JUL 2020 would be the 20th.
    rf"{_MONTH}[ -]?(?P<dd>\d\d?)(?:, ?|[ -]|(?=['\u2019])){_YEAR}",
)
_LONGEST_SPELLING = 60
_OSI = rf"(?:O:|[.-])?{_ROOT} *{_COMPACT}(?P<right>[CP])(?P<thousandths>\d{{8}})"
_UNMARKED = rf"{_ROOT} ?{_COMPACT}{_RIGHT}{_DOLLARS}"
_SPELLINGS = (
    _OSI,
    rf"[.-]{_ROOT}{_COMPACT}{_RIGHT}{_DOLLARS}",
    rf"{_ROOT}_(?P<mm>\d\d)(?P<dd>\d\d)(?P<yy>\d\d){_RIGHT}{_DOLLARS}",
    *(rf"{_ROOT} {day} {_DOLLARS} ?{_RIGHT}" for day in _DAYS),
    *(rf"{_ROOT}(?: US)? {day} {_RIGHT} ?{_DOLLARS}(?: (?:EQUITY|INDEX))?" for day in _DAYS),
    _UNMARKED,
)
# Only what `standard_spelling` would leave as it is. It need not match all of that, and so leaves out 29 February.
_MONTH_AND_DAY = r"(0[1-9]|1[0-2])(0[1-9]|1[0-9]|2[0-8])|(0[13-9]|1[0-2])(29|30)|(0[13578]|1[02])31"
EXACT_OSI = rf"[0-9]?[A-Z][A-Z0-9]{{0,5}} {{0,5}}(?<=^.{{6}})[0-9]{{2}}({_MONTH_AND_DAY})[CP][0-9]{{8}}"


class OptionSymbol(NamedTuple):
    root: str
    expiration: date
    right: str
    strike: int
    """Ten-thousandths of a dollar."""

    def __str__(self) -> str:
        return f"{self.root:<6}{_compact(self.expiration)}{self.right}{self.strike // 10:08}"


# Millions of series share a few hundred dates.
@lru_cache(maxsize=4096)
def _compact(day: date) -> str:
    return f"{day.year % 100:02}{day.month:02}{day.day:02}"


@lru_cache(maxsize=4096)
def _expiration(year: str, month: str, day: str) -> date:
    number = int(month) if month.isdigit() else _MONTHS.index(month[:3]) + 1
    return date(2000 + int(year), number, int(day))


def parse_ticker(text: str) -> str:
    ticker = text.strip().upper()
    if not re.fullmatch(r"[A-Z0-9]([A-Z0-9./-]{0,18}[A-Z0-9])?", ticker):
        raise ValueError(f"{quoted(text)} is not a ticker such as XYZ or BRK.B")
    return ticker


def root_of(ticker: str) -> str:
    """A root drops a ticker's share-class mark: BRK.B trades as BRKB."""
    return re.sub(r"[./-]", "", ticker)


@lru_cache(maxsize=4096)
def parse_root(text: str) -> str:
    root = root_of(text.strip().upper())
    if not re.fullmatch(r"(?=.*[A-Z])[A-Z0-9]{1,8}", root):
        raise ValueError(f"{quoted(text)} is not an OSI symbol such as 'XYZ   261218C00100000', or a root")
    return root


def parse_symbol(text: str) -> OptionSymbol | str:
    """Reads an option's symbol as OSI, a broker or a vendor spells it. Any other text is read as a root.

    It refuses `XYZ261218C500`, which could be an OSI symbol that has lost its zeros, and so have a strike of 0.50.
    """
    found = _match_option_symbol(text)
    if found and found.re.pattern == _UNMARKED and found["dollars"].isdigit() and len(found["dollars"]) > 2:
        strike = found["dollars"]
        raise ValueError(
            f"{quoted(text)} is not an OSI symbol, or has lost its zeros. If the strike is ${strike}, write {strike}.0"
        )
    return _symbol_from(found, text)


def standard_spelling(text: str) -> str:
    """Like `parse_symbol`, but gives an option's symbol as its OSI text."""
    return str(parse_symbol(text))


def parse_listed_symbol(text: str) -> OptionSymbol | str:
    """Like `parse_symbol`, for a series that must be on record already. So a bare strike is taken for dollars."""
    return _symbol_from(_match_option_symbol(text), text)


def _symbol_from(found: re.Match[str] | None, text: str) -> OptionSymbol | str:
    if not found:
        return parse_root(text)
    root = parse_root(found["root"])
    if len(root) > ROOT_LENGTH:
        raise ValueError(f"{quoted(text)} has a root of more than {ROOT_LENGTH} characters")
    try:
        expiration = _expiration(*found.group("yy", "mm", "dd"))
    except ValueError:
        raise ValueError(f"{quoted(text)} has an expiration that is not a day of the calendar") from None
    if found.re.pattern == _OSI:
        return OptionSymbol(root, expiration, found["right"], int(found["thousandths"]) * 10)
    return OptionSymbol(root, expiration, found["right"], int(Fraction(found["dollars"]) * 10_000))


def _match_option_symbol(text: str) -> re.Match[str] | None:
    if len(text) > _LONGEST_SPELLING:
        return None
    spelt = " ".join(text.upper().split())
    for pattern in _SPELLINGS:
        found = _compiled(pattern).fullmatch(spelt)
        if found:
            return found
    return None


# Most runs meet few of the spellings, and compiling them all would slow every start.
@cache
def _compiled(pattern: str) -> re.Pattern[str]:
    return re.compile(pattern, re.ASCII)
