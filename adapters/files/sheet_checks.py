"""Finding the cells of a sheet that do not hold what they seem to: formulas, merges, formats and hidden parts."""

from array import array
from bisect import bisect_right
from collections import defaultdict

import numpy as np
from numpy.typing import NDArray
from openpyxl.utils import get_column_letter

from clearledger.adapters.files.cell_formats import CellFormat, scale_of
from clearledger.adapters.files.cells import Reading, bad_cells
from clearledger.adapters.files.xlsx import Book, Cell, SheetLayout, SheetRow
from clearledger.commands.sheets.layout import SCALE_DIGITS, Column
from clearledger.domain.refusal import Code, Refusal

_UNCALCULATED = "is a formula that was never worked out. Recalculate the workbook in a spreadsheet, and save it again"
_MERGED = "is merged with those below it. Fill in each row"
_Rows = NDArray[np.uint32]


def _row_numbers() -> "array[int]":
    return array("I")


class SheetChecks:
    """Looks at each row below the header. Only rows that prove to be data count, so a total may hold anything."""

    def __init__(self, book: Book, reading: Reading) -> None:
        self.layout = SheetLayout([], [])
        self._book = book
        self._reading = reading
        self._columns = {place: column for column, place in reading.header.wanted.items()}
        self._problems = bad_cells(reading.file)
        self._data: list[_Rows] = [np.zeros(0, np.uint32)]
        self._hidden = _row_numbers()
        self._blank = _row_numbers()
        self._no_result: dict[Column, array[int]] = defaultdict(_row_numbers)
        self._zero_result: dict[Column, array[int]] = defaultdict(_row_numbers)
        self._other_result: dict[Column, array[int]] = defaultdict(_row_numbers)
        self._formatted: dict[tuple[Column, CellFormat], array[int]] = defaultdict(_row_numbers)

    def keep(self, rows: _Rows) -> None:
        """Records which rows were read as data."""
        self._data.append(rows)

    def look_at(self, row: SheetRow) -> None:
        if row.hidden:
            self._hidden.append(row.number)
        has_formula = False
        for cell in row.cells:
            shown = cell.format
            is_formatted = shown.divides or shown.unit or shown.currency
            if not cell.is_formula and not is_formatted:
                continue
            column = self._columns.get(cell.place)
            if column and cell.is_formula:
                has_formula = True
                self._results_like(cell)[column].append(row.number)
            if column and is_formatted and column.unit and cell.type == "n" and cell.stored:
                self._formatted[column, shown].append(row.number)
        # A row of nothing but formulas with no result looks blank, and yet may be data.
        if has_formula and not any(cell.stored for cell in row.cells):
            self._blank.append(row.number)

    def _results_like(self, cell: Cell) -> "dict[Column, array[int]]":
        if not cell.stored and cell.type != "str":
            return self._no_result
        if cell.stored in ("0", "0.0") and cell.type == "n":
            return self._zero_result
        return self._other_result

    def finish(self) -> None:
        """Adds the notes, and refuses the sheet if a cell of its data cannot be trusted."""
        data = np.concatenate(self._data)
        self._check_formulas(data)
        self._check_merges(data)
        for (column, shown), rows in self._formatted.items():
            found = _among(rows, data)
            if len(found):
                self._check_format(column, shown, int(found[0]))
        self._problems.refuse_if_any()
        for row in _among(self._hidden, data).tolist():
            self._reading.remark("hidden or filtered out in the sheet, and read all the same", row)
        for place, column in self._columns.items():
            if any(place in hidden for hidden in self.layout.hidden_places):
                self._note(
                    f"the column {column.name} ({get_column_letter(place + 1)}) is hidden, and read all the same."
                )

    def _note(self, note: str) -> None:
        if note not in self._reading.header.notes:
            self._reading.header.notes.append(note)

    def _check_formulas(self, data: _Rows) -> None:
        maybe_data = np.concatenate([data, np.array(self._blank, np.uint32)])
        for column in self._columns.values():
            self._problems.add_each(_among(self._no_result[column], maybe_data), column.name, lambda _: _UNCALCULATED)
            zeros = _among(self._zero_result[column], data)
            others = _among(self._other_result[column], data)
            if self._book.calculates_by_hand and len(zeros) + len(others):
                self._note("the workbook is calculated only on request, so its formulas' results may be out of date.")
            if not self._book.awaits_calculation:
                continue
            # A program that writes a formula stores 0 for its result, unless it is told the true one.
            if not len(others):
                self._problems.add_each(zeros, column.name, lambda _: _UNCALCULATED)
                continue
            for row in zeros.tolist():
                self._reading.remark(
                    f"a formula for {column.name} is read as 0, but may never have been worked out", row
                )

    def _check_merges(self, data: _Rows) -> None:
        for area in self.layout.merged:
            column = self._columns.get(area.places.start)
            if not column or area.rows.start <= self._reading.header.row:
                continue
            below = bisect_right(data, area.rows.start)
            if below < len(data) and data[below] < area.rows.stop:
                self._problems.add(area.rows.start, column.name, _MERGED)

    def _check_format(self, column: Column, shown: CellFormat, row: int) -> None:
        scale = self._reading.options.scale
        place = f"{self._reading.file}, row {row}, column {column.name}"
        if shown.currency and scale != "dollars":
            cause = f"{place}: its number format shows {shown.currency}, and the ledger holds US dollars."
            raise Refusal(Code.BAD_FILE, cause, "Convert the amounts. If they are dollars, give --scale dollars.")
        unit = scale_of(shown.unit)
        if shown.unit and scale not in ("dollars", unit or "dollars"):
            cause = f"{place}: its number format writes the unit {shown.unit} after the number."
            fix = f"Give --scale {unit}." if unit and unit in SCALE_DIGITS else "Write the amounts in dollars."
            raise Refusal(Code.BAD_FILE, cause, f"{fix} If they are really in dollars, give --scale dollars.")
        if shown.divides and column.digits_added(scale):
            cause = f"{place}: its number format shows thousands or millions, but the cell holds the whole amount."
            raise Refusal(Code.BAD_FILE, cause, f"Give --scale dollars in place of --scale {scale}.")
        if shown.divides:
            self._note(
                f"the column {column.name} is shown in thousands or millions, and is read in full, as it is held."
            )


def _among(rows: "array[int]", data: _Rows) -> _Rows:
    numbers = np.array(rows, np.uint32)
    return numbers[np.isin(numbers, data)]
