"""One piece of outstanding work."""

from dataclasses import dataclass
from datetime import datetime
from shlex import join

from clearledger.domain.events import Entry, Event
from clearledger.domain.values.money import Money
from clearledger.domain.working import Step
from clearledger.projections.view import View


@dataclass(frozen=True)
class Task:
    kind: str
    subject: str
    what: str
    next: str
    """The command that deals with it."""
    due: datetime | None = None
    amount: Money | None = None
    working: Step | None = None
    """For an amount that no other view explains."""
    explained_by: View | None = None
    """The view in which `subject` is a row's key."""
    comes_last: bool = False
    """Whether it depends on how the other tasks are dealt with."""


def command_line(name: str, **options: object) -> str:
    """Quoted, so that it can be pasted into a shell whatever an id holds."""
    return f"{name} " + join(word for key, value in options.items() for word in (f"--{key}", str(value)))


def misdated(entry: Entry[Event], problem: str, command: str | None = None) -> Task:
    """An entry that a reset of the clock could not put right. Unless a command is given, it is to be retracted."""
    what = f"Entered while the ledger was ahead of the clock: {entry.event.describe()}. {problem}"
    retract = command_line("retract", position=entry.position, reason="...")
    return Task("misdated", str(entry.position), what, command or retract)
