"""Exact numbers: reading them as people write them, and rounding them once."""

import re
from collections.abc import Iterable
from decimal import MAX_PREC, Context, Decimal, InvalidOperation
from fractions import Fraction
from itertools import repeat

from clearledger.domain.values.wording import quoted

Exact = int | Fraction

# A hundred times this still fits a 64-bit column, with room for sums.
LARGEST = 10**13
MOST_PLACES = 18
_MOST_STORED_EXPONENT = 1000
_MOST_EXPONENT = 99
LONGEST_NUMBER = 200
"""The most characters in a number of TOML or JSON."""

_UNROUNDED = Context(prec=MAX_PREC)
_DIGITS = re.compile(r"(?:\d+|[1-9]\d{0,2}(?:,\d{3})+)?(?:\.\d*)?(?:[eE](?:[+-]?\d{1,2}|[+-]\d{3}))?", re.ASCII)
_CURRENCY = re.compile(r"US\$|USD|\$")
_GROUPING = re.compile(r"(?<=\d)[ \u00a0\u202f'’](?=\d{3}(?!\d))")
_SWAP_MARKS = str.maketrans(",.", ".,")


def parse_number(text: str, *, decimal_comma: bool = False, any_places: bool = False) -> Decimal:
    """Reads `1234.5`, `$1,234.50`, `(500)`, `500-` and `1.2E+9`. `any_places` is for a caller that will round it."""
    signed = _CURRENCY.sub("", text, count=1).strip().replace("\u2212", "-")
    sign, digits = _split_sign(signed)
    if decimal_comma:
        digits = digits.translate(_SWAP_MARKS)
    digits = _GROUPING.sub(",", digits.strip())
    if len(digits) > 60 or not _DIGITS.fullmatch(digits) or not re.match(r"\.?\d", digits):
        example = "1234,50" if decimal_comma else "1234.50"
        raise ValueError(f"{quoted(text)} is not a number such as {example}")
    number = Decimal(sign + digits.replace(",", ""))
    if number.copy_abs() >= LARGEST:
        raise ValueError(f"{quoted(text)} is too large: numbers must be under {LARGEST:,}")
    if not any_places:
        scaled(number, MOST_PLACES)  # This raises if there are too many places.
    return number


def exact_float(text: str) -> Decimal | str:
    """Reads a float of TOML or JSON. One that is huge or not finite stays as text, for its field to refuse."""
    if len(text) > LONGEST_NUMBER:
        return text
    try:
        number = Decimal(text)
    except InvalidOperation:
        return text
    if not number.is_finite() or abs(number.adjusted()) > _MOST_EXPONENT:
        return text
    return number


def stored_number(text: str) -> Decimal:
    """Reads a number from an event. One such as 1e999999999 was never written here, and would take hours to expand."""
    number = Decimal(text)
    if not number.is_finite() or abs(number.adjusted()) > _MOST_STORED_EXPONENT:
        raise ValueError(f"{quoted(str(text))} is not a number that an event can hold")
    return number


def _split_sign(text: str) -> tuple[str, str]:
    if text.startswith("(") and text.endswith(")"):
        return "-", text[1:-1]
    if text.startswith(("-", "+")):
        return text[0], text[1:]
    if text.endswith("-"):
        return "-", text[:-1]
    return "", text


def scaled(number: Decimal, places: int) -> int:
    """The number as a whole count of 10^-places. One with more places raises ValueError, and is never rounded."""
    numerator, denominator = number.as_integer_ratio()
    units, rest = divmod(numerator * int(10**places), denominator)
    if rest:
        problem = f"has more than {places} decimal places" if places else "is not a whole number"
        raise ValueError(f"{number:f} {problem}")
    return units


def whole(number: Decimal) -> int:
    return scaled(number, 0)


def unscaled(units: int, places: int) -> Decimal:
    # Built from text, so the caller's decimal context cannot round it.
    return Decimal(f"{units}E-{places}")


def all_unscaled(units: Iterable[int], places: int) -> list[Decimal]:
    """Like `unscaled`, and quicker for many."""
    return list(map(_UNROUNDED.scaleb, units, repeat(Decimal(-places))))


def half_up(value: Exact) -> int:
    """The nearest whole number; a tie goes away from zero."""
    nearest = (2 * abs(value.numerator) + value.denominator) // (2 * value.denominator)
    return nearest if value >= 0 else -nearest


def shown(value: Exact, places: int = 10, least: int = 0) -> Decimal:
    """For display only: rounded to `places`, without trailing zeros beyond `least`."""
    units = half_up(value * 10**places)
    while places > least and units % 10 == 0:
        units //= 10
        places -= 1
    return unscaled(units, places)


def percent(value: Exact) -> str:
    return f"{shown(value * 100, 4):f}%"
