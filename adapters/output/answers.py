"""The results that queries return."""

from dataclasses import dataclass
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


@dataclass(frozen=True)
class Explanation:
    as_of: datetime
    known_at: datetime
    position: int
    working: Step
    restated: bool = False
    notes: tuple[str, ...] = ()
