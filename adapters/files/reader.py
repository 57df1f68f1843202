"""One place where every file is recognised and read."""

import hashlib
import tomllib
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager
from dataclasses import dataclass, replace
from decimal import Decimal
from itertools import chain
from pathlib import Path
from typing import Any

from clearledger.adapters.files.cells import Grid, Reading, collect, ragged_grids
from clearledger.adapters.files.delimited import text_grids, text_header
from clearledger.adapters.files.encoding import UTF8, WINDOWS, encoding_of, require_western
from clearledger.adapters.files.limits import LARGEST_DOCUMENT
from clearledger.adapters.files.opening import PARQUET, WORKBOOK, digest_of, readable, unpacked
from clearledger.adapters.files.spool import BlockSpool
from clearledger.commands.context import Progress, Source
from clearledger.commands.sheets.layout import Layout, ReadOptions
from clearledger.commands.sheets.sheet import Sheet
from clearledger.commands.subjects import file_kinds
from clearledger.domain.refusal import Code, Refusal


def _name(path: Path) -> str:
    return path.name.encode(errors="replace").decode()


@dataclass(frozen=True)
class LocalFiles:
    folder: Path = Path()
    kinds: Sequence[Layout] = tuple(file_kinds().values())

    def path(self, file: str) -> Path:
        return self.folder / file

    def kind_of(self, file: str, options: ReadOptions) -> str:
        with (
            readable(path := self.path(file)),
            unpacked(path, head_only=True) as plain,
            self._opened(*plain, options) as (reading, _),
        ):
            return reading.header.kind.name

    def document(self, file: str) -> tuple[dict[str, Any], Source]:
        path = self.path(file)
        with readable(path), path.open("rb") as opened:
            data = opened.read(LARGEST_DOCUMENT + 1)
        try:
            if len(data) > LARGEST_DOCUMENT:
                raise ValueError(f"it is over {LARGEST_DOCUMENT:,} bytes")
            text = data.decode(encoding_of(data[:4], None))
            return tomllib.loads(text, parse_float=Decimal), Source(_name(path), hashlib.sha256(data).hexdigest(), text)
        except (ValueError, RecursionError) as error:
            raise Refusal(Code.BAD_RULEBOOK, f"{path.name} is not TOML in UTF-8: {error}.", "Mend that line.") from None

    def read(self, file: str, options: ReadOptions, progress: Progress) -> Iterator[Sheet]:
        with readable(path := self.path(file)):
            with unpacked(path) as plain, ThreadPoolExecutor(1) as pool:
                digest = pool.submit(digest_of, path)
                gathered = self._gathered(*plain, options, progress)
            with closing(gathered):
                yield from gathered.sheets(digest.result())

    def _gathered(self, path: Path, start: bytes, options: ReadOptions, progress: Progress) -> BlockSpool:
        with self._opened(path, start, options) as (reading, grids):
            gathering = BlockSpool(reading, progress)
            try:
                # An empty block first, so that a file of no rows has one.
                gathering.take(chain([collect((), 0, reading)], grids), options)
            except BaseException as error:
                gathering.close()
                if not isinstance(error, UnicodeError):
                    raise
            else:
                return gathering
        if options.encoding or (encoding := encoding_of(start, None)) != UTF8:
            cause = f"{path.name} is not text in {options.encoding or 'UTF-8 or ' + encoding}."
            raise Refusal(Code.BAD_FILE, cause, "Save it as CSV UTF-8, or name its code page with --encoding.")
        require_western(path)
        gathering = self._gathered(path, start, replace(options, encoding=WINDOWS), progress)
        note = f"it is not UTF-8, and was read as {WINDOWS}. If names look wrong, give --encoding."
        gathering.reading.header.notes.append(note)
        return gathering

    @contextmanager
    def _opened(self, path: Path, start: bytes, options: ReadOptions) -> Iterator[tuple[Reading, Iterator[Grid]]]:
        mark = options.decimal or "point"
        if start == WORKBOOK:
            from clearledger.adapters.files.workbook import workbook_rows

            with workbook_rows(path, options, self.kinds) as (header, rows):
                yield (reading := Reading(_name(path), header, mark)), ragged_grids(rows, reading)
        elif start == PARQUET:
            from clearledger.adapters.files.parquet import parquet_grids, parquet_header

            reading = Reading(_name(path), parquet_header(path, self.kinds), mark)
            yield reading, parquet_grids(path, reading)
        else:
            header, separator = text_header(path, encoding := encoding_of(start, options.encoding), self.kinds)
            reading = Reading(_name(path), header, mark if separator == "," else options.decimal)
            with closing(text_grids(path, encoding, separator, reading)) as grids:
                yield reading, grids
