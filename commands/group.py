"""What a subject declares about the commands that record its events."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

from clearledger.commands.command import Command
from clearledger.commands.context import Context
from clearledger.commands.imports.loading import FileKind
from clearledger.commands.replay.declaration import Replay
from clearledger.domain.events import Decision, Entry
from clearledger.projections.figures import differences
from clearledger.projections.subject import FigureChange, Inputs
from clearledger.projections.subjects import decision_kinds

# Given an out-of-date decision and a reason, it records the decision afresh, and returns the figures that changed.
Redecision = Callable[[Context, Any, str], Iterable[FigureChange]]


def record_again(context: Context, entry: Entry[Decision], reason: str) -> list[FigureChange]:
    """Makes a decision again as it was first made, by the current method and on the ledger as it stands."""
    kind = decision_kinds()[type(entry.event)]
    again = kind.recompute(kind.methods.current, Inputs(context.facts, context.log), entry)
    changes = differences(entry.event, again)
    if again and changes:
        context.record(again, reason=reason)
    return changes


@dataclass(frozen=True, kw_only=True)
class CommandGroup:
    commands: tuple[type[Command], ...]
    files: tuple[FileKind, ...]
    replay: Replay[Any] | None
    """With none, a study restates each of the subject's decisions under both rulebooks."""
    redecisions: Mapping[type[Decision], Redecision] = field(default_factory=dict)
    """For the decisions that need more than `record_again` does."""
