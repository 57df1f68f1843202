"""One value as JSON, or as text for a person."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields, is_dataclass
from datetime import date, datetime
from decimal import Decimal
from typing import Any

from clearledger.domain.values.times import CENTRAL, clock_text


def to_json(value: Any) -> Any:
    """Money and quantities become decimal strings, since most JSON readers would make floats of them."""
    if isinstance(value, Decimal):
        return f"{value:f}"
    if isinstance(value, datetime):
        return value.astimezone(CENTRAL).isoformat()
    if isinstance(value, date):
        return value.isoformat()
    if isinstance(value, dict):
        return {key: to_json(each) for key, each in value.items()}
    if isinstance(value, list | tuple):
        return [to_json(each) for each in value]
    if is_dataclass(value):
        names = [field.name for field in fields(value) if not field.metadata.get("internal")]
        return {name: to_json(getattr(value, name)) for name in names}
    return value


def json_text(content: Mapping[str, Any]) -> str:
    """Writes JSON with one row on each line, which is easy to read and far quicker than an indented tree."""
    encode = json.JSONEncoder(default=to_json).encode

    def text(value: Any) -> str:
        if isinstance(value, list) and value:
            return "[\n    " + ",\n    ".join(map(encode, value)) + "\n  ]"
        if is_dataclass(value):
            return json.dumps(to_json(value), indent=2).replace("\n", "\n  ")
        return encode(value)

    members = [f"  {encode(name)}: {text(value)}" for name, value in content.items()]
    return "{\n" + ",\n".join(members) + "\n}\n"


def to_text(value: Any) -> str:
    if isinstance(value, Decimal):
        return f"{value:,f}"
    if isinstance(value, datetime):
        return clock_text(value)
    if isinstance(value, list):
        return " + ".join(map(_deliverable_part, value)) or "no delivery"
    if isinstance(value, tuple):
        if all(type(each) is int for each in value):
            return ", ".join(map(str, spans_of(value)))
        return " ".join(map(str, value))
    if isinstance(value, dict):
        return "; ".join(f"{key} {to_json(each)}" for key, each in value.items())
    if isinstance(value, bool):
        return "yes" if value else "no"
    if value is None:
        return ""
    return str(value)


def decimal_places(value: Decimal) -> int:
    _, _, decimals = f"{value:f}".partition(".")
    return len(decimals)


@dataclass
class Span:
    """A run of consecutive log positions."""

    first: int
    last: int

    def __str__(self) -> str:
        if self.first == self.last:
            return str(self.first)
        return f"{self.first}-{self.last}"


def spans_of(positions: Sequence[int]) -> list[Span]:
    runs: list[Span] = []
    for position in positions:
        if runs and runs[-1].last + 1 == position:
            runs[-1].last = position
        else:
            runs.append(Span(position, position))
    return runs


def _deliverable_part(part: dict[str, Any]) -> str:
    cash = "cash" if part["amount"] is None else f"{part['amount']:f} USD"
    if part["type"] == "cash":
        return cash
    units = f"{part['quantity']:f} {part['security']}"
    if part["type"] == "future":
        return f"{units} future"
    if part["type"] == "cash-in-lieu":
        return f"{cash} in lieu of {units}"
    return units


def printable(text: str) -> str:
    """Escapes control characters, so that stored text cannot redraw a terminal."""
    if text.isprintable():
        return text
    return "".join(each if each.isprintable() else each.encode("unicode_escape").decode() for each in text)
