"""Reading CSV and other delimited text: finding the separator, and splitting the rows."""

import csv
from collections import deque
from collections.abc import Generator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from dataclasses import replace
from functools import partial
from io import StringIO
from itertools import islice, pairwise
from pathlib import Path
from typing import TextIO

from clearledger.adapters.files import limits
from clearledger.adapters.files.cells import Grid, Reading, collect
from clearledger.adapters.files.header import ROWS_SEARCHED, Header, find_header, no_header
from clearledger.commands.sheets.layout import Layout, ReadOptions
from clearledger.domain.refusal import Code, Refusal

# Below this, loading Polars would take longer than reading the file without it.
BULK_BYTES = 500_000
BLOCK_CHARACTERS = 8 * 2**20
EDGE_CHARACTERS = 2000
THREADS = 2
SEPARATORS = ",;\t|"


def _read_line(file: TextIO, name: str) -> str:
    line = file.readline(limits.LONGEST_LINE + 1)
    if len(line) > limits.LONGEST_LINE:
        raise limits.too_large(name, f"has a line of over {limits.LONGEST_LINE:,} characters")
    return line


def _first_rows(file: TextIO, name: str, separator: str, count: int) -> list[list[str]]:
    rows: list[list[str]] = []
    with suppress(csv.Error):
        lines = iter(partial(_read_line, file, name), "")
        rows.extend(islice(csv.reader(lines, delimiter=separator, skipinitialspace=True), count))
    return rows


def _read_block(file: TextIO, name: str, size: int) -> str:
    """Reads about `size` characters, and then on to the end of a row, which may span lines inside quotation marks."""
    pieces = [file.read(size), _read_line(file, name)]
    quotes = sum(piece.count('"') for piece in pieces if '"' in piece)
    extra = 0
    while quotes % 2 and extra < limits.LONGEST_LINE:
        line = _read_line(file, name)
        if not line:
            break
        pieces.append(line)
        quotes += line.count('"')
        extra += len(line)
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
    """Yields the file's blocks in order. Raises UnicodeError if the encoding is wrong."""
    large = path.stat().st_size > BULK_BYTES
    first = reading.header.row + 1
    with path.open(encoding=encoding, newline="") as file, ThreadPoolExecutor(THREADS) as pool:
        _first_rows(file, path.name, separator, reading.header.row)
        waiting: deque[tuple[str, Future[tuple[Grid, int] | None] | None]] = deque()
        at_start = True
        while True:
            most_waiting, size = _read_ahead(reading)
            while len(waiting) < most_waiting:
                block = _read_block(file, path.name, size)
                if not block:
                    break
                pieces = [block]
                if large and reading.decimal:
                    pieces = _edges_apart(block, at_start=at_start, at_end=len(block) < size)
                at_start = False
                for piece in pieces:
                    work = pool.submit(_parse_in_bulk, piece, separator, reading) if large else None
                    waiting.append((piece, work))
            if not waiting:
                return
            block, work = waiting.popleft()
            parsed = work.result() if work else None
            if parsed:
                grid, row_count = parsed
                yield replace(grid, rows=grid.rows + first)
                first += row_count
            else:
                rows = _split(block, first, separator, path.name)
                yield collect(rows, first, reading)
                first += len(rows)


def _edges_apart(block: str, at_start: bool, at_end: bool) -> list[str]:
    """Cuts off a file's first and last rows, so that a row of units or a footnote slows no more than those."""
    cuts = [0, len(block)]
    if at_start:
        cuts.append(block.find("\n", EDGE_CHARACTERS) + 1)
    if at_end:
        cuts.append(block.rfind("\n", 0, -EDGE_CHARACTERS) + 1)
    between_rows = sorted({cut for cut in cuts if cut == len(block) or block.count('"', 0, cut) % 2 == 0})
    return [block[start:end] for start, end in pairwise(between_rows)]


def _read_ahead(reading: Reading) -> tuple[int, int]:
    """Returns how many blocks to hold at once, and the size of each in characters."""
    if reading.decimal:
        return THREADS + 1, BLOCK_CHARACTERS
    # Until the decimal mark is known, figures are parsed slowly, so one small block is read at a time.
    return 1, BULK_BYTES


def _parse_in_bulk(block: str, separator: str, reading: Reading) -> tuple[Grid, int] | None:
    """Tries the fast path. Returns the grid, numbered from 0, and the count of rows including blank ones."""
    from clearledger.adapters.files.bulk import frame_of, grid_of

    frame = frame_of(block, separator, reading)
    if frame is None:
        return None
    grid = grid_of(frame, 0, reading)
    if grid is None:
        return None
    return grid, len(frame)


def text_header(path: Path, encoding: str, kinds: Sequence[Layout], options: ReadOptions) -> tuple[Header, str]:
    """Returns the header and the separator, which is the first one that makes a header appear."""
    seen = []
    for separator in SEPARATORS:
        with path.open(encoding=encoding, errors="replace", newline="") as file:
            try:
                rows = _first_rows(file, path.name, separator, ROWS_SEARCHED)
            except UnicodeError:
                rows = []
        header = find_header(rows, path.name, kinds, options)
        if header:
            return header, separator
        seen.append(rows)
    with_most_cells = max(seen, key=lambda rows: sum(map(len, rows)))
    raise no_header(with_most_cells, path.name, kinds, options)
