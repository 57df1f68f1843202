"""A view is declared once. The command line, Python and the reference follow from the declaration."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from datetime import date, datetime
from typing import Any, Literal

from clearledger.domain.events import Decision, Entry, Event
from clearledger.domain.refusal import Code, Refusal, suggestion
from clearledger.domain.values.times import Month, clock_text, day_of
from clearledger.domain.values.wording import listing
from clearledger.domain.working import Step, step
from clearledger.projections.log import Log
from clearledger.projections.moment import Moment
from clearledger.projections.schema import Schema

Row = dict[str, Any]
Filters = Mapping[str, str]
_PERIODS = {"date", "month"}


@dataclass(frozen=True)
class ViewResult:
    """Rows, with the lines of text that go above them."""

    rows: list[Row]
    notes: list[str]

    def __iter__(self) -> Iterator[Row]:
        return iter(self.rows)


@dataclass(frozen=True)
class MemberAccess:
    """What a member's own user may see of a view."""

    rows: Literal["none", "public", "totals", "own"]
    """`totals` are for everyone, but are worked out from other members' figures, so no note or refusal is passed on."""
    workings: bool
    own_parts: Callable[[Log, str, list[Row]], list[Row]] | None = None
    """Where rows can concern several members: cuts each down to the part of the member given."""
    shared_working: Callable[[str, Row], Step | None] | None = None
    """What that member is told in place of such a row's working. None for a row that is wholly its own."""


STAFF_ONLY = MemberAccess("none", workings=False)
PUBLIC = MemberAccess("public", workings=True)
PUBLIC_TOTALS = MemberAccess("totals", workings=False)
OWN_ROWS = MemberAccess("own", workings=True)
OWN_TOTALS = MemberAccess("own", workings=False)


@dataclass(frozen=True)
class View:
    name: str
    summary: str
    columns: Schema
    read: Callable[[Moment, Filters], Iterable[Row]]
    access: MemberAccess = field(kw_only=True)
    identity: tuple[str, ...] = ()
    """The columns that tell one row from another."""
    about: tuple[tuple[str, str], ...] = ()
    """Each kind of subject that a row is about, with its column. Empty where any event can move any row."""
    bearing_on_all: tuple[type[Event], ...] = ()
    """Events that are filed under one subject, and yet can move every row."""
    filters: tuple[str, ...] = ()
    """A filter named for a column keeps the rows that equal it. `read` applies any other."""
    statuses: tuple[str, ...] = ()
    """Each value that its `status` column can have. A view that has them can be filtered by one."""
    required: tuple[str, ...] = ()
    """Filters that must be given."""
    totals: tuple[str, ...] = ()
    """Columns that a table adds up."""
    explain: Callable[[Moment, str], Step] | None = None
    """With none, a row is explained by the events behind it, and by any `workings`."""
    workings: Callable[[Moment, Row], Iterable[Step]] | None = None
    key: str | None = None
    """What `explain` takes."""
    key_columns: tuple[str, ...] = ()
    """The columns that make a row's key, joined by @. By default, the first of its identity."""
    loose: tuple[str, ...] = ()
    """Filters that share a column's name, but which `read` applies more widely."""
    brief: tuple[str, ...] = ()
    """The columns that a table shows, where all would be too wide for a screen."""
    label_columns: tuple[str, ...] = ()
    """The columns that name a row in `diff`. By default, its identity."""
    tags_of: Callable[[Event, Iterable[Event]], Iterable[str] | None] | None = None
    """Where rows are finer than the index: the tags that an event has here, given all the events that were read."""
    in_report: bool = True
    """Whether it is part of the whole state. Raw values, and advice on what to check, are not."""
    is_of_one_day: bool = False
    """Whether `event` must look at it on the event's own day, and not on the day when that became known."""
    decision: Callable[[Moment], Entry[Decision] | None] | None = None
    """Finds the one decision that sets its figures, so that `evidence` can be asked for by the view's name."""
    restates: tuple[type[Decision], ...] | None = None
    """The decisions behind its restated figures. If given, `event` restates only for what one of them reads."""
    is_of_a_period: bool = False
    """Whether it reads months of history, and so counts as heavy work on a server."""
    dated_by: str | None = None
    """The column that places a row in a month. A view that has one can be filtered by a period."""
    rows_moved: Callable[[Event, Moment, Moment, Filters], Iterable[Iterable[Row]]] | None = None
    """Spares `event` a long view. Gives rows of the moment before an event and of that after, with all that differ."""

    def __post_init__(self) -> None:
        if self.statuses:
            object.__setattr__(self, "filters", (*self.filters, "status"))
        if self.dated_by:
            object.__setattr__(self, "filters", (*self.filters, "from_month", "to_month"))

    def key_of(self, row: Row) -> str:
        return "@".join(_text(row[column]) for column in self.key_columns or self.identity[:1])

    def label_of(self, row: Row) -> str:
        columns = self.label_columns or self.identity
        return " ".join(_text(row[column]) for column in columns if row[column] is not None) or self.name

    def check(self, filters: Filters) -> None:
        unknown = [name for name in filters if name not in self.filters]
        if unknown:
            offer = f"Filter it by {listing(self.filters, 'or')}." if self.filters else "Leave the filter out."
            if _PERIODS & set(unknown) and not _PERIODS & set(self.filters):
                offer = "Choose the time with --as-of."
            raise Refusal(Code.BAD_VALUE, f"The {self.name} view has no filter {listing(unknown)}.", offer)
        status = filters.get("status")
        if status and status not in self.statuses:
            cause = f"The {self.name} view has no status {status}.{suggestion(status, self.statuses)}"
            raise Refusal(Code.BAD_VALUE, cause, f"Use {listing(self.statuses, 'or')}.")
        missing = [name for name in self.required if name not in filters]
        if missing:
            raise Refusal(Code.BAD_VALUE, f"The {self.name} view is of one {missing[0]}.", f"Give --{missing[0]}.")

    def answer(self, moment: Moment, filters: Filters) -> ViewResult:
        self.check(filters)
        read = self.read(moment, filters)
        return ViewResult(self.rows_among(read, filters), read.notes if isinstance(read, ViewResult) else [])

    def rows_among(self, read: Iterable[Row], filters: Filters) -> list[Row]:
        """Those that pass the filters, cut down to this view's columns."""
        exact = [(name, value) for name, value in filters.items() if name in self.columns and name not in self.loose]
        if self.dated_by and filters.keys() & {"from_month", "to_month"}:
            read = [row for row in read if _is_in_period(row[self.dated_by], filters)]
        return [
            {column: row.get(column) for column in self.columns}
            for row in read
            if not exact or all(str(row.get(name)) == value for name, value in exact)
        ]


def _is_in_period(when: date, filters: Filters) -> bool:
    month = str(Month.of(day_of(when) if isinstance(when, datetime) else when))
    return filters.get("from_month", month) <= month <= filters.get("to_month", month)


def _text(value: object) -> str:
    if value is None:
        return ""
    if isinstance(value, datetime):
        return clock_text(value)
    return str(value)


def nothing_to_explain(moment: Moment, view: str, key: str = "", known: Iterable[str] = ()) -> Refusal:
    what = f"no row for {key}" if key else "no row"
    return Refusal(
        Code.NOT_FOUND,
        f"The {view} view has {what} as of {clock_text(moment.as_of)}.{suggestion(key, known)}",
        f"See what there is with `clearledger show {view}`, or try another --as-of.",
    )


def who_decided(decision: Entry[Event], verb: str = "Decided") -> Step:
    envelope = decision.envelope
    why = f": {envelope.reason}" if envelope.reason else ""
    return step(f"{verb} by {envelope.actor} at {clock_text(envelope.known)}{why}", positions=[decision.position])


def attributed(
    working: Step, decision: Entry[Decision], recorded: object, moment: Moment, verb: str = "Decided"
) -> Step:
    """Sets a recalculated working beside the decision of record, and says so if the two differ."""
    of_record = step("Of record", recorded, who_decided(decision, verb))
    if moment.restated:
        return replace(working, label=f"{working.label}, restated", steps=(*working.steps, of_record))
    if of_record.value != working.value:
        return step("Of record; this release calculates it differently", recorded, working, who_decided(decision, verb))
    return replace(working, steps=(*working.steps, who_decided(decision, verb)))
