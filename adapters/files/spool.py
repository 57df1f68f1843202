"""Turns a file's blocks into checked sheets. The blocks wait on disk, so memory does not grow with the file."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import datetime
from itertools import islice
from tempfile import SpooledTemporaryFile
from typing import IO, Any

import numpy as np
from numpy.typing import NDArray

from clearledger.adapters.files import limits
from clearledger.adapters.files.agreement import check_meaning
from clearledger.adapters.files.cells import NUMBERS, Grid, Reading
from clearledger.adapters.files.statements import MOST_KEPT
from clearledger.adapters.files.taken import columns_taken
from clearledger.adapters.files.time_doubts import settle_date_order
from clearledger.adapters.files.values import Conventions, figures_of, mark_shown_by, parse_texts, report_errors
from clearledger.commands.context import Progress
from clearledger.commands.sheets.layout import Column, ReadOptions
from clearledger.commands.sheets.sheet import Coded, Sheet
from clearledger.domain.values.times import day_of
from clearledger.domain.values.zones import parse_zone

HELD_BYTES = 16 * 2**20
SHEET_ROWS = 500_000
ENOUGH_PROBLEMS = 1000
_Arrays = dict[Column | None, NDArray[Any]]
"""An array for each column. The key None holds the row numbers."""


@dataclass(frozen=True)
class _Block:
    offset: int
    """Where its arrays start in the temporary file."""
    times: NDArray[np.int64]
    """In a streamed file, the number of rows that hold each time."""


def _number_texts(grid: Grid) -> Iterator[str]:
    for column, cells in grid.columns.items():
        if column.type in NUMBERS:
            yield from map(str.strip, cells.texts)


class BlockSpool:
    def __init__(self, reading: Reading, progress: Progress) -> None:
        self.reading = reading
        self._progress = progress
        columns = reading.header.places
        self._texts: dict[Column, dict[str, int]] = {each: {} for each in columns if each.type != "hundredths"}
        self._time: Column | None = None
        if reading.header.kind.streamed:
            self._time = next(each for each in columns if each.type == "time")
        self._values: dict[Column, list[Any]] = {}
        self._blocks: list[_Block] = []
        self._rows = 0
        self._file: IO[bytes] = SpooledTemporaryFile(HELD_BYTES, prefix="clearledger-")  # noqa: SIM115

    def close(self) -> None:
        self._file.close()

    def fill(self, grids: Iterable[Grid], options: ReadOptions) -> None:
        """Reads the whole file, and refuses it if any cell is bad."""
        problems = self.reading.problems
        for grid in grids:
            if problems.total >= ENOUGH_PROBLEMS and len(grid.rows):
                problems.file = f"{problems.file}, before row {grid.rows[0]:,},"
                break
            self._add(grid)
            self._progress("Reading rows", self._rows, None)
        zone = parse_zone(options.zone) if options.zone else None
        date_order = settle_date_order(list(self._date_texts()), self.reading, self._place_of)
        conventions = Conventions(
            date_order, self.reading.decimal, options.repeated_hour, zone, options.scale, options.round
        )
        for column, texts in self._texts.items():
            self._values[column], errors = parse_texts(list(texts), column, conventions)
            if errors:
                for block in self._blocks:
                    arrays = self._load(block)
                    report_errors(errors, column, arrays[column], arrays[None], problems)
        # The wrong unit or zone makes cells look bad, so it is reported first.
        check_meaning(self.reading, list(self._times()), zone)
        problems.refuse_if_any()

    def _times(self) -> Iterator[tuple[str, datetime | None]]:
        for column, texts in self._texts.items():
            if column.type == "time":
                yield from zip(texts, self._values[column], strict=True)

    def _place_of(self, start: str) -> str:
        """Names the first cell whose date begins with this text."""
        for column, texts in self._texts.items():
            codes = [code for text, code in texts.items() if text.strip().startswith(start)]
            for arrays in map(self._load, self._blocks):
                rows = arrays[None][np.isin(arrays[column], codes)]
                if len(rows):
                    return f"{self.reading.file}, row {rows[0]}, column {column.name}"
        return self.reading.file

    def _date_texts(self) -> Iterator[str]:
        for column, texts in self._texts.items():
            if column.type in ("date", "time"):
                yield from map(str.strip, texts)

    def _add(self, grid: Grid) -> None:
        reading = self.reading
        self._rows += len(grid.rows)
        most = limits.most_rows(reading.header.kind)
        if self._rows > most:
            raise limits.too_large(reading.file, f"has over {most:,} rows")
        if reading.decimal is None:
            reading.decimal = mark_shown_by(_number_texts(grid))
        for at, first_indexes in grid.labels.items():
            for text, index in islice(first_indexes.items(), MOST_KEPT):
                reading.statements.hear_cell(at, int(grid.rows[index]), text)
        arrays: _Arrays = {None: grid.rows}
        for column, cells in grid.columns.items():
            known = self._texts.get(column)
            if known is None:
                arrays[column] = figures_of(column, cells, grid.rows, reading)
                continue
            # Each block numbers its own texts. These codes are for the whole file.
            file_codes = [known.setdefault(text, len(known)) for text in cells.texts]
            arrays[column] = np.array(file_codes, np.int32)[cells.codes]
            if self._time and len(known) > limits.MOST_DISTINCT:
                raise limits.too_large(reading.file, f"has over {limits.MOST_DISTINCT:,} values of {column.name}")
        times = np.bincount(arrays[self._time]) if self._time else np.zeros(0, np.int64)
        self._blocks.append(_Block(self._file.tell(), times))
        for each in arrays.values():
            np.save(self._file, each)

    def _load(self, block: _Block) -> _Arrays:
        self._file.seek(block.offset)
        return {column: np.load(self._file) for column in (None, *self.reading.header.places)}

    def sheets(self, digest: str) -> Iterator[Sheet]:
        """Yields one sheet. A large streamed file gives several instead, in date order, each of whole days."""
        done = 0
        taken = columns_taken(self.reading, (text for text, _ in self._times()))
        for wanted in self._time_masks():
            self._progress("Recording rows", done, self._rows)
            arrays = self._joined(wanted)
            coded = {column.name: Coded(arrays[column], values) for column, values in self._values.items()}
            figures = {column.name: each for column, each in arrays.items() if column and column not in self._values}
            done += len(arrays[None])
            reading = self.reading
            kind = reading.header.kind.name
            printed = bool(reading.header.printed)
            carried = {each.name: each.carried_as for each in self._values if each.carried_as is not None}
            yield Sheet(
                reading.file,
                digest,
                kind,
                arrays[None],
                coded,
                figures,
                reading.notes,
                self._column,
                carried=carried,
                printed=printed,
                taken=taken,
            )

    def _column(self, name: str) -> Iterator[tuple[NDArray[Any], NDArray[Any]]]:
        column = next(each for each in self._values if each.name == name)
        return ((arrays[None], arrays[column]) for arrays in map(self._load, self._blocks))

    def _time_masks(self) -> Iterator[NDArray[np.bool_] | None]:
        """Yields a mask over the distinct times for each sheet, or None if one sheet holds the whole file."""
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
        """Concatenates the rows whose times are wanted, and loads only the blocks that hold some."""
        pieces = []
        for block in self._blocks:
            if wanted is None:
                pieces.append(self._load(block))
                continue
            wanted_in_block = wanted[np.flatnonzero(block.times)]
            if wanted_in_block.all():
                pieces.append(self._load(block))
            elif wanted_in_block.any():
                arrays = self._load(block)
                keep = wanted[arrays[self._time]]
                pieces.append({column: each[keep] for column, each in arrays.items()})
        return {column: np.concatenate([piece[column] for piece in pieces]) for column in pieces[0]}
