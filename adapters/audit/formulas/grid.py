"""A sheet that is filled a row at a time, and whose cells are named by their headings."""

import io
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from datetime import date
from decimal import Decimal
from fractions import Fraction
from functools import cached_property
from typing import Any, NamedTuple

from xlsxwriter import Workbook
from xlsxwriter.utility import xl_col_to_name

from clearledger.adapters.output.cell_text import write_text
from clearledger.adapters.output.sheets import require_room

MONEY = "#,##0.00"
SHARE = "0.000000000000"
PLAIN = "General"
CAVEAT = (
    "Shaded cells are inputs from the ledger; all others are formulas. A spreadsheet keeps 15 digits, "
    "so a tie in rounding may fall the other way by a cent."
)


class Formula(str):
    """Text that is written as a formula. Only our own code makes one, so stored text can never run."""


class Cells(NamedTuple):
    """Some rows of one column. As text, it is their absolute reference."""

    grid: "Grid"
    heading: str
    first: int
    last: int

    def __str__(self) -> str:
        return self.grid.cells(self.heading, self.first, self.last)

    @property
    def length(self) -> int:
        return self.last - self.first + 1

    def at(self, index: int) -> str:
        return self.grid.cells(self.heading, self.first + index)


class Grid:
    def __init__(self, book: Any, name: str, columns: dict[str, str]) -> None:
        """`columns` gives each heading its number format."""
        self.name = name
        self.row = 1
        """The number of the last row written. The headings are row 1."""
        self._sheet = book.add_worksheet(name)
        self._letters = {heading: xl_col_to_name(at) for at, heading in enumerate(columns)}
        self._formats = [
            (book.add_format({"num_format": pattern, "bg_color": "#EEF3FA"}), book.add_format({"num_format": pattern}))
            for pattern in columns.values()
        ]
        self._sheet.write_row(0, 0, columns, book.add_format({"bold": True, "bottom": 1, "text_wrap": True}))
        self._sheet.set_column(0, len(columns) - 1, 19)
        self._sheet.freeze_panes(1, 1)

    def add(self, *values: object) -> int:
        """Writes a row, and returns its number."""
        require_room(self.name, self.row)
        for column, (value, (input_format, formula_format)) in enumerate(zip(values, self._formats, strict=True)):
            if isinstance(value, Formula):
                # No result is stored, so whatever is shown was calculated by the reader's own program.
                self._sheet.write_formula(self.row, column, f"={value}", formula_format, "")
            elif isinstance(value, Decimal | Fraction | int):
                self._sheet.write_number(self.row, column, float(value), input_format)
            elif isinstance(value, date):
                self._sheet.write_string(self.row, column, value.isoformat(), input_format)
            elif value is not None:
                write_text(self._sheet, self.row, column, str(value), input_format)
        self.row += 1
        return self.row

    def here(self, heading: str) -> str:
        """Returns the reference of a column's cell in the row that is about to be added."""
        return f"{self._letters[heading]}{self.row + 1}"

    def cells(self, heading: str, first: int, last: int | None = None) -> str:
        """Returns the absolute reference of one cell of a column, or of a range of its rows."""
        letter = self._letters[heading]
        if last is None:
            return f"{self.name}!${letter}${first}"
        return f"{self.name}!${letter}${first}:${letter}${last}"

    def since(self, heading: str, first: int) -> Cells:
        """Returns a column's cells, from that row to the last one written."""
        return Cells(self, heading, first, self.row)


class Parameters:
    """A sheet of single values. It is added when the first of them is."""

    def __init__(self, book: Any) -> None:
        self._book = book
        self._cells: dict[tuple[str, object], str] = {}

    @cached_property
    def _sheet(self) -> Grid:
        return Grid(self._book, "parameters", {"name": PLAIN, "value": "#,##0.00##"})

    def add(self, name: str, value: object) -> str:
        """Returns the value's cell. The same name and value are written only once."""
        if (name, value) not in self._cells:
            self._cells[name, value] = self._sheet.cells("value", self._sheet.add(name, value))
        return self._cells[name, value]


@contextmanager
def workbook(data: io.BytesIO) -> Iterator[Any]:
    with Workbook(data, {"constant_memory": True}) as book:
        yield book


def add_notes(book: Any, notes: Sequence[str]) -> None:
    sheet = book.add_worksheet("about")
    for row, note in enumerate((*notes, CAVEAT)):
        write_text(sheet, row, 0, note)
