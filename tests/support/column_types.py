"""What each type of column promises about its values, written out apart from the product's own tables."""

import re
from datetime import date, datetime
from decimal import Decimal


def decimal_of(most, least=0):
    return lambda value: isinstance(value, Decimal) and least <= len(f"{value:f}".partition(".")[2]) <= most


def is_whole(value):
    return type(value) is int


def is_part(part):
    return (
        list(part) == ["type", "security", "quantity", "amount"]
        and (part["quantity"] is None or PROMISES["quantity"](part["quantity"]))
        and (part["amount"] is None or PROMISES["money"](part["amount"]))
    )


PROMISES = {
    "text": lambda value: isinstance(value, str),
    "money": decimal_of(2, least=2),
    "price": decimal_of(6),
    "quantity": decimal_of(10),
    "share": lambda value: decimal_of(12)(value) and 0 <= value <= 1,
    "percent": decimal_of(2),
    "number": decimal_of(18),
    "count": is_whole,
    "position": is_whole,
    "date": lambda value: isinstance(value, date) and not isinstance(value, datetime),
    "month": lambda value: isinstance(value, str) and re.fullmatch(r"\d{4}-\d\d", value),
    "time": lambda value: isinstance(value, datetime) and value.tzinfo is not None,
    "flag": lambda value: isinstance(value, bool),
    "positions": lambda value: isinstance(value, tuple) and all(map(is_whole, value)),
    "deliverable": lambda value: isinstance(value, list) and all(map(is_part, value)),
    "money-by-member": lambda value: isinstance(value, dict) and all(map(PROMISES["money"], value.values())),
    "object": lambda value: isinstance(value, dict),
    "mixed": lambda value: True,
}


def disagreements(table):
    """Each value of an answer or table that is not of its column's declared type."""
    assert all(row.keys() == set(table.columns) for row in table.rows), table.columns
    return [
        (name, str(declared), row[name])
        for name, declared in table.columns.types.items()
        for row in table.rows
        if row[name] is not None and not PROMISES[declared](row[name])
    ]
