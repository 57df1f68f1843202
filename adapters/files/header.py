"""Finding a file's header, and the kind of file that it announces."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace

from clearledger.adapters.files.guessing import guesses, no_header, typed
from clearledger.adapters.files.headings import LONGEST_HEADING, as_headed, on_one_line, plain_name
from clearledger.adapters.files.limits import MOST_COLUMNS, too_large
from clearledger.adapters.files.matching import DAY, HeadingRow, Match, kinds_allowed
from clearledger.adapters.files.own_tables import own_table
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
        return not text[-1:].isdigit() and plain_name(text) == column.name


def find_header(
    rows: Iterable[Sequence[str]], file: str, kinds: Sequence[Layout], options: ReadOptions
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
            return _header(_only_kind(fitting, file), file, above)
        above.append(cells)
    return None


def _own_header(match: Match, file: str, above: list[Sequence[str]]) -> Header:
    printed = match.kind.printed
    header = replace(_header(match, file, above), printed=printed)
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


def _header(match: Match, file: str, above: list[Sequence[str]]) -> Header:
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
    for place, division in match.divisions().items():
        beside[Column(division, f"Column {place + 1} of the file.", required=False)] = place
    unread = [place for place in match.unused if place not in places.values()]
    notes = _notes(match, unread)
    titles = sum(1 for cells in above if "".join(cells).strip())
    if match.kind.carries_others and titles:
        notes.append(f"passed over {count(titles, 'row')} above the header.")
    ignored = frozenset(row.ignored)
    return Header(
        match.kind, row.number, len(row.cells), places, notes, row.cells, tuple(above), ignored=ignored, beside=beside
    )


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
