"""From a file's blocks to checked sheets. The blocks wait on disk, so that memory does not grow with the file."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from tempfile import SpooledTemporaryFile
from typing import IO, Any

import numpy as np
from numpy.typing import NDArray

from clearledger.adapters.files import limits
from clearledger.adapters.files.cells import NUMBERS, Grid, Reading
from clearledger.adapters.files.values import Conventions, figures_of, mark_shown_by, parse_texts, report
from clearledger.commands.context import Progress
from clearledger.commands.sheets.layout import Column, ReadOptions
from clearledger.commands.sheets.sheet import Coded, Sheet
from clearledger.domain.values.time_text import date_order_shown_by
from clearledger.domain.values.times import day_of

HELD_BYTES, SHEET_ROWS = 16 * 2**20, 500_000
ENOUGH_PROBLEMS = 1000
_Arrays = dict[Column | None, NDArray[Any]]
"""By column. Under None are the rows' numbers."""


@dataclass(frozen=True)
class _Block:
    start: int
    times: NDArray[np.int64]
    """In a streamed file, the number of rows that hold each time."""


class BlockSpool:
    def __init__(self, reading: Reading, progress: Progress) -> None:
        self.reading = reading
        self._progress = progress
        columns = reading.header.places
        self._texts: dict[Column, dict[str, int]] = {each: {} for each in columns if each.type != "hundredths"}
        self._time = next(each for each in columns if each.type == "time") if reading.header.kind.streamed else None
        self._values: dict[Column, list[Any]] = {}
        self._blocks: list[_Block] = []
        self._rows = 0
        self._file: IO[bytes] = SpooledTemporaryFile(HELD_BYTES, prefix="clearledger-")  # noqa: SIM115

    def close(self) -> None:
        self._file.close()

    def take(self, grids: Iterable[Grid], options: ReadOptions) -> None:
        """Reads the whole file, and refuses it if any cell is bad."""
        problems = self.reading.problems
        for grid in grids:
            if problems.total >= ENOUGH_PROBLEMS and len(grid.rows):
                problems.file = f"{problems.file}, before row {grid.rows[0]:,},"
                break
            self._add(grid)
            self._progress("Reading rows", self._rows, None)
        dated = (t.strip() for column, texts in self._texts.items() if column.type in ("date", "time") for t in texts)
        conventions = Conventions(
            options.dates or date_order_shown_by(dated), self.reading.decimal, options.repeated_hour
        )
        for column, texts in self._texts.items():
            self._values[column], errors = parse_texts(list(texts), column, conventions)
            for arrays in map(self._load, self._blocks if errors else ()):
                report(errors, column, arrays[column], arrays[None], problems)
        problems.refuse_if_any()

    def _add(self, grid: Grid) -> None:
        reading, self._rows = self.reading, self._rows + len(grid.rows)
        if self._rows > (most := limits.most_rows(reading.header.kind)):
            raise limits.too_large(reading.file, f"has over {most:,} rows")
        numbers = (t.strip() for column, cells in grid.columns.items() if column.type in NUMBERS for t in cells.texts)
        reading.decimal = reading.decimal or mark_shown_by(numbers)
        arrays: _Arrays = {None: grid.rows}
        for column, cells in grid.columns.items():
            if (known := self._texts.get(column)) is None:
                arrays[column] = figures_of(column, cells, grid.rows, reading)
                continue
            arrays[column] = np.array([known.setdefault(t, len(known)) for t in cells.texts], np.int32)[cells.codes]
            if self._time and len(known) > limits.MOST_DISTINCT:
                raise limits.too_large(reading.file, f"has over {limits.MOST_DISTINCT:,} values of {column.name}")
        times = np.bincount(arrays[self._time]) if self._time else np.zeros(0, np.int64)
        self._blocks.append(_Block(self._file.tell(), times))
        for each in arrays.values():
            np.save(self._file, each)

    def _load(self, block: _Block) -> _Arrays:
        self._file.seek(block.start)
        return {column: np.load(self._file) for column in (None, *self.reading.header.places)}

    def sheets(self, digest: str) -> Iterator[Sheet]:
        """One, or for a streamed file several, each of whole days and in order."""
        done = 0
        for wanted in self._parts():
            self._progress("Recording rows", done, self._rows)
            arrays = self._joined(wanted)
            coded = {column.name: Coded(arrays[column], values) for column, values in self._values.items()}
            figures = {column.name: each for column, each in arrays.items() if column and column not in self._values}
            reading, done = self.reading, done + len(arrays[None])
            kind = reading.header.kind.name
            yield Sheet(reading.file, digest, kind, arrays[None], coded, figures, reading.notes, self._column)

    def _column(self, name: str) -> Iterator[tuple[NDArray[Any], NDArray[Any]]]:
        column = next(each for each in self._values if each.name == name)
        return ((arrays[None], arrays[column]) for arrays in map(self._load, self._blocks))

    def _parts(self) -> Iterator[NDArray[np.bool_] | None]:
        """For each, which times it holds."""
        if not self._time or self._rows <= SHEET_ROWS:
            yield None
            return
        days = np.array([day_of(time).toordinal() for time in self._values[self._time]])
        counts = np.zeros(len(days), np.int64)
        for block in self._blocks:
            counts[: len(block.times)] += block.times
        wanted = np.zeros(len(days), bool)
        for day in sorted(set(days.tolist())):
            wanted = wanted | (days == day)
            if counts[wanted].sum() >= SHEET_ROWS or day == days.max():
                yield wanted
                wanted = np.zeros(len(days), bool)

    def _joined(self, wanted: NDArray[np.bool_] | None) -> _Arrays:
        pieces = []
        for block in self._blocks:
            held = True if wanted is None else wanted[np.flatnonzero(block.times)]
            if np.all(held):
                pieces.append(self._load(block))
            elif wanted is not None and np.any(held):
                keep = wanted[(arrays := self._load(block))[self._time]]
                pieces.append({column: each[keep] for column, each in arrays.items()})
        return {column: np.concatenate([piece[column] for piece in pieces]) for column in pieces[0]}
