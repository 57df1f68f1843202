"""Many values in one event: compressed columns of whole numbers or text.

The layout is part of the ledger's format. See docs/format.md.
"""

import json
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache, partial
from typing import NamedTuple

import zstandard
from pydantic_core import core_schema

from clearledger.domain.values.arrays import Flags as Flags
from clearledger.domain.values.arrays import Integers as Integers
from clearledger.domain.values.arrays import np

# Stands for a missing value. It is the smallest integer, so that it never wins a maximum.
ABSENT = -(2**63)
# In bytes. A forged frame must not be able to ask for all of the memory.
LARGEST_COLUMN = 256 * 2**20


class _Directory(NamedTuple):
    rows: int
    frames: dict[str, slice]
    """Where each column lies in the packed bytes."""


@dataclass(frozen=True)
class Columns:
    packed: bytes

    @classmethod
    def pack(cls, **columns: Integers | Sequence[str]) -> "Columns":
        (rows,) = {len(column) for column in columns.values()}
        compressor = zstandard.ZstdCompressor(level=1)
        frames = []
        directory = []
        for name, column in columns.items():
            if isinstance(column, np.ndarray):
                kind = "integer"
                raw = _byte_planes(column)
            else:
                kind = "text"
                raw = json.dumps(column, separators=(",", ":")).encode()
            frames.append(compressor.compress(raw))
            directory.append([name, kind, len(frames[-1])])
        head = json.dumps({"rows": rows, "columns": directory}, separators=(",", ":")).encode()
        return cls(b"".join([head, b"\n", *frames]))

    def __len__(self) -> int:
        return self._directory.rows

    def __contains__(self, name: str) -> bool:
        return name in self._directory.frames

    def __eq__(self, other: object) -> bool:
        # Compare the content, because another release of zstd may pack the same values into other bytes.
        return isinstance(other, Columns) and self._content() == other._content()

    def __repr__(self) -> str:
        return f"Columns({len(self)} rows of {', '.join(self._directory.frames)})"

    def integers(self, name: str) -> Integers:
        return _from_byte_planes(self._raw(name), len(self))

    def recurring(self, name: str) -> Integers:
        """Like `integers`, but cached and read-only, for a column that many events repeat."""
        return _recurring(self.packed[self._directory.frames[name]], len(self))

    def texts(self, name: str) -> list[str]:
        values: list[str] = json.loads(self._raw(name))
        return values

    def distinct_texts(self, name: str) -> frozenset[str]:
        """Cached, for a column that many events repeat."""
        return _distinct_texts(self.packed[self._directory.frames[name]])

    def as_lists(self) -> dict[str, list[str] | list[int | None]]:
        """Every column as plain values, with None where a number is missing."""
        head = json.loads(self.packed[: self.packed.index(b"\n")])
        lists: dict[str, list[str] | list[int | None]] = {}
        for name, kind, _ in head["columns"]:
            if kind == "text":
                lists[name] = self.texts(name)
            else:
                lists[name] = [None if value == ABSENT else value for value in self.integers(name).tolist()]
        return lists

    def without(self, indexes: Collection[int]) -> "Columns | None":
        """The other rows, or None if there are none."""
        kept = [row for row in range(len(self)) if row not in indexes]
        if not kept:
            return None
        head = json.loads(self.packed[: self.packed.index(b"\n")])
        columns: dict[str, Integers | Sequence[str]] = {}
        for name, kind, _ in head["columns"]:
            if kind == "text":
                texts = self.texts(name)
                columns[name] = [texts[row] for row in kept]
            else:
                columns[name] = self.integers(name)[kept]
        return Columns.pack(**columns)

    def _raw(self, name: str) -> bytes:
        return _unpacked(self.packed[self._directory.frames[name]])

    def _content(self) -> dict[str, bytes]:
        return {name: self._raw(name) for name in self._directory.frames}

    @cached_property
    def _directory(self) -> _Directory:
        start = self.packed.index(b"\n") + 1
        head = json.loads(self.packed[:start])
        frames = {}
        for name, _, size in head["columns"]:
            frames[name] = slice(start, start + size)
            start += size
        return _Directory(head["rows"], frames)

    @classmethod
    def __get_pydantic_core_schema__(cls, *_: object) -> core_schema.CoreSchema:
        return core_schema.is_instance_schema(cls)


def integers(values: Sequence[int]) -> Integers:
    return np.array(values, dtype=np.int64)


def sums_by(groups: Integers, values: Integers, size: int) -> list[int]:
    """The total of each group. The high and low 32 bits are summed apart, so that no total can overflow."""
    high = np.zeros(size, np.int64)
    low = np.zeros(size, np.int64)
    np.add.at(high, groups, values >> 32)
    np.add.at(low, groups, values & 0xFFFFFFFF)
    return [(upper << 32) + lower for upper, lower in zip(high.tolist(), low.tolist(), strict=True)]


def sums_and_squares(rows: Integers) -> tuple[list[int], list[int]]:
    """The exact sum, and sum of squares, of each column. No value may be negative.

    Each value is cut into three pieces of 21 bits, so that the products of the pieces can be summed in 64 bits.
    """
    mask = 2**21 - 1
    low = rows & mask
    middle = (rows >> 21) & mask
    high = rows >> 42
    dot = partial(np.einsum, "ij,ij->j")
    sums = [piece.sum(axis=0) for piece in (low, middle, high)]
    squares = [dot(low, low), 2 * dot(low, middle), 2 * dot(low, high) + dot(middle, middle)]
    squares += [2 * dot(middle, high), dot(high, high)]
    return _joined(sums), _joined(squares)


def _joined(pieces: Sequence[Integers]) -> list[int]:
    """Each piece counts 2**21 times as much as the one before it."""
    totals = pieces[0].astype(object)
    for place, piece in enumerate(pieces[1:], 1):
        if piece.any():
            totals += piece.astype(object) << (21 * place)
    whole: list[int] = totals.tolist()
    return whole


def _byte_planes(column: Integers) -> bytes:
    # Zigzag makes the high bytes of small numbers zero, and planes put those zeros side by side.
    zigzag = ((column << 1) ^ (column >> 63)).astype("<i8", copy=False)
    return zigzag.view(np.uint8).reshape(-1, 8).T.tobytes()


def _from_byte_planes(raw: bytes, rows: int) -> Integers:
    words = np.zeros((rows, 8), np.uint8)
    # The high planes of ordinary amounts are all zero, and need not be copied.
    zeros = bytes(rows)
    for index, plane in enumerate(np.frombuffer(raw, np.uint8).reshape(8, rows)):
        if not raw.startswith(zeros, index * rows):
            words[:, index] = plane
    zigzag = words.view("<u8").ravel()
    values: Integers = (zigzag >> 1).view(np.int64) ^ -(zigzag & 1).view(np.int64)
    return values


def _unpacked(frame: bytes) -> bytes:
    try:
        if not 0 <= zstandard.frame_content_size(frame) <= LARGEST_COLUMN:
            raise ValueError("a packed column is too large")
        return zstandard.decompress(frame)
    except zstandard.ZstdError as error:
        raise ValueError("a column cannot be unpacked") from error


@lru_cache(maxsize=8)
def _distinct_texts(frame: bytes) -> frozenset[str]:
    return frozenset(json.loads(_unpacked(frame)))


@lru_cache(maxsize=8)
def _recurring(frame: bytes, rows: int) -> Integers:
    values = _from_byte_planes(_unpacked(frame), rows)
    values.flags.writeable = False
    return values
