"""JSON Schema for declared columns, and for objects made of them."""

import re
from collections.abc import Collection, Mapping
from typing import Any

from clearledger.projections.schema import ColumnType, Schema

JsonSchema = dict[str, Any]
_DECIMAL = {"type": "string", "format": "decimal", "pattern": r"^-?\d+(\.\d+)?$"}


def title_of(name: str) -> str:
    """Turns `charges-by-member` into `ChargesByMember`."""
    return "".join(word.capitalize() for word in re.split("[-_]", name))


def named(name: str) -> JsonSchema:
    """Refers to one of the description's components."""
    return {"$ref": f"#/components/schemas/{name}"}


def list_of(item: JsonSchema | ColumnType) -> JsonSchema:
    return {"type": "array", "items": _schema_of(item)}


def or_null(value: JsonSchema | ColumnType) -> JsonSchema:
    schema = _schema_of(value)
    # A schema with no type allows anything already.
    if "type" not in schema:
        return schema
    return schema | {"type": [schema["type"], "null"]}


def object_of(fields: Mapping[str, JsonSchema | ColumnType], optional: Collection[str] = ()) -> JsonSchema:
    return {
        "type": "object",
        "properties": {name: _schema_of(value) for name, value in fields.items()},
        "required": [name for name in fields if name not in optional],
    }


def row_of(columns: Schema) -> JsonSchema:
    """A row has every column, and any of them may be empty."""
    return object_of({name: or_null(column_type) for name, column_type in columns.types.items()})


_BY_TYPE: dict[ColumnType, JsonSchema] = {
    ColumnType.TEXT: {"type": "string"},
    ColumnType.COUNT: {"type": "integer", "format": "int64"},
    ColumnType.POSITION: {"type": "integer", "format": "int64"},
    ColumnType.DATE: {"type": "string", "format": "date"},
    ColumnType.MONTH: {"type": "string", "pattern": r"^\d{4}-\d\d$"},
    ColumnType.TIME: {"type": "string", "format": "date-time"},
    ColumnType.FLAG: {"type": "boolean"},
    ColumnType.POSITIONS: {"type": "array", "items": {"type": "integer", "format": "int64"}},
    ColumnType.DELIVERABLE: {"type": "array", "items": named("DeliverablePart")},
    ColumnType.MONEY_BY_MEMBER: {"type": "object", "additionalProperties": _DECIMAL},
    ColumnType.OBJECT: {"type": "object", "additionalProperties": True},
    ColumnType.MIXED: {},
}


def _schema_of(value: JsonSchema | ColumnType) -> JsonSchema:
    if not isinstance(value, ColumnType):
        return value
    schema = _BY_TYPE[value] if value.places is None else _DECIMAL
    return schema | {"description": value.meaning, "x-column-type": str(value)}
