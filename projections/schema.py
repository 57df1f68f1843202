"""The type of each column of a view or table. Frames, Parquet, workbooks and OpenAPI all follow from it."""

from collections.abc import Mapping, Sequence
from datetime import date, datetime
from decimal import Decimal
from enum import StrEnum
from typing import Any


class ColumnType(StrEnum):
    """What a column's values mean. A cell of any type may also be empty."""

    TEXT = "text"
    MONEY = "money"
    PRICE = "price"
    QUANTITY = "quantity"
    SHARE = "share"
    PERCENT = "percent"
    NUMBER = "number"
    COUNT = "count"
    POSITION = "position"
    DATE = "date"
    MONTH = "month"
    TIME = "time"
    FLAG = "flag"
    POSITIONS = "positions"
    DELIVERABLE = "deliverable"
    MONEY_BY_MEMBER = "money-by-member"
    OBJECT = "object"
    MIXED = "mixed"

    @property
    def meaning(self) -> str:
        return _MEANINGS[self]

    @property
    def places(self) -> int | None:
        """The most decimal places that a value has. It is None unless the values are `Decimal`."""
        return _PLACES.get(self)


TEXT = ColumnType.TEXT
MONEY = ColumnType.MONEY
PRICE = ColumnType.PRICE
QUANTITY = ColumnType.QUANTITY
SHARE = ColumnType.SHARE
PERCENT = ColumnType.PERCENT
NUMBER = ColumnType.NUMBER
COUNT = ColumnType.COUNT
POSITION = ColumnType.POSITION
DATE = ColumnType.DATE
MONTH = ColumnType.MONTH
TIME = ColumnType.TIME
FLAG = ColumnType.FLAG
POSITIONS = ColumnType.POSITIONS
DELIVERABLE = ColumnType.DELIVERABLE
MONEY_BY_MEMBER = ColumnType.MONEY_BY_MEMBER
OBJECT = ColumnType.OBJECT
MIXED = ColumnType.MIXED

_MEANINGS = {
    TEXT: "An id, a status or words.",
    MONEY: "Dollars and cents.",
    PRICE: "A price for one unit, in dollars or index points.",
    QUANTITY: "So many contracts, shares or other units.",
    SHARE: "A part of a whole, where 0.25 is a quarter.",
    PERCENT: "A percentage, where 25 is a quarter.",
    NUMBER: "An exact number, whose unit depends on its row.",
    COUNT: "A whole number.",
    POSITION: "A position in the log.",
    DATE: "A day.",
    MONTH: "A month, such as 2026-01.",
    TIME: "An instant.",
    FLAG: "Yes or no.",
    POSITIONS: "Several positions in the log.",
    DELIVERABLE: "What one contract delivers, part by part.",
    MONEY_BY_MEMBER: "Dollars and cents for each member.",
    OBJECT: "Named values.",
    MIXED: "A value whose type depends on its row.",
}
_PLACES = {MONEY: 2, PRICE: 6, QUANTITY: 10, SHARE: 12, PERCENT: 2, NUMBER: 18}

Types = Mapping[str, ColumnType]


class Schema(tuple[str, ...]):
    """The names of some columns, in order, which also knows their `types`."""

    types: Types

    @classmethod
    def of(cls, /, **types: ColumnType) -> "Schema":
        schema = cls(types)
        schema.types = types
        return schema


def types_of(columns: Sequence[str], rows: Sequence[Mapping[str, Any]]) -> Types:
    """The declared types. Plain names, as in a table that a program has made, take their types from the rows."""
    if isinstance(columns, Schema) and hasattr(columns, "types"):
        return dict(columns.types)
    return {name: _type_of([row[name] for row in rows]) for name in columns}


def _type_of(values: list[Any]) -> ColumnType:
    given = [value for value in values if value is not None]
    if not given:
        return TEXT
    if all(isinstance(value, Decimal) for value in given):
        places = max(len(f"{value:f}".partition(".")[2]) for value in given)
        return MONEY if places == _PLACES[MONEY] else NUMBER
    # A flag is also an int, and a time is also a date, so the order matters.
    for python_type, column_type in ((str, TEXT), (bool, FLAG), (int, COUNT), (datetime, TIME), (date, DATE)):
        matches = [isinstance(value, python_type) for value in given]
        if any(matches):
            return column_type if all(matches) else MIXED
    return MIXED
