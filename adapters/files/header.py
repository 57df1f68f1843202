"""Finding a file's header, and the kind of file that it announces."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from clearledger.adapters.files.guessing import guesses, no_header, typed
from clearledger.adapters.files.headings import LONGEST_HEADING, as_headed, division_named, on_one_line, plain_name
from clearledger.adapters.files.limits import MOST_COLUMNS, too_large
from clearledger.adapters.files.matching import DAY, HeadingRow, Match, kinds_allowed
from clearledger.adapters.files.own_tables import own_table
from clearledger.adapters.files.qualifiers import qualifiers
from clearledger.commands.sheets.carried import carried_columns
from clearledger.commands.sheets.layout import Column, Layout, Printed, ReadOptions
from clearledger.domain.refusal import Code, Refusal
from clearledger.domain.values.wording import count, listing, quoted

__all__ = ["ROWS_SEARCHED", "Header", "find_header", "no_header", "plain_name"]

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
    ignored: frozenset[int] = frozenset()
    """The index of each column that the user says does not matter."""
    beside: dict[Column, int] = field(default_factory=dict)
    """Columns that are looked at and not kept: the day of a time, and those that may change what a row means."""
    printed: Printed | None = None
    """Which of our own tables it is, if it is one."""
    below: Sequence[Sequence[str]] = ()
    """The first few rows below it."""
    asides: Sequence[tuple[str, str]] = ()
    """Words outside the table, such as a cover sheet's, each after the name of its place."""

    def first_cells(self, at: int) -> set[str]:
        return {cells[at].strip() for cells in self.below if at < len(cells)} - {""}

    @property
    def wanted(self) -> dict[Column, int]:
        """Every column whose cells a reader must hand over."""
        return self.places | self.beside

    def is_repeated_by(self, column: Column, text: str) -> bool:
        """Whether a cell holds its own column's heading, as it does where files are joined end to end."""
        if len(text) > LONGEST_HEADING:
            return False
        if on_one_line(text) == on_one_line(self.cells[self.places[column]]):
            return True
        # A sign such as € or % would make it another heading.
        return bool(re.fullmatch(r"[\w\s\ufeff]*[^\W\d]\s*", text)) and plain_name(text) == column.name


def find_header(
    rows: Sequence[Sequence[str]], file: str, kinds: Sequence[Layout], options: ReadOptions
) -> Header | None:
    kinds = kinds_allowed(kinds, options)
    above: list[Sequence[str]] = []
    for number, cells in enumerate(rows, 1):
        as_ours = own_table(cells, kinds, options)
        if as_ours:
            (kind,) = kinds_allowed(kinds, as_ours)
            match = HeadingRow(number, cells, as_ours).match(kind)
            if match.fits:
                return _own_header(match, file, above)
        row = HeadingRow(number, cells, options)
        fitting = [match for match in map(row.match, kinds) if match.fits]
        if fitting:
            return _header(_only_kind(fitting, file), file, above, rows[number:])
        above.append(cells)
    return None


def _own_header(match: Match, file: str, above: list[Sequence[str]]) -> Header:
    printed = match.kind.printed
    header = replace(_header(match, file, above, ()), printed=printed)
    if printed and printed.note:
        header.notes.append(printed.note)
    return header


def _only_kind(fitting: list[Match], file: str) -> Match:
    """Chooses among the kinds that fit where the header or the options settle it, and otherwise refuses."""
    row = fitting[0].row
    mapped = dict(row.options.column)

    def fields_mapped(match: Match) -> int:
        return sum(column.name in mapped for column in match.found)

    most = max(map(fields_mapped, fitting))
    fitting = [match for match in fitting if fields_mapped(match) == most]
    fitting = [match for match in fitting if not any(_is_part_of(match, other) for other in fitting)]
    fitting = [match for match in fitting if not match.divisions()] or fitting
    if len(fitting) == 1:
        return fitting[0]
    details = [f"as {match.kind.name}, it reads {listing(column.name for column in match.found)}" for match in fitting]
    cause = f"{file}, row {row.number}: the header fits more than one kind of file."
    fix = f"Say which it is with {listing((f'--kind {match.kind.name}' for match in fitting), 'or')}."
    raise Refusal(Code.BAD_FILE, cause, fix, details)


def _is_part_of(match: Match, other: Match) -> bool:
    """Whether the other kind accounts for all of this one's columns, and for more."""
    return match.used < other.used or match.kind.name in other.kind.may_quote


def _header(match: Match, file: str, above: list[Sequence[str]], below: Sequence[Sequence[str]]) -> Header:
    row = match.row
    if len(row.cells) > MOST_COLUMNS:
        raise too_large(file, f"has over {MOST_COLUMNS:,} columns")
    found = dict(match.found)
    if match.kind.carries_others:
        carried = carried_columns(row.cells, match.used | row.ignored)
        found |= {column: [place] for column, place in carried.items()}
    twice = [column.name for column, places in found.items() if len(places) > 1 and column != DAY]
    if twice:
        cause = f"{file}, row {row.number}: more than one column is called {listing(twice)}."
        raise Refusal(Code.BAD_FILE, cause, "Name the right one with --column, or rename or remove the other.")
    places = {as_headed(column, row.cells[each[0]]): each[0] for column, each in found.items() if column != DAY}
    beside = {DAY: found[DAY][0]} if len(found.get(DAY, ())) == 1 else {}
    watched = qualifiers(match) | dict(match.divisions(below))
    for place, name in watched.items():
        beside[Column(name, f"Column {place + 1} of the file.", required=False)] = place
    unread = [place for place in match.unused if place not in places.values()]
    notes = _notes(match, unread) + _parts_in_titles(match, above)
    titles = sum(1 for cells in above if "".join(cells).strip())
    if match.kind.carries_others and titles:
        notes.append(f"passed over {count(titles, 'row')} above the header.")
    ignored = frozenset(row.ignored)
    header = Header(match.kind, row.number, len(row.cells), places, notes, row.cells, tuple(above))
    return replace(header, ignored=ignored, beside=beside, below=below)


def _parts_in_titles(match: Match, above: list[Sequence[str]]) -> list[str]:
    """Points out a title such as `Account: M01-C` above rows that are read as a whole member's."""
    read = {column.name for column in match.found}
    notes = []
    for number, cells in enumerate(above, 1):
        title = " ".join(cells)[:LONGEST_HEADING].strip()
        name, _, value = title.partition(":")
        division = division_named(name)
        if division not in ("account", "sub-account", "scenario") or division in read:
            continue
        if division in match.kind.not_divided_by and value.strip().lower() not in ("", "all"):
            notes.append(
                f"row {number} says {quoted(title)}, but each row is read as a whole, and not as one {division}'s."
            )
    return notes


def _notes(match: Match, unread: list[int]) -> list[str]:
    """Points out each column that is not read, and each option that had no effect."""
    row = match.row
    kind = match.kind.name
    guessed = {place: column.name for column, place in guesses(match, {}).items()}
    notes = []
    for place in unread:
        note = f"the column {quoted(row.cells[place].strip())} is not read from a {kind} file."
        if place in guessed:
            note += f" Did you mean {guessed[place]}? If so, give {typed(guessed[place], row.cells[place])}."
        notes.append(note)
    if not row.options.among_others:
        fields = {column.name for column in match.found}
        for name, _ in row.options.column:
            if name not in fields:
                notes.append(f"a {kind} file has no field {name}, so the header that is given for it is not used.")
    return notes
