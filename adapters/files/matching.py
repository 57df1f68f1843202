"""Matching one row of headings to the columns of one kind of file."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import islice

from clearledger.adapters.files.headings import (
    division_named,
    has_another_sign,
    holds_types_of_account,
    on_one_line,
    plain_name,
)
from clearledger.adapters.files.phrases import is_labelled
from clearledger.commands.sheets.layout import Column, Division, Layout, ReadOptions
from clearledger.domain.refusal import Code, Refusal, suggestion
from clearledger.domain.values.wording import listing, quoted

MOST_LABELLED = 100
DAY = Column("date", "The day of a time that is given as a time of day alone.", "date", required=False)


def columns_of(kind: Layout) -> tuple[Column, ...]:
    """A kind that has a time may have its day in a column of its own."""
    if any(column.type == "time" for column in kind.columns):
        return (*kind.columns, DAY)
    return kind.columns


def kinds_allowed(kinds: Sequence[Layout], options: ReadOptions) -> Sequence[Layout]:
    """Returns the kinds that a file may be. Refuses options that name a kind or a field which does not exist."""
    fields = {column.name for kind in kinds for column in columns_of(kind)}
    for field, header in options.column:
        if field not in fields:
            cause = f"--column names the field {quoted(field)}, which no file has.{suggestion(field, fields)}"
            fix = "Give our field first and the file's header second, as in --column 'member=Clearing Member'."
            if field in ReadOptions.__dataclass_fields__:
                fix = f"In a mapping file, put {field} = {quoted(header)} above the line [column]."
            raise Refusal(Code.BAD_VALUE, cause, fix)
    if not options.kind:
        return kinds
    names = [kind.name for kind in kinds]
    if options.kind.lower() not in names:
        cause = f"There is no kind of file {quoted(options.kind)} here.{suggestion(options.kind, names)}"
        raise Refusal(Code.BAD_VALUE, cause, f"Give --kind {listing(names, 'or')}.")
    return [kind for kind in kinds if kind.name == options.kind.lower()]


class HeadingRow:
    """A row that may be the header."""

    def __init__(self, number: int, cells: Sequence[str], options: ReadOptions) -> None:
        self.number = number
        self.cells = tuple(cells)
        self.options = options
        self.ignored = {place for header in options.ignore for place in self.places_of(header)}
        self.names = {place: plain_name(cell) for place, cell in enumerate(cells) if cell.strip()}
        self._all_names = " ".join(self.names.values())
        self._by_name: dict[str, list[int]] = {}
        for place, name in self.names.items():
            self._by_name.setdefault(name, []).append(place)

    def places_of(self, header: str) -> list[int]:
        """Finds a header that the user has named. Letter case matters only where it tells two headers apart."""
        places = self._by_heading.get(header.casefold(), [])
        return [place for place in places if on_one_line(self.cells[place]) == header] or places

    @cached_property
    def _by_heading(self) -> dict[str, list[int]]:
        places: dict[str, list[int]] = {}
        for place, cell in enumerate(self.cells):
            places.setdefault(on_one_line(cell).casefold(), []).append(place)
        return places

    def match(self, kind: Layout) -> "Match":
        given = dict(self.options.column)
        columns = columns_of(kind)
        named = {column: self.places_of(given[column.name]) for column in columns if column.name in given}
        taken = self.ignored.union(*named.values())
        found = {}
        for column in columns:
            places = named.get(column)
            if places is None or (not places and self.options.among_others):
                places = self._own_places(column, taken) or self._usual_places(column, taken)
            if places:
                found[column] = places
        absent = [given[column.name] for column, places in named.items() if not places]
        return Match(self, kind, found, absent)

    def _own_places(self, column: Column, taken: set[int]) -> list[int]:
        """A heading such as `Margin ($m)` names the column `margin`, unless another heading is just that."""
        exact = self._usable(column, self._by_name.get(column.name, []), taken)
        first_word = column.name.partition("_")[0]
        if exact or first_word not in self._all_names:
            return exact
        near = islice((place for place, name in self.names.items() if first_word in name), MOST_LABELLED)
        return [place for place in self._usable(column, near, taken) if is_labelled(self.cells[place], column)]

    def _usual_places(self, column: Column, taken: set[int]) -> list[int]:
        for usual in column.also_called:
            free = [place for place in self._by_name.get(usual, []) if place not in taken]
            places = [place for place in free if not {"$", "%"} & set(self.cells[place])]
            if places:
                return places
        return []

    def _usable(self, column: Column, places: Iterable[int], taken: set[int]) -> list[int]:
        return [place for place in places if place not in taken and not has_another_sign(column, self.cells[place])]


@dataclass(frozen=True)
class Match:
    row: HeadingRow
    kind: Layout
    found: dict[Column, list[int]]
    """Where each column is. More than one place is a fault."""
    absent: list[str]
    """The headers that --column gives for this kind's fields, and that the row does not have."""

    @property
    def used(self) -> set[int]:
        return {place for places in self.found.values() for place in places}

    @property
    def unused(self) -> list[int]:
        """The places of the headings that are neither read nor ignored."""
        taken = self.used | self.row.ignored
        return [place for place in self.row.names if place not in taken]

    @property
    def missing(self) -> list[str]:
        names = {column.name for column in self.found}
        required = [column for column in self.kind.columns if column.required and column.implied_by not in names]
        return [column.name for column in required if column not in self.found]

    @property
    def lacks_a_measure(self) -> bool:
        """A kind whose measures are all optional still needs one of them."""
        measures = [column for column in self.kind.columns if column.type == "hundredths"]
        return bool(measures) and not any(column.required or column in self.found for column in measures)

    @property
    def fits(self) -> bool:
        if self.absent and not self.row.options.among_others:
            return False
        return not self.missing and not self.lacks_a_measure

    def divisions(self, below: Sequence[Sequence[str]] = ()) -> dict[int, Division]:
        """The unread columns that may change what a row means, by place. `below` holds the first rows."""
        read = {column.name for column in self.found}
        fields = {place: field for field, header in self.row.options.column for place in self.row.places_of(header)}
        divisions = {}
        for place in self.unused:
            division = division_named(self.row.cells[place]) or division_named(fields.get(place, ""))
            first_cells = [cells[place] for cells in below if place < len(cells)]
            if not division and holds_types_of_account(self.row.cells[place], first_cells):
                division = "account"
            if division and division in self.kind.not_divided_by and division not in read:
                divisions[place] = division
        return divisions
