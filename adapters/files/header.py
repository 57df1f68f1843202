"""Finding a file's header, and the kind of file that it announces."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from clearledger.adapters.files.limits import MOST_COLUMNS, too_large
from clearledger.adapters.files.unit_words import is_labelled
from clearledger.commands.contracts.positions_file import POSITIONS
from clearledger.commands.sheets.layout import Column, Layout, ReadOptions
from clearledger.domain.refusal import Code, Refusal, suggestion
from clearledger.domain.values.wording import listing, quoted

# Titles and notes may stand above the header.
ROWS_SEARCHED = 20


@dataclass(frozen=True)
class Header:
    kind: Layout
    row: int
    width: int
    places: dict[Column, int]
    """The index in a row of each column that is read."""
    notes: list[str]
    cells: tuple[str, ...] = ()
    """The header row, as the file writes it."""
    above: tuple[Sequence[str], ...] = ()
    """The rows of titles above it."""
    sheet: str = ""
    """In a workbook, the name of its sheet."""


def plain_name(cell: str) -> str:
    """Turns a heading such as `Net Capital` or `netCapital` into `net_capital`."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", "_", cell.strip())
    return re.sub(r"[^a-z0-9]+", "_", spaced.lower()).strip("_")


def find_header(
    rows: Iterable[Sequence[str]], file: str, kinds: Sequence[Layout], options: ReadOptions
) -> Header | None:
    above: list[Sequence[str]] = []
    for row, cells in enumerate(rows, 1):
        names = _names(cells, kinds)
        fitting = [kind for kind in kinds if not _missing_columns(kind, names)]
        if fitting:
            # Some kinds' columns are a subset of another's, so the fuller match wins.
            kind = max(fitting, key=lambda each: _count_matched(each, names))
            return replace(_header(kind, row, cells, _names(cells, [kind]), file), above=tuple(above))
        above.append(cells)
    return None


def _names(cells: Sequence[str], kinds: Sequence[Layout]) -> list[str]:
    """A heading such as `Margin ($m)` names the column `margin`, unless another heading is just that."""
    names = [plain_name(cell) for cell in cells]
    absent = [column for kind in kinds for column in kind.columns if column.name not in names]
    for place, cell in enumerate(cells[:MOST_COLUMNS]):
        names[place] = next((column.name for column in absent if is_labelled(cell, column)), names[place])
    return names


class _Candidate(NamedTuple):
    """A row that may have been meant as the header of a kind of file."""

    kind: Layout
    row: int
    names: list[str]

    def likeness(self) -> tuple[int, int, int, str]:
        """The best candidate matches the most columns, then lacks the fewest, then comes first in the file."""
        return (
            _count_matched(self.kind, self.names),
            -len(_missing_columns(self.kind, self.names)),
            -self.row,
            self.kind.name,
        )


def no_header(rows: Iterable[Sequence[str]], file: str, kinds: Sequence[Layout], options: ReadOptions) -> Refusal:
    """Builds the refusal for a file with no header, and names the row that comes nearest to being one."""
    candidates = []
    for row, cells in enumerate(rows, 1):
        names = [plain_name(cell) for cell in cells]
        if any(names):
            candidates += [_Candidate(kind, row, names) for kind in kinds]
    if not candidates:
        return Refusal(Code.BAD_FILE, f"{file} is empty.", "Give it a header row, and rows below that.")
    nearest, row, names = max(candidates, key=_Candidate.likeness)
    if "underlying" not in names and not _missing_columns(POSITIONS, names):
        cause = f"{file} looks like a positions file, which is never stored."
        return Refusal(Code.BAD_FILE, cause, "Restate it with `clearledger convert`.")
    if _count_matched(nearest, names):
        lacking = listing(_missing_columns(nearest, names))
        cause = f"{file}, row {row}: this is most like the header of a {nearest.name} file, but lacks {lacking}."
    else:
        cause = f"{file} has no header that names a kind of file."
    needs = [f"{kind.name}: {', '.join(_missing_columns(kind, []))}" for kind in kinds]
    return Refusal(Code.BAD_FILE, cause, "Give the file the columns of one of these kinds.", needs)


def _count_matched(kind: Layout, names: Sequence[str]) -> int:
    return sum(column.name in names for column in kind.columns)


def _missing_columns(kind: Layout, names: Sequence[str]) -> list[str]:
    return [column.name for column in kind.columns if column.required and column.name not in names]


def _header(kind: Layout, row: int, cells: Sequence[str], names: list[str], file: str) -> Header:
    if len(cells) > MOST_COLUMNS:
        raise too_large(file, f"has over {MOST_COLUMNS:,} columns")
    places = {column: names.index(column.name) for column in kind.columns if column.name in names}
    if kind.carries_others:
        others = {name: place for place, name in enumerate(names) if name and place not in places.values()}
        places |= {Column(name, "", required=False): place for name, place in others.items()}
    twice = [column.name for column in places if names.count(column.name) > 1]
    if twice:
        cause = f"{file}, row {row}: more than one column is called {listing(twice)}."
        raise Refusal(Code.BAD_FILE, cause, "Keep one, and rename or remove the other.")
    unused = [column.name for column in kind.columns if column not in places]
    notes = [
        f"the column {quoted(cell.strip())} is not read from a {kind.name} file.{suggestion(name, unused)}"
        for place, (cell, name) in enumerate(zip(cells, names, strict=True))
        if cell.strip() and place not in places.values()
    ]
    return Header(kind, row, len(cells), places, notes, tuple(cells))
