"""Excel workbooks. openpyxl shows an error cell as its text, where faster readers show it as empty."""

import re
import warnings
import zlib
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from datetime import datetime, timedelta
from itertools import islice
from pathlib import Path
from typing import IO, Any
from zipfile import BadZipFile, ZipFile

from openpyxl import load_workbook
from openpyxl.utils import get_column_letter

from clearledger.adapters.files import limits
from clearledger.adapters.files.cells import bad_cells
from clearledger.adapters.files.header import ROWS_SEARCHED, Header, find_header, no_header
from clearledger.commands.sheets.layout import Layout, ReadOptions
from clearledger.domain.refusal import Code, Refusal
from clearledger.domain.values.wording import listing

_LONGEST_CELL = 2**16
_HIDDEN_GAPS = {
    re.compile(rb'<mergeCell ref="([A-Z]+)(\d+):[A-Z]+(?!\2")\d+"'): "is merged with those below it. Fill in each row",
    re.compile(rb'<c r="([A-Z]+)(\d+)"(?![^>]*t="str")[^>]*><f(?:[^>]*/>|[^>]*>[^<]*</f>)(?:<v ?/>|<v></v>)?</c>'): (
        "is a formula that was never worked out. Open the workbook, and save it again"
    ),
}


@contextmanager
def workbook_rows(
    path: Path, options: ReadOptions, kinds: Sequence[Layout]
) -> Iterator[tuple[Header, Iterator[list[str]]]]:
    try:
        with path.open("rb") as file, warnings.catch_warnings():
            # It warns of styles and extensions, none of which are read here.
            warnings.simplefilter("ignore")
            most = limits.most_unpacked(path.stat().st_size, limits.LARGEST_WORKBOOK)
            if sum(part.file_size for part in ZipFile(file).infolist()) > most:
                raise limits.too_large(path.name, f"unpacks to over {most:,} bytes")
            book = load_workbook(file, read_only=True, data_only=True)
            sheets = {sheet.title: sheet for sheet in book.worksheets}
            header, sheet = _choose_sheet(sheets, options, path.name, kinds)

            def rows() -> Iterator[list[str]]:
                with ZipFile(file).open(sheet._worksheet_path) as source:
                    _refuse_hidden_gaps(source, header, path.name)
                yield from _rows(sheet, "," if options.decimal == "comma" else ".")

            yield header, rows()
    except (BadZipFile, KeyError, SyntaxError, ValueError, EOFError, OverflowError, zlib.error):
        cause = f"{path.name} cannot be opened as a workbook."
        raise Refusal(Code.BAD_FILE, cause, "Save it again as .xlsx, or as CSV.") from None


def _choose_sheet(
    sheets: dict[str, Any], options: ReadOptions, file: str, kinds: Sequence[Layout]
) -> tuple[Header, Any]:
    wanted = options.sheet
    if wanted and wanted not in sheets:
        raise Refusal(Code.BAD_FILE, f"{file} has no sheet {wanted}.", f"Name {listing(sheets, 'or')}.")
    if wanted:
        sheets = {wanted: sheets[wanted]}
    first_rows = {name: list(islice(_rows(sheet), ROWS_SEARCHED)) for name, sheet in sheets.items()}
    filled = {name: rows for name, rows in first_rows.items() if rows}
    headers = {}
    for name, rows in filled.items():
        header = find_header(rows, file, kinds, options)
        if header:
            headers[name] = header
    if not headers:
        raise no_header(next(iter(filled.values()), []), file, kinds, options)
    if len(headers) > 1:
        cause = f"{file} has more than one sheet that could be imported: {listing(headers)}."
        raise Refusal(Code.BAD_FILE, cause, "Import each in turn with --sheet.")
    name, header = headers.popitem()
    others = [other for other in filled if other != name]
    if others:
        header.notes.append(f"only the sheet {name} is read, and not {listing(others, 'or')}.")
    return replace(header, sheet=name), sheets[name]


def _refuse_hidden_gaps(source: IO[bytes], header: Header, file: str) -> None:
    """Refuses merged cells and uncalculated formulas, which look filled but which openpyxl reads as empty.

    It searches the sheet's XML, because openpyxl reports neither unless it loads the whole sheet.
    """
    names = {get_column_letter(place + 1).encode(): column.name for column, place in header.places.items()}
    found = set()
    tail = b""
    while block := source.read(2**22):
        for pattern, problem in _HIDDEN_GAPS.items():
            for letters, row in pattern.findall(tail + block):
                if letters in names and int(row) > header.row:
                    found.add((int(row), names[letters], problem))
        tail = block[-_LONGEST_CELL:]
    problems = bad_cells(file)
    for row, column, problem in found:
        problems.add(row, column, problem)
    problems.refuse_if_any()


def _rows(sheet: Any, mark: str = ".") -> Iterator[list[str]]:
    # Some programs state the sheet's size wrongly, which would cut it short.
    sheet.reset_dimensions()
    for number, row in enumerate(sheet.iter_rows()):
        if number >= limits.MOST_ROWS:
            raise limits.too_large("A sheet of the workbook", f"has over {limits.MOST_ROWS:,} rows")
        yield [_cell_text(cell, mark) for cell in row]


def _cell_text(cell: Any, mark: str) -> str:
    value = cell.value
    if value is None:
        return ""
    # An id that is stored as a number may be shown with its leading zeros.
    if type(value) is int and value >= 0 and set(cell.number_format) == {"0"}:
        return str(value).zfill(len(cell.number_format))
    if isinstance(value, float):
        # A spreadsheet shows 15 digits; any beyond them are binary noise.
        return f"{value:.15g}".replace(".", mark)
    if isinstance(value, datetime):
        return (value + timedelta(milliseconds=500)).isoformat(timespec="seconds")
    return str(value)
