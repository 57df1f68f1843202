"""One place where every file is recognised and read."""

import hashlib
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager
from dataclasses import dataclass, replace
from itertools import chain
from pathlib import Path
from typing import Any

from clearledger.adapters.files.beside import settled
from clearledger.adapters.files.cells import Grid, Reading, collect, unguarded
from clearledger.adapters.files.delimited import text_grids, text_header
from clearledger.adapters.files.encoding import UTF8, WINDOWS, encoding_of, require_western
from clearledger.adapters.files.guessing import no_such_heading
from clearledger.adapters.files.header import Header
from clearledger.adapters.files.limits import LARGEST_DOCUMENT
from clearledger.adapters.files.matching import HeadingRow, columns_of
from clearledger.adapters.files.opening import PARQUET, WORKBOOK, digest_of, readable, unpacked
from clearledger.adapters.files.spool import BlockSpool
from clearledger.adapters.files.toml import parse_toml
from clearledger.commands.context import Progress, Source
from clearledger.commands.sheets.layout import Layout, ReadOptions
from clearledger.commands.sheets.sheet import Sheet
from clearledger.commands.subjects import file_kinds
from clearledger.domain.refusal import Code, Refusal
from clearledger.domain.values.wording import listing


def _name(path: Path) -> str:
    return (path.name or path.absolute().name).encode(errors="replace").decode()


@dataclass(frozen=True)
class LocalFiles:
    folder: Path = Path()
    kinds: Sequence[Layout] = tuple(file_kinds().values())

    def path(self, file: str) -> Path:
        return self.folder / file

    def in_loading_order(self, files: Sequence[str], options: ReadOptions) -> list[str]:
        """Sorts files that share their options. Each header that the options name must be in one of them."""
        headers = {file: self.header_of(file, options) for file in files}
        cells = [cell for header in headers.values() for cell in header.cells]
        fields = {column.name for header in headers.values() for column in columns_of(header.kind)}
        everything = HeadingRow(0, cells, options)
        absent = [header for field, header in options.column if field in fields and not everything.places_of(header)]
        if absent:
            raise no_such_heading(listing((Path(file).name for file in headers), most=5), absent, cells)
        return sorted(files, key=lambda file: self.kinds.index(headers[file].kind))

    def header_of(self, file: str, options: ReadOptions) -> Header:
        path = self.path(file)
        with (
            readable(path),
            unpacked(path, head_only=True) as (plain, start),
            self._opened(plain, start, options) as (reading, _),
        ):
            return reading.header

    def document(self, file: str) -> tuple[dict[str, Any], Source]:
        path = self.path(file)
        with readable(path), path.open("rb") as opened:
            data = opened.read(LARGEST_DOCUMENT + 1)
        try:
            if len(data) > LARGEST_DOCUMENT:
                raise ValueError(f"it is over {LARGEST_DOCUMENT:,} bytes")
            text = data.decode(encoding_of(data[:4], None))
            source = Source(_name(path), hashlib.sha256(data).hexdigest(), text)
            return parse_toml(text), source
        except (ValueError, RecursionError) as error:
            raise Refusal(Code.BAD_RULEBOOK, f"{path.name} is not TOML in UTF-8: {error}.", "Mend that line.") from None

    def read(self, file: str, options: ReadOptions, progress: Progress) -> Iterator[Sheet]:
        path = self.path(file)
        with readable(path):
            with unpacked(path) as (plain, start), ThreadPoolExecutor(1) as pool:
                digest = pool.submit(digest_of, path)
                spool = self._spooled(plain, start, options, progress)
            with closing(spool):
                yield from spool.sheets(digest.result())

    def _spooled(self, path: Path, start: bytes, options: ReadOptions, progress: Progress) -> BlockSpool:
        """Reads the whole file into a spool. Text that turns out not to be UTF-8 is read again as Windows-1252."""
        with self._opened(path, start, options) as (reading, grids):
            spool = BlockSpool(reading, progress)
            try:
                # An empty block goes first, so that even a file with no rows has a block.
                empty = collect((), 0, reading)
                spool.fill(settled(chain([empty], grids), reading), options)
            except BaseException as error:
                spool.close()
                if not isinstance(error, UnicodeError):
                    raise
            else:
                return spool
        detected = encoding_of(start, None)
        if options.encoding or detected != UTF8:
            expected = options.encoding or f"UTF-8 or {detected}"
            cause = f"{path.name} is not text in {expected}."
            raise Refusal(Code.BAD_FILE, cause, "Save it as CSV UTF-8, or name its code page with --encoding.")
        require_western(path)
        spool = self._spooled(path, start, replace(options, encoding=WINDOWS), progress)
        note = f"it is not UTF-8, and was read as {WINDOWS}. If names look wrong, give --encoding."
        spool.reading.header.notes.append(note)
        return spool

    @contextmanager
    def _opened(self, path: Path, start: bytes, options: ReadOptions) -> Iterator[tuple[Reading, Iterator[Grid]]]:
        mark = options.decimal or "point"
        if start == WORKBOOK:
            from clearledger.adapters.files.workbook import opened_sheet

            with opened_sheet(path, options, self.kinds) as sheet:
                reading = Reading(_name(path), sheet.header, mark, options)
                yield reading, sheet.grids(reading)
        elif start == PARQUET:
            from clearledger.adapters.files.parquet import parquet_grids, parquet_header
            from clearledger.adapters.files.parquet_table import ParquetTable

            table = ParquetTable(path)
            reading = Reading(_name(path), parquet_header(table, path.name, self.kinds, options), mark, options)
            yield reading, parquet_grids(table, reading)
        else:
            encoding = encoding_of(start, options.encoding)
            header, separator = text_header(path, encoding, self.kinds, options)
            # Only a comma as the separator suggests a decimal point. Otherwise the numbers must show the mark.
            reading = Reading(_name(path), header, mark if separator == "," else options.decimal, options)
            with closing(text_grids(path, encoding, separator, reading)) as grids:
                yield reading, (unguarded(grid, header) for grid in grids)
