"""Leaving some of a file's rows out of its sheets, and emptying some of its cells, by the ids that they hold."""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from clearledger.commands.sheets.sheet import Coded, Sheet
from clearledger.domain.values.columns import Flags


class Narrowing:
    """`left_out` and `emptied` give ids by column. Afterwards a column's values are only those that some row holds."""

    def __init__(
        self, sheet: Sheet, left_out: Mapping[str, Collection[str]], emptied: Mapping[str, Collection[str]]
    ) -> None:
        self._sheet = sheet
        self._emptied = {name: ids for name, ids in emptied.items() if ids}
        self._is_left_out: dict[str, Flags] = {}
        for name, ids in left_out.items():
            if ids:
                self._is_left_out[name] = np.array([value in ids for value in sheet.coded[name].values], bool)

    def suits(self, sheet: Sheet) -> bool:
        """Whether the sheet is another part of the same file, and so shares its values."""
        return all(coded.values is self._sheet.coded[name].values for name, coded in sheet.coded.items())

    def rows_left_out(self, column: str) -> list[int]:
        flags = self._is_left_out[column]
        return [row for rows, codes in self._sheet.in_file(column) for row in rows[flags[codes]].tolist()]

    def applied_to(self, sheet: Sheet) -> Sheet:
        if self._is_left_out:
            sheet = self._without_rows(sheet)
        coded = dict(sheet.coded)
        for name, ids in self._emptied.items():
            values = [None if value in ids else value for value in coded[name].values]
            coded[name] = Coded(coded[name].codes, values)
        return replace(sheet, coded=coded)

    def _without_rows(self, sheet: Sheet) -> Sheet:
        kept = self._kept([sheet.coded[name].codes for name in self._is_left_out])
        coded = {}
        for name, column in sheet.coded.items():
            values, new_codes = self._recoded[name]
            coded[name] = Coded(new_codes[column.codes[kept]], values)
        figures = {name: each[kept] for name, each in sheet.hundredths.items()}
        return replace(sheet, rows=sheet.rows[kept], coded=coded, hundredths=figures, in_file=self._in_file)

    def _kept(self, codes: list[NDArray[Any]]) -> Flags:
        left_out = [flags[each] for flags, each in zip(self._is_left_out.values(), codes, strict=True)]
        kept: Flags = ~np.logical_or.reduce(left_out)
        return kept

    def _kept_blocks(self, column: str) -> Iterator[tuple[NDArray[Any], NDArray[Any]]]:
        columns = map(self._sheet.in_file, (column, *self._is_left_out))
        for (rows, codes), *deciding in zip(*columns, strict=True):
            kept = self._kept([each for _, each in deciding])
            yield rows[kept], codes[kept]

    @cached_property
    def _recoded(self) -> dict[str, tuple[list[Any], NDArray[np.int32]]]:
        """For each column, the values that remain, and the new code of each old one."""
        recoded = {}
        for name, column in self._sheet.coded.items():
            used = np.zeros(len(column.values), bool)
            for _, codes in self._kept_blocks(name):
                used[codes] = True
            values = [column.values[code] for code in np.flatnonzero(used).tolist()]
            recoded[name] = values, np.cumsum(used, dtype=np.int32) - 1
        return recoded

    def _in_file(self, column: str) -> Iterator[tuple[NDArray[Any], NDArray[Any]]]:
        _, new_codes = self._recoded[column]
        return ((rows, new_codes[codes]) for rows, codes in self._kept_blocks(column))
