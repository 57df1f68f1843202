"""A block of a file's cells as text, each distinct text held once."""

import re
from array import array
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import chain, islice

import numpy as np
from numpy.typing import NDArray

from clearledger.adapters.files.guarded_text import without_apostrophe, without_escapes
from clearledger.adapters.files.header import Header
from clearledger.adapters.files.statements import Statements
from clearledger.commands.sheets.labels import is_total, subtotal_of
from clearledger.commands.sheets.layout import Column, DecimalMark, ReadOptions
from clearledger.commands.sheets.problems import Problems
from clearledger.domain.refusal import Code
from clearledger.domain.values.columns import Integers
from clearledger.domain.values.wording import listing

BLOCK_ROWS = 250_000
NUMBERS = ("number", "ratio", "hundredths")
TOTAL = re.compile(r"\b(?:sub-?)?totals?\b", re.IGNORECASE)


@dataclass(frozen=True)
class Cells:
    """One column of a block: its distinct texts, and for each row the index of its text among them."""

    texts: list[str]
    codes: NDArray[np.int32]
    hundredths: Integers | None = None
    """The figures that the fast path has already parsed."""
    unparsed: Integers | None = None
    """The indexes of the rows that the fast path could not parse. If it is given, `codes` covers only these rows."""


@dataclass(frozen=True)
class Grid:
    """A block of a file: the number of each row, and the cells of each column that is read."""

    rows: NDArray[np.uint32]
    columns: dict[Column, Cells]
    labels: dict[int, dict[str, int]] = field(default_factory=dict)
    """For the place of each column such as `currency`, its distinct texts and the index of the first row with each."""


def bad_cells(file: str) -> Problems:
    return Problems(file, Code.BAD_FILE, "Mend those cells, and import the file again.")


@dataclass
class Reading:
    """What has been found out about one file so far."""

    file: str
    header: Header
    decimal: DecimalMark | None
    """The decimal mark. It is None until an option gives it or a number in the file shows it."""
    options: ReadOptions
    remarks: "dict[str, array[int]]" = field(default_factory=dict)

    def __post_init__(self) -> None:
        self.problems = bad_cells(self.file)
        self.statements = Statements(self.header)

    def remark(self, what: str, row: int) -> None:
        self.remarks.setdefault(what, array("I")).append(row)

    @property
    def notes(self) -> list[str]:
        notes = list(self.header.notes)
        for remark, rows in self.remarks.items():
            noun = "row" if len(rows) == 1 else "rows"
            notes.append(f"{remark}: {noun} {listing(rows, most=5)}.")
        return notes


def _is_total(cells: Sequence[str], label_places: list[int]) -> bool:
    """A row is a total only if its label is its only date, time or id, so a row of data is never taken for one."""
    labels = [cells[at] for at in label_places if cells[at].strip()]
    return len(labels) < 2 and any(TOTAL.search(cell) for cell in labels or cells)


def _keys(header: Header) -> list[tuple[Column, int]]:
    """The columns that say what a row of figures is about."""
    if not header.kind.has_figures:
        return []
    return [(column, at) for column, at in header.places.items() if column.required and column.type not in NUMBERS]


def _is_subtotal(cells: Sequence[str], keys: list[tuple[Column, int]]) -> bool:
    """A row that is labelled as a total and could not be data. One that could is judged later, against the ledger."""
    for column, at in keys:
        if "total" not in cells[at].lower():
            continue
        label = cells[at].strip()
        if is_total(label) or subtotal_of(label, loosely=not column.creates_ids):
            return not column.ids or not all(cells[place].strip() for _, place in keys)
    return False


def _places_of_a_record(header: Header) -> list[int]:
    """In one of our own tables, the cells that are all empty in a row which stands for no fact."""
    names = header.printed.absent_without if header.printed else ()
    return [at for column, at in header.places.items() if column.name in names]


def collect(rows: Iterable[Sequence[str]], first: int, reading: Reading, *, ragged: bool = False) -> Grid:
    """The slow path: reads a block a row at a time, and numbers the rows from `first`.

    `ragged` says that rows leave out their trailing empty cells, as a workbook's rows do.
    """
    header = reading.header
    row_numbers = array("I")
    columns: list[tuple[int, dict[str, int], array[int]]] = [(at, {}, array("i")) for at in header.wanted.values()]
    label_places = [at for column, at in header.places.items() if column.type not in NUMBERS]
    keys = _keys(header)
    # A kind with lenient columns tells its own rows of data from the rest.
    sifted = not any(column.lenient for column in header.places)
    labels: dict[int, dict[str, int]] = {at: {} for at in reading.statements.own_places}
    on_record = _places_of_a_record(header)
    last = max(header.places.values())
    for row, cells in enumerate(rows, first):
        if not "".join(cells).strip():
            continue
        if len(cells) > header.width and "".join(cells[header.width :]).strip():
            problem = f"has {len(cells)} cells, and the header {header.width}. Quote a value that holds the separator"
            reading.problems.add(row, None, problem)
            continue
        padded = list(cells) + [""] * (header.width - len(cells))
        if all(header.is_repeated_by(column, padded[at]) for column, at in header.places.items()):
            # Files joined end to end repeat their header.
            continue
        if on_record and not any(padded[at].strip() for at in on_record):
            reading.remark("passed over, as nothing was on record", row)
            continue
        if sifted and reading.statements.is_remark(row, padded):
            reading.remark("passed over as remarks on units or times", row)
            continue
        if sifted and (_is_total(padded, label_places) or _is_subtotal(padded, keys)):
            reading.remark("passed over as totals", row)
            continue
        if sifted and len(cells) <= last and not ragged:
            reading.remark("the last cells are missing, and are read as empty", row)
        for at, first_indexes in labels.items():
            first_indexes.setdefault(padded[at], len(row_numbers))
        row_numbers.append(row)
        for at, texts, codes in columns:
            codes.append(texts.setdefault(padded[at], len(texts)))
    cells_by_column = (Cells(list(texts), np.array(codes, np.int32)) for _, texts, codes in columns)
    return Grid(np.array(row_numbers, np.uint32), dict(zip(header.wanted, cells_by_column, strict=True)), labels)


def unguarded(grid: Grid, header: Header) -> Grid:
    """Takes off the apostrophe that keeps a CSV file's text from being a formula, and undoes our own escapes."""
    columns = dict(grid.columns)
    for column, cells in columns.items():
        if column.type == "text":
            texts = cells.texts
            if "'" in "".join(texts):
                texts = [without_apostrophe(text) for text in texts]
            if header.printed:
                texts = [without_escapes(text) for text in texts]
            columns[column] = replace(cells, texts=texts)
    return replace(grid, columns=columns)


def ragged_grids(rows: Iterator[Sequence[str]], reading: Reading) -> Iterator[Grid]:
    """Reads the rows below the header in blocks of `BLOCK_ROWS`."""
    below = islice(rows, reading.header.row, None)
    first = reading.header.row + 1
    for block, first_row in enumerate(below):
        block_rows = chain([first_row], islice(below, BLOCK_ROWS - 1))
        yield collect(block_rows, first + block * BLOCK_ROWS, reading, ragged=True)
