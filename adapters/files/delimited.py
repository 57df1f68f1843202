"""Text files: their separator and their rows."""

import csv
from collections import deque
from collections.abc import Generator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from dataclasses import replace
from functools import partial
from io import StringIO
from itertools import islice
from pathlib import Path
from typing import TextIO

from clearledger.adapters.files import limits
from clearledger.adapters.files.cells import Grid, Reading, collect
from clearledger.adapters.files.header import ROWS_SEARCHED, Header, find_header, no_header
from clearledger.commands.sheets.layout import Layout
from clearledger.domain.refusal import Code, Refusal

# Below this, loading Polars would take longer than reading the file without it.
BULK_BYTES = 500_000
BLOCK_CHARACTERS, AHEAD = 8 * 2**20, 2
SEPARATORS = ",;\t|"


def _line(file: TextIO, name: str) -> str:
    if len(line := file.readline(limits.LONGEST_LINE + 1)) > limits.LONGEST_LINE:
        raise limits.too_large(name, f"has a line of over {limits.LONGEST_LINE:,} characters")
    return line


def _first_rows(file: TextIO, name: str, separator: str, count: int) -> list[list[str]]:
    rows: list[list[str]] = []
    with suppress(csv.Error):
        lines = iter(partial(_line, file, name), "")
        rows.extend(islice(csv.reader(lines, delimiter=separator, skipinitialspace=True), count))
    return rows


def _block(file: TextIO, name: str, size: int) -> str:
    """It ends with a row, and so not inside quotation marks, unless one is never closed."""
    pieces = [file.read(size), _line(file, name)]
    marks = sum(piece.count('"') for piece in pieces if '"' in piece)
    extra = 0
    while marks % 2 and extra < limits.LONGEST_LINE and (line := _line(file, name)):
        pieces.append(line)
        marks, extra = marks + line.count('"'), extra + len(line)
    return "".join(pieces)


def _split(block: str, first: int, separator: str, name: str) -> list[list[str]]:
    rows: list[list[str]] = []
    try:
        rows.extend(csv.reader(StringIO(block, newline=""), delimiter=separator, skipinitialspace=True, strict=True))
    except csv.Error as error:
        cause = f"{name}, row {first + len(rows)}: the row cannot be split into cells ({error})."
        raise Refusal(Code.BAD_FILE, cause, "Look for a quotation mark that is not closed.") from None
    return rows


def text_grids(path: Path, encoding: str, separator: str, reading: Reading) -> Generator[Grid, None, None]:
    """Raises UnicodeError if the encoding is wrong."""
    large, first = path.stat().st_size > BULK_BYTES, reading.header.row + 1
    with path.open(encoding=encoding, newline="") as file, ThreadPoolExecutor(AHEAD) as pool:
        _first_rows(file, path.name, separator, reading.header.row)
        waiting: deque[tuple[str, Future[tuple[Grid, int] | None] | None]] = deque()
        while True:
            # Until the decimal mark is known, figures are read slowly, and so one small block at a time.
            ahead, size = (AHEAD + 1, BLOCK_CHARACTERS) if reading.decimal else (1, BULK_BYTES)
            while len(waiting) < ahead and (block := _block(file, path.name, size)):
                waiting.append((block, pool.submit(_in_bulk, block, separator, reading) if large else None))
            if not waiting:
                return
            block, work = waiting.popleft()
            if done := work and work.result():
                yield replace(done[0], rows=done[0].rows + first)
                first += done[1]
            else:
                yield collect(rows := _split(block, first, separator, path.name), first, reading)
                first += len(rows)


def _in_bulk(block: str, separator: str, reading: Reading) -> tuple[Grid, int] | None:
    """With its rows numbered from 0, and how many there are with the blank ones."""
    from clearledger.adapters.files.bulk import frame_of, grid_of

    frame = frame_of(block, separator, reading)
    return (grid, len(frame)) if frame is not None and (grid := grid_of(frame, 0, reading)) else None


def text_header(path: Path, encoding: str, kinds: Sequence[Layout]) -> tuple[Header, str]:
    """The separator is the one under which a header appears."""
    seen = []
    for separator in SEPARATORS:
        with path.open(encoding=encoding, errors="replace", newline="") as file:
            try:
                rows = _first_rows(file, path.name, separator, ROWS_SEARCHED)
            except UnicodeError:
                rows = []
        if header := find_header(rows, path.name, kinds):
            return header, separator
        seen.append(rows)
    raise no_header(max(seen, key=lambda rows: sum(map(len, rows))), path.name, kinds)
