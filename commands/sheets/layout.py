"""A file kind's columns, and the options that settle how to read them."""

from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Any, Literal

from clearledger.commands.sheets.labels import is_placeholder, may_be_placeholder
from clearledger.domain.values.text import parse_choice, parse_id, parse_yes_no
from clearledger.domain.values.time_text import DateOrder, RepeatedHour
from clearledger.projections.facts import Facts

DecimalMark = Literal["point", "comma"]
Scale = Literal["dollars", "thousands", "millions", "billions", "cents"]
SCALE_DIGITS: dict[Scale | None, int] = {
    None: 0,
    "dollars": 0,
    "thousands": 3,
    "millions": 6,
    "billions": 9,
    "cents": -2,
}
Division = Literal["account", "sub-account", "member", "scenario", "time", "run", "collateral", "product", "expiration"]


@dataclass(frozen=True)
class Unreadable:
    """A cell of a lenient column that could not be parsed."""

    text: str
    problem: str


@dataclass(frozen=True)
class IdKind:
    """Members, scenarios or the like: the things that a column of ids names."""

    on_record: Callable[[Facts, Collection[str]], Iterable[Collection[str]]]
    """Yields every such id that the ledger holds, in batches. Those most likely to have the given ids come first."""
    otherwise: str | None = None
    """The column whose id serves where this one is empty."""


@dataclass(frozen=True)
class Column:
    name: str
    about: str
    type: Literal["text", "date", "time", "number", "ratio", "hundredths"] = "text"
    """A `ratio` may also be written 1/3 or 15%. `hundredths` is for bulk figures, read straight into integers."""
    parse: Callable[[Any], object] | None = None
    """Takes the text, or the Decimal of a number. Raises ValueError with the problem."""
    required: bool = True
    signed: bool = False
    unit: Literal["money", "price"] | None = None
    """Both are in dollars. Only `money` is multiplied by `--scale` and read to the cent: a `price` is per share."""
    open_ended: bool = False
    """It is the day on which something ends, so a date such as 9999-12-31 means none."""
    ids: IdKind | None = field(default=None, kw_only=True)
    creates_ids: bool = field(default=False, kw_only=True)
    """Whether an id that is not on record becomes a new one. It is then checked for look-alikes."""
    also_called: tuple[str, ...] = field(default=(), kw_only=True)
    """Usual headers, as plain names. If the file lacks the column's own, the first of these that it has is taken."""
    implied_by: str | None = field(default=None, kw_only=True)
    """A file that has this other column may lack this required one, which the loader then works out."""
    in_percent: bool = field(default=False, kw_only=True)
    """Whether the file's header says that this ratio is in percent."""
    lenient: bool = field(default=False, kw_only=True)
    """Whether a bad cell is passed on as `Unreadable`, because its row may not be data at all."""
    exact: str | None = field(default=None, kw_only=True)
    """A pattern for texts that `parse` gives back unchanged. They skip it, which matters if there are millions."""
    carried_as: str | None = field(default=None, kw_only=True)
    """For a column that the kind does not name, its header. Its cells are kept as they are written."""

    def reads_as_empty(self, text: str) -> bool:
        """Whether the text is a placeholder such as `N/A`, in a column that may be empty.

        Ids are judged later, against the ledger.
        """
        if self.required or self.ids or self.type not in ("text", "date"):
            return False
        if self.type == "date":
            return may_be_placeholder(text)
        return self.parse is not None and is_placeholder(text)

    def digits_added(self, scale: Scale | None) -> int:
        """The power of ten by which `--scale` multiplies this column."""
        if self.unit != "money":
            return 0
        return SCALE_DIGITS[scale]


@dataclass(frozen=True)
class Printed:
    """A view whose rows are those of a kind of file, so that what `show` or `export` wrote can be imported again."""

    columns: tuple[str, ...]
    """The view's columns. Those that the kind lacks are worked out by the ledger, and are not read."""
    mark: str
    """One of them, which a user's own file would not have."""
    renamed: tuple[tuple[str, str], ...] = ()
    """Each field that the view calls something else, with the view's name for it."""
    absent_without: tuple[str, ...] = ()
    """A row in which all of these are empty says that nothing is on record, and is passed over."""
    note: str = ""
    """What the table shows, and an import of it does not bring."""


@dataclass(frozen=True)
class Layout:
    """What a reader must know of a kind of file."""

    name: str
    summary: str
    columns: tuple[Column, ...]
    example: Mapping[str, str] = field(kw_only=True, compare=False)
    """A synthetic row, for `template`."""
    printed: Printed | None = field(default=None, kw_only=True)
    carries_others: bool = field(default=False, kw_only=True)
    """Columns that it does not name are kept as text."""
    streamed: bool = field(default=False, kw_only=True)
    """Each day stands alone, so a large file can be loaded a few days at a time."""
    not_divided_by: tuple[Division, ...] = field(default=(), kw_only=True)
    """A row is a whole. An unread column for one of these would make it a part, so such a file is refused."""
    may_quote: tuple[str, ...] = field(default=(), kw_only=True)
    """Kinds whose columns it may have beside its own, without being taken for one of them."""

    @property
    def has_figures(self) -> bool:
        """Whether its rows are amounts, which a file may add up in rows of totals."""
        return any(each.type == "hundredths" or (each.type == "number" and each.required) for each in self.columns)


def id_column(name: str, about: str, ids: IdKind, *, creates: bool = False, required: bool = True) -> Column:
    return Column(name, about, parse=parse_id, required=required, ids=ids, creates_ids=creates)


def choice(name: str, words: Sequence[str], about: str = "", required: bool = False) -> Column:
    listed = ", ".join(f"`{word}`" for word in words)
    return Column(name, f"{about} {listed}.".lstrip(), parse=partial(parse_choice, choices=words), required=required)


def yes_or_no(name: str, about: str) -> Column:
    return Column(name, about, parse=parse_yes_no, required=False)


@dataclass(frozen=True)
class ReadOptions:
    dates: DateOrder | None = None
    decimal: DecimalMark | None = None
    encoding: str | None = None
    sheet: str | None = None
    repeated_hour: RepeatedHour | None = None
    kind: str | None = None
    column: tuple[tuple[str, str], ...] = ()
    """Each of our fields that the file calls something else, with the file's header."""
    ignore: tuple[str, ...] = ()
    """The headers of columns that the user says do not matter."""
    among_others: bool = False
    """Whether other files are read with the same options, and may be the ones that have their headers."""
    scale: Scale | None = None
    zone: str | None = None
    round: bool = False
    distinct: tuple[str, ...] = ()
    """Ids that look like others, and that the user says are really different."""
