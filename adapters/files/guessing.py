"""The refusal for a file whose header is not ours, with the options that would probably read it."""

import re
import shlex
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

from clearledger.adapters.files.headings import is_derived, likeness, on_one_line
from clearledger.adapters.files.matching import HeadingRow, Match, columns_of, kinds_allowed
from clearledger.commands.contracts.positions_file import POSITIONS
from clearledger.commands.sheets.layout import Column, Layout, ReadOptions
from clearledger.domain.refusal import Code, Refusal, suggestion
from clearledger.domain.values.wording import listing, quoted

Rows = Sequence[Sequence[str]]
MOST_GUESSED = 100
# Every row is tried against every kind, so the refusal of a very wide file would otherwise be slow.
_MOST_COMPARED = 500
# A guess from the cells alone is weaker than any from a heading.
_BY_LOOK = 0.2
_DAY = r"(?:\d{1,4}[-/.]\d\d?[-/.]\d{1,4}|(?:19|20)\d\d[01]\d[0-3]\d|\d\d?[- ][a-z]{3,9}[- ]\d{2,4})"
_LOOKS = {
    "date": re.compile(rf"{_DAY}(?:[t ]00:00[:0.]*)?"),
    "time": re.compile(rf"(?:{_DAY}[t, ]+)?\d\d?:\d\d.*"),
    "number": re.compile(r"[-+($ ]*\d[\d,. ]*(?:e[-+]?\d+)?[)%]?"),
}


def typed(field: str, heading: str) -> str:
    """The option that takes a heading for a field, ready to be pasted."""
    return shlex.join(["--column", f"{field}={on_one_line(heading)}"])


def _look(below: Rows, place: int) -> str | None:
    """Whether a column's first cells are mostly dates, times, numbers or text."""
    looks = []
    for cells in below:
        if place < len(cells) and cells[place].strip():
            text = cells[place][:80].strip().lower()
            looks.append(next((look for look, form in _LOOKS.items() if form.fullmatch(text)), "text"))
    return max(looks, key=looks.count, default=None)


def _looks(below: Rows, width: int) -> dict[int, str | None]:
    return {place: _look(below, place) for place in range(min(width, MOST_GUESSED))}


def _usual_look(column: Column) -> str:
    if column.type in ("hundredths", "ratio"):
        return "number"
    return column.type


def _could_hold(column: Column, look: str | None) -> bool:
    """An id may be all digits, and a spreadsheet writes dates and times as numbers."""
    return look in (None, "number", _usual_look(column))


def guesses(match: Match, known_looks: Mapping[int, str | None]) -> dict[Column, int]:
    """Pairs columns that were not found with headings that were not used, the likeliest first."""
    looks = {place: known_looks.get(place) for place in match.unused[:MOST_GUESSED]}
    wanted = [column for column in columns_of(match.kind) if column not in match.found]
    scores = {
        (column, place): likeness(column, match.row.cells[place])
        for column in wanted
        for place, look in looks.items()
        if _could_hold(column, look)
    }
    guessed: dict[Column, int] = {}
    for column, place in sorted(scores, key=lambda pair: (-scores[pair], not pair[0].required)):
        if scores[column, place] and column not in guessed and place not in guessed.values():
            guessed[column] = place
    for column in wanted:
        if not column.required or column in guessed:
            continue
        alike = [place for place, look in looks.items() if look == _usual_look(column)]
        free = [place for place in alike if place not in guessed.values()]
        if len(free) == 1 and not is_derived(column, match.row.cells[free[0]]):
            guessed[column] = free[0]
    return guessed


@dataclass(frozen=True)
class _Candidate:
    """A row that may have been meant as the header of a kind of file."""

    match: Match
    guessed: dict[Column, int]

    @property
    def mended(self) -> Match:
        found = self.match.found | {column: [place] for column, place in self.guessed.items()}
        return Match(self.match.row, self.match.kind, found, [])

    @property
    def evidence(self) -> float:
        cells = self.match.row.cells
        scores = [likeness(column, cells[place]) or _BY_LOOK for column, place in self.guessed.items()]
        return len(self.match.found) + sum(scores)

    @property
    def would_work(self) -> bool:
        return self.mended.fits and self.evidence >= 1

    def rank(self) -> tuple[float, int, int, str]:
        """The best has the most for it and the least against it, then lacks the fewest, then comes first."""
        mended = self.mended
        against = len(mended.missing) + mended.lacks_a_measure + len(mended.divisions())
        return self.evidence - against / 2, -len(self.match.missing), -self.match.row.number, self.match.kind.name

    def options(self) -> str:
        cells = self.match.row.cells
        in_order = sorted(self.guessed.items(), key=lambda pair: pair[1])
        columns = [typed(column.name, cells[place]) for column, place in in_order]
        if self.match.kind.carries_others:
            return " ".join(columns)
        return " ".join([f"--kind {self.match.kind.name}", *columns])


def no_header(rows: Iterable[Sequence[str]], file: str, kinds: Sequence[Layout], options: ReadOptions) -> Refusal:
    """Builds the refusal for a file with no header, and names the row that comes nearest to being one."""
    first_rows = list(rows)
    kinds = kinds_allowed(kinds, options)
    candidates = []
    for number, cells in enumerate(first_rows, 1):
        row = HeadingRow(number, cells[:_MOST_COMPARED], options)
        if row.names:
            looks = _looks(first_rows[number:], len(row.cells))
            candidates += [_Candidate(match, guesses(match, looks)) for match in map(row.match, kinds)]
    if not candidates:
        return Refusal(Code.BAD_FILE, f"{file} is empty.", "Give it a header row, and rows below that.")
    nearest = max(candidates, key=lambda each: (each.evidence >= 1, each.rank()))
    match = nearest.match
    row = match.row
    if POSITIONS not in kinds and "underlying" not in row.names.values() and row.match(POSITIONS).fits:
        cause = f"{file} looks like a positions file, which is never stored."
        return Refusal(Code.BAD_FILE, cause, "Restate it with `clearledger convert`.")
    if match.absent and not options.among_others:
        return no_such_heading(f"{file}, row {row.number}", match.absent, row.cells)
    cause = f"{file} has no header that names a kind of file."
    if match.found or nearest.evidence >= 1:
        cause = (
            f"{file}, row {row.number}: this is most like the header of a {match.kind.name} file, but {_lack(match)}."
        )
    if nearest.would_work:
        details = [
            f"{quoted(row.cells[place].strip())} may be {column.name}" for column, place in nearest.guessed.items()
        ]
        return Refusal(Code.BAD_FILE, cause, f"If that is right, add: {nearest.options()}", details)
    needs = [f"{kind.name}: {', '.join(each.name for each in kind.columns if each.required)}" for kind in kinds]
    fix = "Give the file the columns of one of these kinds, or name each of its own with --column FIELD=HEADER."
    if nearest.guessed and nearest.evidence >= 1:
        fix += f" Start from: {nearest.options()}"
    return Refusal(Code.BAD_FILE, cause, fix, needs)


def _lack(match: Match) -> str:
    if match.missing:
        return f"lacks {listing(match.missing)}"
    measures = [column.name for column in match.kind.columns if column.type == "hundredths"]
    return f"has no measure, such as {listing(measures[:4], 'or')}"


def no_such_heading(place: str, absent: Sequence[str], cells: Sequence[str]) -> Refusal:
    """The refusal for a header that an option names, and that is not there."""
    headings = list(dict.fromkeys(on_one_line(cell[:100]) for cell in cells[:MOST_GUESSED] if cell.strip()))
    cause = f"{place}: no column is called {listing(map(quoted, absent), 'or')}.{suggestion(absent[0][:100], headings)}"
    fix = f"Correct --column or the mapping file. The headers are {listing(map(quoted, headings), most=30)}."
    return Refusal(Code.BAD_FILE, cause, fix)
