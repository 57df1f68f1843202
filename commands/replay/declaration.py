"""The types with which a subject declares how an impact study replays its history."""

from collections.abc import Callable, Collection, Hashable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Generic, NamedTuple, Protocol, TypeVar

from clearledger.commands.context import Progress
from clearledger.commands.replay.scratch import Scratch
from clearledger.domain.events import Decision, Event
from clearledger.domain.rule import Rule
from clearledger.domain.values.times import Month
from clearledger.projections.moment import Moment
from clearledger.projections.schema import Schema
from clearledger.projections.study.effects import Effects
from clearledger.projections.view import Row

# The rule versions that a proposal adds to the ledger's own. The baseline adds none.
AddedRules = Sequence[Rule]


class OtherFacts(NamedTuple):
    """The ledger with some files laid over it."""

    moment: Moment
    since: Month | None
    """The first month that they change."""
    files: Sequence[Row]


@dataclass(frozen=True)
class ReplayJob:
    """What every run of one study shares."""

    moment: Moment
    months: list[Month]
    progress: Progress
    shared: dict[Hashable, Any] = field(default_factory=dict)
    first_changed: Month | None = None
    """The first month in which any run differs from the baseline. Effects from before the study can reach into it."""
    has_other_facts: bool = False

    def on(self, other: OtherFacts | None) -> "ReplayJob":
        if not other:
            return self
        return replace(self, moment=other.moment, shared={}, has_other_facts=True)

    def scratch(self, rules: AddedRules, owned: Collection[type[Event]] = ()) -> Scratch:
        scratch = Scratch.over(self.moment.log, owned, rules, self.shared)
        scratch.is_proposed = bool(rules) or self.has_other_facts
        return scratch


class Run(Protocol):
    """One subject's months, run under one rulebook."""

    @property
    def scratch(self) -> Scratch: ...


R = TypeVar("R", bound=Run)


@dataclass(frozen=True, kw_only=True)
class Replay(Generic[R]):
    sections: tuple[str, ...]
    """The sections of the rulebook that can move it. Rulebooks that agree on these share one run."""
    decisions: tuple[type[Decision], ...]
    """The decisions that it accounts for. Any other of the subject's is restated on what each run leaves."""
    run: Callable[[ReplayJob, Sequence[AddedRules]], list[R]]
    """Runs every rulebook at once, so that the facts need be read only once."""
    compare: Callable[[ReplayJob, R, R], Effects]
    tables: Mapping[str, Schema]
    """The columns of each table that its effects add to a study."""
    takes_other_facts: bool = True
    """Whether its subject's files can be laid over the proposed side."""


@dataclass(frozen=True)
class RulesOnly:
    """The run of a subject that needs only the rulebook. Its calculations happen when two runs are compared."""

    scratch: Scratch
    added: AddedRules


def rules_only(job: ReplayJob, rulebooks: Sequence[AddedRules]) -> list[RulesOnly]:
    return [RulesOnly(job.scratch(rules), rules) for rules in rulebooks]
