"""An answer made of several tables."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Any, Literal

from clearledger.projections.schema import Schema, Types, types_of
from clearledger.projections.view import Row


@dataclass(frozen=True)
class Table:
    columns: Schema
    rows: Sequence[Row]
    caption: str = ""
    brief: tuple[str, ...] = ()
    """The columns that suit a screen. Empty means all."""
    totals: tuple[str, ...] = ()
    detail: bool = False
    """For looking things up in, and so left off a screen."""
    headings: Mapping[str, str] = field(default_factory=dict)
    """The user's own header for each column that is carried from a file."""
    only_if_any: bool = False
    """Left off a screen when it has no rows."""

    @property
    def types(self) -> Types:
        return types_of(self.columns, self.rows)


@dataclass(frozen=True)
class Chart:
    caption: str
    x: str
    y: str
    labels: Sequence[str]
    series: Mapping[str, Sequence[Decimal | int | None]]
    style: Literal["lines", "bars", "steps", "points"] = "lines"
    places: Sequence[float] = ()
    """Where each label stands along the axis, if they are not evenly spaced. For points, the axis shows these."""
    marks: tuple[str, ...] = ()
    """The series that are drawn as points alone."""
    main: str | None = None
    """Where one series is the subject, the other lines are drawn as limits."""
    by_month: bool = False
    """Whether its labels are months."""


@dataclass(frozen=True)
class Exhibit:
    """A table for a reader. Its `headings` give each column a name and a unit."""

    title: str
    table: Table
    on_page: bool = True
    """If not, it is only in the workbook."""


@dataclass(frozen=True)
class Section:
    title: str
    paragraphs: tuple[str, ...] = ()
    exhibits: tuple[Exhibit, ...] = ()
    charts: tuple[Chart, ...] = ()
    footnotes: tuple[str, ...] = ()
    verbatim: str = ""
    is_appendix: bool = False


@dataclass(frozen=True)
class Document:
    title: str
    about: Mapping[str, Any]
    """What it was made from, such as its position, so that it can be made again."""
    tables: Mapping[str, Table]
    notes: tuple[str, ...] = ()
    passed: bool = True
    """False if it is a test of something, and that failed."""
    charts: tuple[Chart, ...] = ()
    finding: tuple[str, ...] = ()
    """What it shows, in a few sentences."""
    sections: tuple[Section, ...] = ()
    """If there are any, its page and its workbook are laid out from these, and not from its tables."""
