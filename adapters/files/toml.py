"""Reads TOML with its numbers exact. One too large to work with stays as text, for its reader to refuse."""

import tomllib
from typing import Any

from clearledger.domain.values.numbers import exact_float

_MOST_BITS = 256


def parse_toml(text: str) -> dict[str, Any]:
    document = tomllib.loads(text, parse_float=exact_float)
    return {key: _without_huge_integers(value) for key, value in document.items()}


def _without_huge_integers(value: Any) -> Any:
    """TOML can give an integer in hexadecimal that is too long for Python to write in decimal."""
    if isinstance(value, dict):
        return {key: _without_huge_integers(each) for key, each in value.items()}
    if isinstance(value, list):
        return [_without_huge_integers(each) for each in value]
    if isinstance(value, int) and value.bit_length() > _MOST_BITS:
        return hex(value)
    return value
