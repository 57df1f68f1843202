"""The numbered versions of one calculation. A decision names the one that made it."""

from dataclasses import dataclass
from typing import Generic, TypeVar

from clearledger.domain.events import Decision
from clearledger.domain.working import Step

C = TypeVar("C")
D = TypeVar("D", bound=Decision)


@dataclass(frozen=True)
class Superseded(Generic[C]):
    """A calculation as an earlier release made it, kept so that its decisions still verify."""

    calculation: C
    corrected: str
    """A sentence for `restatements`, on what the next method corrected."""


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

    def of(self, decision: Decision, restated: bool = False) -> C:
        """The calculation that made a decision. A restatement uses the current one."""
        return self.current if restated else self.numbered(decision.method)


@dataclass(frozen=True)
class Worked(Generic[D]):
    """A decision with its working."""

    decision: D
    working: Step
