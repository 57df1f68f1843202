"""A file once it has been read into its kind's columns."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from clearledger.domain.values.columns import ABSENT, Integers


@dataclass(frozen=True)
class Coded:
    """A column whose distinct values were each parsed once. An empty cell is None."""

    codes: NDArray[np.int32]
    values: list[Any]

    def mapped(self, convert: Callable[[Any], int]) -> Integers:
        return np.array([convert(value) for value in self.values], np.int64)[self.codes]

    def tolist(self) -> list[Any]:
        return [self.values[code] for code in self.codes.tolist()]

    def value_numbers(self) -> Integers:
        """Returns a number for each row. Rows have the same number if their values are equal, however written."""
        numbers: dict[Any, int] = {}
        return self.mapped(lambda value: numbers.setdefault(value, len(numbers)))

    def ranks(self) -> Integers:
        """Returns the rank of each row's value among the sorted distinct values."""
        rank = {value: place for place, value in enumerate(sorted(set(self.values)))}
        return self.mapped(rank.__getitem__)

    def groups(self) -> Iterator[tuple[Any, Integers]]:
        """Yields each distinct value in sorted order, with the indexes of its rows."""
        ranked = sorted(set(self.values))
        rank = {value: place for place, value in enumerate(ranked)}
        # NumPy uses its quick radix sort on narrow integers, so the keys take the narrowest type that fits.
        keys = np.array([rank[value] for value in self.values], np.min_scalar_type(len(ranked)))[self.codes]
        order = np.argsort(keys, kind="stable")
        sizes = np.bincount(keys, minlength=len(ranked)).tolist()
        start = 0
        for value, size in zip(ranked, sizes, strict=True):
            if size:
                yield value, order[start : start + size]
            start += size


class Taken(NamedTuple):
    """How one of a file's columns was taken."""

    header: str
    field: str | None
    read_as: str


@dataclass(frozen=True)
class Sheet:
    name: str
    digest: str
    kind: str
    rows: NDArray[np.uint32]
    """The row of each record, as a spreadsheet would number it."""
    coded: Mapping[str, Coded]
    hundredths: Mapping[str, Integers]
    notes: list[str]
    in_file: Callable[[str], Iterator[tuple[NDArray[np.uint32], NDArray[np.int32]]]]
    """Yields a column's row numbers and codes, a block at a time, for the whole file and not only this sheet."""
    carried: Mapping[str, str] = field(default_factory=dict, kw_only=True)
    """The header of each column that the kind does not name, by its name in `coded`."""
    printed: bool = False
    """It is one of our own views, which shows each row as it stood on some day and not as it was first given."""
    taken: tuple[Taken, ...] = ()

    def __len__(self) -> int:
        return len(self.rows)

    def record(self, index: int) -> dict[str, Any]:
        return {name: column.values[column.codes[index]] for name, column in self.coded.items()}

    def records(self) -> Iterator[tuple[int, dict[str, Any]]]:
        """Each row's number, and its values for the columns that the file has."""
        columns = [column.tolist() for column in self.coded.values()]
        for row, *values in zip(self.rows.tolist(), *columns, strict=True):
            yield row, dict(zip(self.coded, values, strict=True))


def rows_alike(indexes: Integers, *keys: NDArray[Any]) -> list[Integers]:
    """Splits the indexes into sets whose rows agree in every key. The sets are in the order of their first rows."""
    if not len(indexes):
        return []
    in_order = indexes[np.lexsort([key[indexes] for key in keys])]
    differs = np.zeros(len(indexes) - 1, bool)
    for key in keys:
        values = key[in_order]
        differs |= values[1:] != values[:-1]
    return sorted(np.split(in_order, np.flatnonzero(differs) + 1), key=lambda alike: alike[0])


def is_given(cells: Integers) -> NDArray[np.bool_]:
    return np.not_equal(cells, ABSENT)
