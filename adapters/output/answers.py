"""The results that queries return."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import datetime

from clearledger.domain.working import Step
from clearledger.projections.view import Row


@dataclass(frozen=True)
class Answer:
    """Asking again with `known_at=position` and this `as_of` gives the same rows for ever."""

    as_of: datetime
    known_at: datetime
    position: int
    columns: tuple[str, ...]
    rows: list[Row]
    notes: tuple[str, ...] = ()
    """Lines of text that go with the rows."""
    restated: bool = False
    headings: Mapping[str, str | None] = field(default_factory=dict)
    """For each column carried from a user's file, its header there. It is None for a second key to the same cells."""


@dataclass(frozen=True)
class Explanation:
    as_of: datetime
    known_at: datetime
    position: int
    working: Step
    restated: bool = False
    notes: tuple[str, ...] = ()
