"""The numbered versions of one calculation. A decision names the one that made it."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

from clearledger.domain.events import Decision, Entry
from clearledger.domain.working import Step
from clearledger.projections.log import Log

C = TypeVar("C")
D = TypeVar("D", bound=Decision)


@dataclass(frozen=True)
class Superseded(Generic[C]):
    """A calculation as an earlier release made it, kept so that its decisions still verify."""

    calculation: C
    corrected: str
    """A sentence for `restatements`, on what the next method corrected."""
    may_differ: Callable[[Log, Entry[Any]], bool] | None = None
    """A quick test, on the log as it was at a decision's basis. If it is false, the correction cannot move that one."""


@dataclass(frozen=True)
class Methods(Generic[C]):
    name: str
    """It is stored in the ledger, so it never changes."""
    current: C
    superseded: tuple[Superseded[C], ...] = ()
    """Oldest first. The first is method 1, and the current one follows the last."""

    @property
    def number(self) -> int:
        """The number of the current method."""
        return len(self.superseded) + 1

    def numbered(self, number: int) -> C:
        if number == self.number:
            return self.current
        return self.superseded[number - 1].calculation

    def may_move(self, log: Log, entry: Entry[Decision]) -> bool:
        """Whether a later method might give the decision another outcome. This spares working most of them out."""
        later = self.superseded[entry.event.method - 1 :]
        then = log.at(entry.event.basis)
        return any(each.may_differ is None or each.may_differ(then, entry) for each in later)

    def of(self, decision: Decision, restated: bool = False) -> C:
        """The calculation that made a decision. A restatement uses the current one."""
        return self.current if restated else self.numbered(decision.method)


@dataclass(frozen=True)
class Worked(Generic[D]):
    """A decision with its working."""

    decision: D
    working: Step
