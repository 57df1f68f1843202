"""One value as JSON, or as text for a person."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import fields, is_dataclass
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
    """A row a line, which is easy to read and far quicker to write than an indented tree."""
    encode = json.JSONEncoder(default=to_json).encode

    def text(value: Any) -> str:
        if isinstance(value, list) and value:
            return "[\n    " + ",\n    ".join(map(encode, value)) + "\n  ]"
        return json.dumps(to_json(value), indent=2).replace("\n", "\n  ") if is_dataclass(value) else encode(value)

    return "{\n" + ",\n".join(f"  {encode(name)}: {text(value)}" for name, value in content.items()) + "\n}\n"


def to_text(value: Any) -> str:
    if isinstance(value, Decimal):
        return f"{value:,f}"
    if isinstance(value, datetime):
        return clock_text(value)
    if isinstance(value, list):
        return " + ".join(map(_component, value)) or "no delivery"
    if isinstance(value, tuple):
        return ", ".join(spans(value)) if all(type(each) is int for each in value) else " ".join(map(str, value))
    if isinstance(value, dict):
        return "; ".join(f"{key} {to_json(each)}" for key, each in value.items())
    if isinstance(value, bool):
        return "yes" if value else "no"
    return "" if value is None else str(value)


def spans(positions: Sequence[int]) -> list[str]:
    runs: list[list[int]] = []
    for position in positions:
        if runs and runs[-1][1] + 1 == position:
            runs[-1][1] = position
        else:
            runs.append([position, position])
    return [str(first) if first == last else f"{first}-{last}" for first, last in runs]


def _component(part: dict[str, Any]) -> str:
    cash = "cash" if part["amount"] is None else f"{part['amount']:f} USD"
    if part["type"] == "cash":
        return cash
    units = f"{part['quantity']:f} {part['security']}" + (" future" if part["type"] == "future" else "")
    return f"{cash} in lieu of {units}" if part["type"] == "cash-in-lieu" else units


def printable(text: str) -> str:
    """Control characters are shown and not obeyed, so that stored text cannot redraw a terminal."""
    if text.isprintable():
        return text
    return "".join(each if each.isprintable() else each.encode("unicode_escape").decode() for each in text)
