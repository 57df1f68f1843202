"""A file kind's columns, and the options that settle how to read them."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Any, Literal

from clearledger.domain.values.text import parse_choice, parse_yes_no
from clearledger.domain.values.time_text import DateOrder, RepeatedHour

DecimalMark = Literal["point", "comma"]
Scale = Literal["dollars", "thousands", "millions"]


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


@dataclass(frozen=True)
class Layout:
    """What a reader must know of a kind of file."""

    name: str
    summary: str
    columns: tuple[Column, ...]
    example: Mapping[str, str] = field(kw_only=True, compare=False)
    """A synthetic row, for `template`."""
    carries_others: bool = field(default=False, kw_only=True)
    """Columns that it does not name are kept as text."""
    streamed: bool = field(default=False, kw_only=True)
    """Each day stands alone, so a large file can be loaded a few days at a time."""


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
