"""Rows as CSV or as a workbook. Text stays text in both."""

import csv
import io
import re
from collections.abc import Mapping, Sequence
from datetime import datetime
from decimal import Decimal
from typing import Any

from clearledger.adapters.files.guarded_text import guarded
from clearledger.adapters.output.cell_text import CUT_NOTE, is_too_long, write_text
from clearledger.adapters.output.sheet_values import LEAST_WIDTHS, formatted
from clearledger.adapters.output.values import to_json, to_text
from clearledger.domain.refusal import Code, Refusal
from clearledger.projections.document import Document
from clearledger.projections.schema import MIXED, TIME, ColumnType
from clearledger.projections.view import Row

# A spreadsheet keeps this many rows.
SPREADSHEET_ROWS = 1_048_575
# A broker's `-$1,200.50`, `+0.4%` or `--` starts as a formula does, but can run nothing.
_SIGNED_FIGURE = re.compile(r"[-+]\$?[0-9.,]+%?|-+")


def to_csv(rows: Sequence[Row], columns: Sequence[str], headings: Mapping[str, str] | None = None) -> str:
    """`headings` gives the user's own header for each column that is carried from a file."""
    carried = headings or {}
    writers = {column: _carried_cell if column in carried else _csv_cell for column in columns}
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow([_csv_cell(carried[column]) if column in carried else column for column in columns])
    writer.writerows([writers[column](row[column]) for column in columns] for row in rows)
    return text.getvalue()


def _carried_cell(value: str | None) -> Any:
    if value and _SIGNED_FIGURE.fullmatch(value):
        return value
    return _csv_cell(value)


def _csv_cell(value: Any) -> Any:
    if not isinstance(value, str | list | tuple | dict | bool):
        return to_json(value)
    return guarded(to_text(value))


def require_room(sheet: str, rows: int) -> None:
    if rows > SPREADSHEET_ROWS:
        cause = f"{rows:,} rows are more than the sheet `{sheet}` can hold."
        raise Refusal(Code.CANNOT_WRITE, cause, "Write CSV, JSON or Parquet, or filter the rows.")


def to_workbook(document: Document) -> bytes:
    from xlsxwriter import Workbook

    for name, table in document.tables.items():
        require_room(name, len(table.rows))
    data = io.BytesIO()
    with Workbook(data, {"in_memory": True}) as book:
        formats: dict[str, Any] = {}
        notes = list(document.notes)

        def write(sheet: Any, row: int, column: int, value: Any, column_type: ColumnType = MIXED) -> None:
            cell = formatted(value, column_type)
            if cell:
                pattern = cell.number_format
                if pattern not in formats:
                    formats[pattern] = book.add_format({"num_format": pattern})
                sheet.write(row, column, cell.value, formats[pattern])
            elif value is not None:
                text = to_json(value) if isinstance(value, datetime | Decimal) else to_text(value)
                if is_too_long(text) and CUT_NOTE not in notes:
                    notes.append(CUT_NOTE)
                write_text(sheet, row, column, text)

        bold = book.add_format({"bold": True, "bottom": 1})
        for title, table in document.tables.items():
            sheet = book.add_worksheet(title)
            rows = table.rows
            for at, (name, column_type) in enumerate(table.types.items()):
                write_text(sheet, 0, at, table.headings.get(name, name), bold)
                widest = max((len(to_text(row[name])) for row in rows[:1000]), default=0)
                sheet.set_column(at, at, min(80, max(widest, len(name), LEAST_WIDTHS.get(column_type, 0)) + 4))
                for number, row in enumerate(rows, 1):
                    write(sheet, number, at, row[name], column_type)
            sheet.freeze_panes(1, 0)
            sheet.autofilter(0, 0, len(rows), max(0, len(table.columns) - 1))
        about = book.add_worksheet("about")
        about.set_column(0, 1, 34)
        entries = list(document.about.items()) + [("", note) for note in notes]
        if any(TIME in table.types.values() for table in document.tables.values()):
            entries.append(("time_zone", "US Central"))
        for number, (name, value) in enumerate(entries):
            about.write_string(number, 0, name)
            write(about, number, 1, value)
    return data.getvalue()
