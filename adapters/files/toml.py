"""Reads TOML with its numbers exact. One too large to work with stays as text, for its reader to refuse."""

import re
import tomllib
from typing import Any

from clearledger.adapters.files.limits import DEEPEST, MOST_KEY_PARTS
from clearledger.domain.values.numbers import exact_float

_MOST_BITS = 256
_TOO_DEEP = f"it is nested more than {DEEPEST} deep"
# Each closing mark is optional, so that a string which is never closed is passed over once and not many times.
_STRING_OR_COMMENT = re.compile(
    r'"""(?:[^"\\]|\\.|"(?!""))*+"{0,5}'
    r"|'''(?:[^']|'(?!''))*+'{0,5}"
    r'|"(?:[^"\\\n]|\\.)*+"?'
    r"|'[^'\n]*+'?"
    r"|#[^\n]*+",
    re.DOTALL,
)
_LONG_KEY = re.compile(rf"(?:\.[^.=,\n]*+){{{DEEPEST}}}")
_DOTTED_KEY = re.compile(r"^[ \t]*+\[[^\n,]*+|(?:^|(?<=[{,]))[^=,{\n]*+=", re.MULTILINE)


def parse_toml(text: str) -> dict[str, Any]:
    """Raises ValueError with the problem."""
    _require_short_keys(text)
    try:
        document = tomllib.loads(text, parse_float=exact_float)
    except tomllib.TOMLDecodeError:
        raise
    except RecursionError:
        raise ValueError(_TOO_DEEP) from None
    except ValueError:
        raise ValueError("it holds a number with thousands of digits") from None
    return {key: _checked(value, 1) for key, value in document.items()}


def _require_short_keys(text: str) -> None:
    """The memory that `tomllib` takes grows with the square of a dotted key's length, so keys are measured first."""
    bare = _STRING_OR_COMMENT.sub(lambda found: "\n" * found[0].count("\n"), text)
    long_key = _LONG_KEY.search(bare)
    if long_key:
        line = bare.count("\n", 0, long_key.start()) + 1
        raise ValueError(f"a key has more than {DEEPEST} parts (at line {line})")
    if sum(key.count(".") + 1 for key in _DOTTED_KEY.findall(bare)) > MOST_KEY_PARTS:
        raise ValueError(f"it has more than {MOST_KEY_PARTS:,} keys")


def _checked(value: Any, depth: int) -> Any:
    if depth > DEEPEST:
        raise ValueError(_TOO_DEEP)
    if isinstance(value, dict):
        return {key: _checked(each, depth + 1) for key, each in value.items()}
    if isinstance(value, list):
        return [_checked(each, depth + 1) for each in value]
    # TOML can give an integer in hexadecimal that is too long for Python to write in decimal.
    if isinstance(value, int) and value.bit_length() > _MOST_BITS:
        return hex(value)
    return value
