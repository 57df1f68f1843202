"""A block of a file's cells as text, each distinct text held once."""

import re
from array import array
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import chain, islice

import numpy as np
from numpy.typing import NDArray

from clearledger.adapters.files.header import Header, plain_name
from clearledger.commands.sheets.layout import Column, DecimalMark
from clearledger.commands.sheets.problems import Problems
from clearledger.domain.refusal import Code
from clearledger.domain.values.columns import Integers
from clearledger.domain.values.wording import listing

BLOCK_ROWS = 250_000
NUMBERS = ("number", "ratio", "hundredths")
TOTAL = re.compile(r"\b(?:sub-?)?totals?\b", re.IGNORECASE)


@dataclass(frozen=True)
class Cells:
    texts: list[str]
    codes: NDArray[np.int32]
    plain: Integers | None = None
    """For bulk figures: hundredths already read. `codes` then covers only the rows in `odd`."""
    odd: Integers | None = None


@dataclass(frozen=True)
class Grid:
    rows: NDArray[np.uint32]
    columns: dict[Column, Cells]


def bad_cells(file: str) -> Problems:
    return Problems(file, Code.BAD_FILE, "Mend those cells, and import the file again.")


@dataclass
class Reading:
    """What has been found out about one file so far."""

    file: str
    header: Header
    decimal: DecimalMark | None
    """None until the user or the file shows it."""
    remarks: "dict[str, array[int]]" = field(default_factory=dict)

    def __post_init__(self) -> None:
        self.problems = bad_cells(self.file)

    def remark(self, what: str, row: int) -> None:
        self.remarks.setdefault(what, array("I")).append(row)

    @property
    def notes(self) -> list[str]:
        rows = (
            f"{what}: {'rows' if each[1:] else 'row'} {listing(each, most=5)}." for what, each in self.remarks.items()
        )
        return [*self.header.notes, *rows]


def names_column(column: Column, text: str) -> bool:
    return len(text) < 40 and not text[-1:].isdigit() and plain_name(text) == column.name


def _is_total(cells: Sequence[str], worded: list[int]) -> bool:
    """Its label is its only date, time or id, so that no row of data can be taken for one."""
    labels = [cells[at] for at in worded if cells[at].strip()]
    return len(labels) < 2 and any(TOTAL.search(cell) for cell in labels or cells)


def collect(rows: Iterable[Sequence[str]], first: int, reading: Reading, *, ragged: bool = False) -> Grid:
    """The careful path, a row at a time. `ragged` rows leave out their empty cells at the end, as a workbook's do."""
    header, numbers = reading.header, array("I")
    columns: list[tuple[int, dict[str, int], array[int]]] = [(at, {}, array("i")) for at in header.places.values()]
    worded = [at for column, at in header.places.items() if column.type not in NUMBERS]
    last = max(header.places.values())
    for row, cells in enumerate(rows, first):
        if not "".join(cells).strip():
            continue
        if len(cells) > header.width and "".join(cells[header.width :]).strip():
            problem = f"has {len(cells)} cells, and the header {header.width}. Quote a value that holds the separator"
            reading.problems.add(row, None, problem)
            continue
        padded = [*cells, *[""] * (header.width - len(cells))]
        if all(names_column(column, padded[at]) for column, at in header.places.items()):
            # Files joined end to end repeat their header.
            continue
        if _is_total(padded, worded):
            reading.remark("passed over as totals", row)
            continue
        if len(cells) <= last and not ragged:
            reading.remark("the last cells are missing, and are read as empty", row)
        numbers.append(row)
        for at, texts, codes in columns:
            codes.append(texts.setdefault(padded[at], len(texts)))
    cells_by_column = (Cells(list(texts), np.array(codes, np.int32)) for _, texts, codes in columns)
    return Grid(np.array(numbers, np.uint32), dict(zip(header.places, cells_by_column, strict=True)))


def ragged_grids(rows: Iterator[Sequence[str]], reading: Reading) -> Iterator[Grid]:
    below = islice(rows, reading.header.row, None)
    first = reading.header.row + 1
    for block, opening in enumerate(below):
        yield collect(chain([opening], islice(below, BLOCK_ROWS - 1)), first + block * BLOCK_ROWS, reading, ragged=True)
