"""What a dry run shows of a file: how its columns were taken, its first rows, and its totals."""

from collections import Counter
from collections.abc import Iterable, Iterator
from datetime import date
from fractions import Fraction
from typing import Any

import numpy as np

from clearledger.commands.sheets.layout import Layout
from clearledger.commands.sheets.sheet import Sheet, is_given
from clearledger.domain.values.columns import ABSENT, Integers
from clearledger.domain.values.money import Money
from clearledger.domain.values.numbers import shown, unscaled
from clearledger.projections.view import Row

FIRST_ROWS = 5
_HALF = 2**31


class Preview:
    """Gathers from a file's sheets as they pass on their way to be loaded."""

    def __init__(self, kind: Layout, first: Sheet, options: str | None) -> None:
        self._about = {"file": first.name, "kind": kind.name, "options": options}
        self._taken = first.taken
        self._amounts = [column.name for column in kind.columns if column.unit == "money"]
        self._count = 0
        self._rows: list[Row] = []
        self._totals: Counter[str] = Counter()

    def watching(self, sheets: Iterable[Sheet]) -> Iterator[Sheet]:
        for sheet in sheets:
            self._add(sheet)
            yield sheet

    def content(self) -> dict[str, Any]:
        return {
            **self._about,
            "rows": self._count,
            "columns": [each._asdict() for each in self._taken],
            "first_rows": self._rows,
            "totals": {name: unscaled(total, 2) for name, total in self._totals.items()},
        }

    def _add(self, sheet: Sheet) -> None:
        self._count += len(sheet)
        # A large file's sheets come in the order of their days, which need not be that of its rows.
        rows = self._rows + [_row(sheet, index) for index in range(min(FIRST_ROWS, len(sheet)))]
        self._rows = sorted(rows, key=lambda row: row["row"])[:FIRST_ROWS]
        for name, figures in sheet.hundredths.items():
            self._totals[name] += _exact_sum(figures[is_given(figures)])
        for name in self._amounts:
            if name in sheet.coded:
                self._totals[name] += _exact_sum(sheet.coded[name].mapped(_cents))


def _cents(amount: Money | None) -> int:
    return 0 if amount is None else int(amount.cents)


def _exact_sum(figures: Integers) -> int:
    """Adds the high and the low bits apart, since a sum of large amounts may not fit in 64 bits."""
    high, low = np.divmod(figures, _HALF)
    return int(high.sum()) * _HALF + int(low.sum())


def _row(sheet: Sheet, index: int) -> Row:
    values = {name: _plain(column.values[column.codes[index]]) for name, column in sheet.coded.items()}
    for name, figures in sheet.hundredths.items():
        hundredths = int(figures[index])
        values[name] = None if hundredths == ABSENT else unscaled(hundredths, 2)
    in_order = {each.field: values[each.field] for each in sheet.taken if each.field and each.field in values}
    return {"row": int(sheet.rows[index]), **in_order}


def _plain(value: object) -> object:
    """Turns a parsed cell into one of the types that a row may hold."""
    if isinstance(value, Money):
        return value.dollars
    if isinstance(value, Fraction):
        return shown(value)
    if value is None or isinstance(value, int | date):
        return value
    return str(value)
