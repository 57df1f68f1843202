"""Reads a JSON object that a person or a program sent: a journal's line, or a request's body."""

import json
from typing import Any, NoReturn

from clearledger.adapters.files.limits import DEEPEST
from clearledger.domain.values.numbers import LONGEST_NUMBER, exact_float

_TOO_DEEP = "it is nested too deeply"


def parse_object(text: str) -> dict[str, Any]:
    """Decimals become `Decimal`, so that they stay exact. Raises ValueError with the problem."""
    try:
        values = json.loads(
            text,
            parse_float=exact_float,
            parse_int=_integer,
            parse_constant=_refuse_constant,
            object_pairs_hook=_each_key_once,
        )
    except json.JSONDecodeError as error:
        raise ValueError(f"{error.msg} at column {error.colno}") from None
    except RecursionError:
        raise ValueError(_TOO_DEEP) from None
    if not isinstance(values, dict):
        raise ValueError("it is not an object")
    _require_shallow(values, 1)
    return values


def _integer(text: str) -> int | str:
    """One that is too long to work with stays as text, for its field to refuse."""
    if len(text) > LONGEST_NUMBER:
        return text
    return int(text)


def _refuse_constant(word: str) -> NoReturn:
    raise ValueError(f"{word} is not a number")


def _each_key_once(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    values = {key.replace("-", "_"): value for key, value in pairs}
    if len(values) < len(pairs):
        raise ValueError("a field is given twice")
    return values


def _require_shallow(container: dict[str, Any] | list[Any], depth: int) -> None:
    if depth > DEEPEST:
        raise ValueError(_TOO_DEEP)
    members = container.values() if isinstance(container, dict) else container
    for member in members:
        if isinstance(member, dict | list):
            _require_shallow(member, depth + 1)
