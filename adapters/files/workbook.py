"""Excel workbooks: choosing the sheet, and reading its cells as the text that a CSV file would hold."""

import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from itertools import chain, islice
from pathlib import Path

from clearledger.adapters.files import limits
from clearledger.adapters.files.archives import opened_zip
from clearledger.adapters.files.cell_formats import iso_text, number_text
from clearledger.adapters.files.cells import Grid, Reading, ragged_grids
from clearledger.adapters.files.header import ROWS_SEARCHED, Header, find_header, no_header, plain_name
from clearledger.adapters.files.sheet_checks import SheetChecks
from clearledger.adapters.files.xlsx import Book, Cell, Damaged, SheetLayout, SheetRow, Tab
from clearledger.commands.sheets.layout import Layout, ReadOptions
from clearledger.domain.refusal import Code, Refusal
from clearledger.domain.values.wording import listing

_SERIAL = re.compile(r"([0-9]{5})([.,][0-9]+)?")
_DAYS_FROM_1900_TO_1904 = 1462
_MOST_ASIDES = 50
_ABOUT_THE_BOOK = re.compile(
    r"\b(?:amounts|figures|values|times|timestamps|in [\w$]+\W*$)|^\W*(?:units?|scale|currency|time ?zone)\b.*\w",
    re.IGNORECASE,
)


class Worksheet:
    """The sheet that is to be imported."""

    def __init__(self, book: Book, tab: Tab, header: Header) -> None:
        self.header = header
        self._book = book
        self._tab = tab

    def grids(self, reading: Reading) -> Iterator[Grid]:
        checks = SheetChecks(self._book, reading)
        for grid in ragged_grids(self._rows(checks, reading), reading):
            checks.keep(grid.rows)
            yield grid
        for text in checks.layout.margins[:_MOST_ASIDES]:
            reading.statements.hear_prose("the printed page's header or footer", text.strip())
        checks.finish()

    def _rows(self, checks: SheetChecks, reading: Reading) -> Iterator[list[str]]:
        mark = "," if reading.decimal == "comma" else "."
        dates = [place for column, place in self.header.wanted.items() if column.type in ("date", "time")]
        for row in _every_row(self._book, self._tab, checks.layout):
            texts = _texts(row, self._book, mark)
            if row.number > self.header.row:
                checks.look_at(row)
                if self._book.starts_in_1904:
                    _count_from_1900(texts, dates)
            yield texts


@contextmanager
def opened_sheet(path: Path, options: ReadOptions, kinds: Sequence[Layout]) -> Iterator[Worksheet]:
    try:
        with opened_zip(path) as archive:
            most = limits.most_unpacked(path.stat().st_size, limits.LARGEST_WORKBOOK)
            if sum(part.file_size for part in archive.infolist()) > most:
                raise limits.too_large(path.name, f"unpacks to over {most:,} bytes")
            book = Book(archive)
            header, tab = _choose_sheet(book, path.name, kinds, options)
            yield Worksheet(book, tab, header)
    except Damaged as damage:
        cause = f"{path.name} cannot be opened as a workbook: {damage}."
        raise Refusal(Code.BAD_FILE, cause, "Save it again as .xlsx, or as CSV.") from None


def _candidates(book: Book, file: str, wanted: str | None) -> list[Tab]:
    """A hidden sheet is often an old copy, so it is read only if it is named."""
    if not book.tabs:
        raise Damaged("it has no sheet of cells")
    if not wanted:
        return [tab for tab in book.tabs if not tab.hidden]
    named = [tab for tab in book.tabs if tab.name == wanted]
    named = named or [tab for tab in book.tabs if tab.name.strip().casefold() == wanted.casefold()]
    if not named:
        names = listing([tab.name for tab in book.tabs], "or", most=20)
        raise Refusal(Code.BAD_FILE, f"{file} has no sheet {wanted}.", f"Name {names}.")
    return named


def _choose_sheet(book: Book, file: str, kinds: Sequence[Layout], options: ReadOptions) -> tuple[Header, Tab]:
    first_rows = {tab: _first_rows(book, tab) for tab in _candidates(book, file, options.sheet)}
    filled = {tab: rows for tab, rows in first_rows.items() if any(map(any, rows))}
    hidden = [tab.name for tab in book.tabs if tab.hidden and not options.sheet]
    headers = {}
    for tab, rows in filled.items():
        header = find_header(rows, file, kinds, options)
        if header:
            headers[tab] = header
    if not headers:
        refusal = _no_sheet_fits(book, filled, file, kinds, options)
        if not hidden:
            raise refusal
        fix = f"{refusal.fix} A hidden sheet is read only if --sheet names it: {listing(hidden, 'or', most=20)}."
        raise Refusal(refusal.code, refusal.cause, fix, refusal.details)
    if len(headers) > 1:
        cause = f"{file} has more than one sheet that could be imported: {listing(tab.name for tab in headers)}."
        raise Refusal(Code.BAD_FILE, cause, "Import each in turn with --sheet.")
    tab, header = headers.popitem()
    others = [other.name for other in filled if other != tab] + [f"{name} (hidden)" for name in hidden]
    if others:
        header.notes.append(f"only the sheet {tab.name} is read, and not {listing(others, 'or', most=20)}.")
    asides = chain(book.annotations(tab, header.row), _cover_lines(book, tab))
    return replace(header, sheet=tab.name, asides=list(islice(asides, _MOST_ASIDES))), tab


def _cover_lines(book: Book, chosen: Tab) -> Iterator[tuple[str, str]]:
    """Yields the first lines of each other sheet that holds only words, or labels beside their values."""
    for tab in book.tabs[:_MOST_ASIDES]:
        if tab == chosen or tab.hidden:
            continue
        rows = [[cell for cell in cells if cell.strip()] for cells in _first_rows(book, tab)]
        if max(map(len, rows), default=0) > 2:
            continue
        for number, cells in enumerate(rows, 1):
            line = ", ".join(cells)
            # A list of currencies, or the time of a run, says nothing of the table.
            if _ABOUT_THE_BOOK.search(line):
                yield f"row {number} of the sheet {tab.name}", line


def _no_sheet_fits(
    book: Book, filled: dict[Tab, list[list[str]]], file: str, kinds: Sequence[Layout], options: ReadOptions
) -> Refusal:
    """Builds the refusal for the sheet that comes nearest: the one with most of our columns, or else the widest."""
    known = [{column.name for column in kind.columns} for kind in kinds]
    mapped = {plain_name(heading) for _, heading in options.column}

    def likeness(tab: Tab) -> tuple[int, int]:
        rows = [{plain_name(cell) for cell in row} - {""} for row in filled[tab]]
        # A cover sheet's labels, such as Date and Name, stand one to a row.
        matched = max(len(row & (names | mapped)) for row in rows for names in known)
        return matched if matched > 1 else 0, sum(len(row) for row in rows if len(row) > 2)

    if not filled:
        return no_header([], file, kinds, options)
    nearest = max(filled, key=likeness)
    place = f"{file}, sheet {nearest.name}" if len(book.tabs) > 1 else file
    return no_header(filled[nearest], place, kinds, options)


def _first_rows(book: Book, tab: Tab) -> list[list[str]]:
    rows = islice(_every_row(book, tab, SheetLayout([], [])), ROWS_SEARCHED)
    return [_texts(row, book, ".") for row in rows]


def _every_row(book: Book, tab: Tab, layout: SheetLayout) -> Iterator[SheetRow]:
    """Yields the blank rows too, which a sheet does not store."""
    last = 0
    for row in book.rows(tab, layout):
        if row.number > limits.MOST_ROWS:
            raise limits.too_large(f"The sheet {tab.name}", f"has over {limits.MOST_ROWS:,} rows")
        for number in range(last + 1, row.number):
            yield SheetRow(number, [], False)
        yield row
        last = row.number


def _texts(row: SheetRow, book: Book, mark: str) -> list[str]:
    texts = [""] * (max((cell.place for cell in row.cells), default=-1) + 1)
    for cell in row.cells:
        if cell.stored:
            texts[cell.place] = _cell_text(cell, book, mark)
    return texts


def _cell_text(cell: Cell, book: Book, mark: str) -> str:
    if cell.type == "n":
        return number_text(cell.stored, cell.format, mark, book.starts_in_1904)
    if cell.type == "b":
        return str(cell.stored.strip() in ("1", "true"))
    if cell.type == "d":
        return iso_text(cell.stored)
    return cell.stored


def _count_from_1900(texts: list[str], dates: list[int]) -> None:
    """Moves each date that is a bare count of days from 1904 to the count from 1900, which the parser expects."""
    for place in dates:
        serial = _SERIAL.fullmatch(texts[place].strip()) if place < len(texts) else None
        if serial:
            texts[place] = f"{int(serial[1]) + _DAYS_FROM_1900_TO_1904}{serial[2] or ''}"
