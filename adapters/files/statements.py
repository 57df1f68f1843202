"""What a file says of its own units, currency and time zone, and where it says so."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from clearledger.adapters.files.header import Header, plain_name
from clearledger.adapters.files.headings import on_one_line
from clearledger.adapters.files.label_columns import label_columns, meanings_of_cell
from clearledger.adapters.files.matching import DAY
from clearledger.adapters.files.meaning import Meaning
from clearledger.adapters.files.phrases import in_heading, in_prose, label_of
from clearledger.adapters.files.unit_words import is_rate_label, unit_label
from clearledger.commands.sheets.layout import Column
from clearledger.domain.values.wording import quoted

# A file that says more than this has said enough, and the rest is not kept.
MOST_KEPT = 200
# Searching a row is slow, and a file with no good dates must still be refused quickly.
MOST_IN_VAIN = 1000

_DATE = re.compile(r'\s*(?:="?)?(?:\d{5}|\d+[-/. ]\w+[-/., ]+\d|[A-Za-z]+\.? +\d\d?,? +\d{4}|\d\d?:\d\d)')
_FIGURE = re.compile(r"[^A-Za-z]*\d(?:[eE][-+]?\d+)?[^A-Za-z]*")
_COUNTS = re.compile(r"volume|contracts|open interest|shares|lots", re.IGNORECASE)
_MONEY = re.compile(r"[$€£]|usd|dollar|amounts|margin|shortfall|loss|risk|exposure|deposit|capital", re.IGNORECASE)
_EXCEPTION = re.compile(r"\b(?:except|excluding|other than)\b[^.;)]*", re.IGNORECASE)


def is_dated(text: str) -> bool:
    """Whether a cell starts as a date or a time does, and so marks a row of data."""
    return bool(_DATE.match(text))


def _is_figure(text: str) -> bool:
    """`$1,000` is a figure, but `$000` is a unit."""
    return bool(_FIGURE.fullmatch(text)) and not re.fullmatch(r"\W*000\W*", text)


def _is_remark_in_header(header: Header, at: int) -> bool:
    heading = header.cells[at]
    if re.match(r"\W*(?:all|amounts|figures|values|times|in) ", heading.lower()):
        return True
    # A heading such as `$ millions` with nothing below it heads no column.
    if at in header.ignored or not header.below or header.first_cells(at):
        return False
    return not heading.isalnum() and any(each.topic == "scale" for each in unit_label(heading))


@dataclass(frozen=True)
class Statement:
    meaning: Meaning
    place: str
    text: str
    column: Column | None = None
    """The one column that it is about. If there is none, it is about the whole file."""
    firm: bool = False
    """It is a column's heading, label or value, so it cannot be a chance phrase in a title."""
    heading: str | None = None
    """The heading of the column that gives it, if it has one of its own."""

    def __str__(self) -> str:
        return f"{self.place} says {quoted(self.text.strip())}"


class Statements:
    """Gathers them from the sheet's name, the titles and the header, and then from the rows as they are read."""

    def __init__(self, header: Header) -> None:
        self.found: list[Statement] = []
        self._header = header
        # Rows with figures are counted apart, so that many subtotals do not hide a footnote.
        self._in_vain = {True: 0, False: 0}
        self._dated = [at for column, at in header.wanted.items() if column.type in ("date", "time")]
        self._figures = [at for column, at in header.places.items() if column.type in ("number", "hundredths")]
        self._columns = {at: column for column, at in header.places.items()}
        if DAY in header.beside:
            # What is said of a time's day is said of the time.
            self._columns[header.beside[DAY]] = next(column for column in header.places if column.type == "time")
        self._own = label_columns(header)
        self._hear_sheet_name(header.sheet)
        for place, text in header.asides:
            self.hear_prose(place, text)
        for row, cells in enumerate(header.above, 1):
            self._hear_row(row, cells)
        for at, column in self._columns.items():
            heading = header.cells[at]
            if column.type != "text" and heading != column.name:
                self._add(in_heading(heading, column), f"the header in row {header.row}", heading, column, firm=True)
        for at, heading in enumerate(header.cells):
            # A remark may stand at the end of the header row, as in `All amounts in thousands`.
            if at not in self._columns and _is_remark_in_header(header, at):
                self.hear_prose(f"the header in row {header.row}", heading)

    @property
    def own_places(self) -> list[int]:
        """The index in a row of each column that gives a unit, a currency or a zone."""
        return list(self._own)

    def is_remark(self, row: int, cells: Sequence[str]) -> bool:
        """Hears a row that has no date. Returns True if it is only a row of units or a footnote, and so is not data."""
        for at in self._dated:
            if is_dated(cells[at]):
                return False
        # A row of units has a dash where there is no unit, and a database tool rules off its header with them.
        if not "".join(cells).strip("-= "):
            return True
        has_figure = any(_is_figure(cells[at]) for at in self._figures)
        if not self._dated or self._in_vain[has_figure] > MOST_IN_VAIN or self._is_record(cells):
            return False
        if not self._hear_row(row, cells):
            self._in_vain[has_figure] += 1
            return False
        return not has_figure

    def _is_record(self, cells: Sequence[str]) -> bool:
        """A member called `Alder (EUR)` that lacks its date is a mistake to report, and not a footnote."""
        names = [cells[at].strip() for at, column in self._columns.items() if column.required and column.type == "text"]
        has_label = any(self._label(at, cells[at]) for at in self._columns)
        return len(names) > 1 and all(names) and not has_label

    def hear_cell(self, at: int, row: int, text: str) -> None:
        """Hears a value of one of the columns at `own_places`."""
        topic, column = self._own[at]
        meanings = meanings_of_cell(topic, text.strip())
        heading = on_one_line(self._header.cells[at])
        place = f"row {row}, column {quoted(heading)}"
        if column is None and topic.endswith("scale") and not any(each.unit for each in self._header.places):
            column = next((self._columns[each] for each in self._figures), None)
        self._add(meanings, place, text, column, firm=True, heading=heading)

    def _hear_sheet_name(self, name: str) -> None:
        self.hear_prose("the sheet's name", name)
        if name.lower().endswith(("_k", "_m", "_mn", "_bn", "_000")):
            self._add(unit_label(name.rpartition("_")[2]), "the sheet's name", name)

    def _hear_row(self, row: int, cells: Sequence[str]) -> bool:
        """Returns whether the row says anything."""
        said = False
        prose = []
        for at, cell in enumerate(cells):
            meanings = self._label(at, cell)
            if meanings:
                said = True
                self._add(meanings, f"row {row}", cell, self._about(at, cells), firm=True)
            elif cell.strip():
                prose.append(cell.strip())
        return self.hear_prose(f"row {row}", ", ".join(prose)) or said

    def _label(self, at: int, cell: str) -> list[Meaning]:
        column = self._columns.get(at)
        if not column or not cell.strip():
            return []
        if at in self._figures and _is_figure(cell):
            return []
        if column.unit and is_rate_label(cell):
            return [Meaning("scale", "rates")]
        return label_of(column, cell)

    def _about(self, at: int, cells: Sequence[str]) -> Column | None:
        """A label is about the column that it stands in, unless it is a title at the start of the row."""
        if at == 0 and not "".join(cells[1:]).strip():
            return None
        return self._columns[at]

    def hear_prose(self, place: str, text: str) -> bool:
        if not text:
            return False
        meanings = in_prose(text)
        # A line with only MM may be about market makers, and one with only 1000 may be a count of rows.
        if text.upper() != "MM" and not _is_figure(text):
            meanings += unit_label(text)
        self._add([each for each in meanings if each.topic != "scale"], place, text)
        scales = [each for each in meanings if each.topic == "scale"]
        if not scales:
            return bool(meanings)
        # `Margin in dollars; volume in thousands` gives two units, so each clause is taken by itself.
        in_clauses = set()
        for clause in re.split(r"[;.] |(?:,| and) (?=[\w ]+ in )", _EXCEPTION.sub("", text)):
            said = [each for each in in_prose(clause) if each.topic == "scale"]
            in_clauses.update(said)
            self._hear_scale(said, place, text, clause)
        self._hear_scale([each for each in scales if each not in in_clauses], place, text, "")
        return True

    def _hear_scale(self, scales: list[Meaning], place: str, text: str, clause: str) -> None:
        counts = [column for column in self._header.places if column.type == "hundredths" and not column.unit]
        has_money = any(column.unit for column in self._header.places)
        named = f"_{plain_name(clause)}_"
        columns = [column for column in self._header.places if column.unit and f"_{column.name}_" in named]
        if _COUNTS.search(clause) or not (has_money or _MONEY.search(text) or _EXCEPTION.search(text)):
            for column in counts[:1]:
                self._add(scales, place, text, column)
        if _COUNTS.search(clause) and not _MONEY.search(clause):
            return
        for column in columns:
            self._add(scales, place, text, column)
        if not columns:
            self._add(scales, place, text)

    def _add(
        self,
        meanings: Iterable[Meaning],
        place: str,
        text: str,
        column: Column | None = None,
        firm: bool = False,
        heading: str | None = None,
    ) -> None:
        for meaning in meanings:
            said = (meaning, column, firm)
            is_new = not any(said == (each.meaning, each.column, each.firm) for each in self.found)
            if is_new and len(self.found) < MOST_KEPT:
                self.found.append(Statement(meaning, place, text, column, firm, heading))
