"""Finding a Parquet file's INT96 columns. Polars shows them as times with no zone, so the footer is read here."""

import os
from io import BytesIO
from pathlib import Path
from typing import Any

_LONGEST_FOOTER = 2**28
# The type codes of Thrift's compact protocol.
_STOP, _TRUE, _FALSE, _BYTE, _I16, _I32, _I64, _DOUBLE, _BINARY, _LIST, _SET, _MAP, _STRUCT = range(13)
# The numbers of fields in the footer, and in an element of its schema.
_SCHEMA = 2
_TYPE, _NAME, _CHILDREN = 1, 4, 5
_INT96 = 3


def int96_columns(path: Path) -> set[str]:
    """Returns the names of the top-level INT96 columns. Raises ValueError if the footer is not sound."""
    with path.open("rb") as file:
        size = file.seek(0, os.SEEK_END)
        file.seek(max(size - 8, 0))
        length = int.from_bytes(file.read(4), "little")
        if file.read(4) != b"PAR1" or length > min(size - 12, _LONGEST_FOOTER):
            raise ValueError("it is cut short")
        file.seek(size - 8 - length)
        footer = BytesIO(file.read(length))
    try:
        return _top_level_int96(_struct(footer, until=_SCHEMA)[_SCHEMA])
    except (LookupError, TypeError, AttributeError, OverflowError, RecursionError):
        raise ValueError("its footer is damaged") from None


def _top_level_int96(schema: list[dict[int, Any]]) -> set[str]:
    """The schema lists a tree depth first, from its root."""
    names = set()
    nested = 0
    for element in schema[1:]:
        if nested:
            nested -= 1
        elif element.get(_TYPE) == _INT96:
            names.add(element[_NAME].decode(errors="replace"))
        nested += element.get(_CHILDREN, 0)
    return names


def _unsigned(source: BytesIO) -> int:
    number = 0
    for shift in range(0, 70, 7):
        byte = source.read(1)[0]
        number |= (byte & 0x7F) << shift
        if byte < 0x80:
            return number
    raise OverflowError


def _signed(source: BytesIO) -> int:
    number = _unsigned(source)
    return (number >> 1) ^ -(number & 1)


def _struct(source: BytesIO, until: int | None = None) -> dict[int, Any]:
    fields: dict[int, Any] = {}
    number = 0
    while until not in fields:
        step, kind = divmod(source.read(1)[0], 16)
        if kind == _STOP:
            break
        number = number + step if step else _signed(source)
        # A field's type code is its whole value if it is yes or no.
        fields[number] = kind == _TRUE if kind in (_TRUE, _FALSE) else _value(source, kind)
    return fields


def _value(source: BytesIO, kind: int) -> Any:
    if kind in (_TRUE, _FALSE, _BYTE):
        return source.read(1)[0]
    if kind in (_I16, _I32, _I64):
        return _signed(source)
    if kind == _BINARY:
        return source.read(_unsigned(source))
    if kind in (_LIST, _SET):
        size, member = divmod(source.read(1)[0], 16)
        if size == 15:
            size = _unsigned(source)
        return [_value(source, member) for _ in range(size)]
    if kind == _STRUCT:
        return _struct(source)
    raise LookupError(kind)
