"""Thrift's compact protocol, in which Parquet writes its footer and its page headers."""

from mmap import mmap
from typing import Any

Struct = dict[int, Any]
"""A record's fields, by their numbers."""
_STOP, _TRUE, _FALSE, _BYTE, _I16, _I32, _I64, _DOUBLE, _BINARY, _LIST, _SET, _MAP, _STRUCT = range(13)


def _unsigned(source: mmap) -> int:
    number = 0
    for shift in range(0, 70, 7):
        byte = source.read(1)[0]
        number |= (byte & 0x7F) << shift
        if byte < 0x80:
            return number
    raise OverflowError


def _signed(source: mmap) -> int:
    number = _unsigned(source)
    return (number >> 1) ^ -(number & 1)


def read_struct(source: mmap) -> Struct:
    fields: Struct = {}
    number = 0
    while True:
        step, kind = divmod(source.read(1)[0], 16)
        if kind == _STOP:
            break
        number = number + step if step else _signed(source)
        # A field's type code is its whole value if it is yes or no.
        fields[number] = kind == _TRUE if kind in (_TRUE, _FALSE) else _value(source, kind)
    return fields


def _value(source: mmap, kind: int) -> Any:
    if kind in (_TRUE, _FALSE, _BYTE):
        return source.read(1)[0]
    if kind in (_I16, _I32, _I64):
        return _signed(source)
    if kind == _DOUBLE:
        return source.read(8)
    if kind == _BINARY:
        return source.read(_unsigned(source))
    if kind in (_LIST, _SET):
        size, member = divmod(source.read(1)[0], 16)
        if size == 15:
            size = _unsigned(source)
        return [_value(source, member) for _ in range(size)]
    if kind == _STRUCT:
        return read_struct(source)
    raise LookupError(kind)
