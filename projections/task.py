"""One piece of outstanding work."""

from dataclasses import dataclass
from datetime import datetime
from shlex import join

from clearledger.domain.values.money import Money
from clearledger.domain.working import Step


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


def command_line(name: str, **options: object) -> str:
    """Quoted, so that it can be pasted into a shell whatever an id holds."""
    return f"{name} " + join(word for key, value in options.items() for word in (f"--{key}", str(value)))
