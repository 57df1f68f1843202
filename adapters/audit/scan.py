"""One pass over the stored events, which verifying and rebuilding share."""

from collections.abc import Iterator
from dataclasses import dataclass, field

from sqlalchemy import Connection, func, select

from clearledger.adapters.audit.findings import Finding, LogCheck
from clearledger.adapters.store.inspection import SideTableCursor, stored_events
from clearledger.adapters.store.schema import (
    events,
    merkle_leaves,
)
from clearledger.commands.context import Progress
from clearledger.domain.events import Entry, Event


@dataclass
class Scan:
    """One pass over the stored events, against their leaves."""

    connection: Connection
    progress: Progress
    check: LogCheck = field(default_factory=LogCheck)
    unhashed: list[int] = field(default_factory=list)

    def entries(self) -> Iterator[Entry[Event]]:
        findings = self.check.findings
        leaves = SideTableCursor(self.connection, merkle_leaves)
        total = self.connection.scalar(select(func.max(events.c.id)))
        for stored in stored_events(self.connection):
            self.progress("Checking events", stored.position, total)
            entry = self.check.add(stored.position, stored.state)
            if not (held := leaves.rows_of(stored.position)):
                self.unhashed.append(stored.position)
            elif held[0]["leaf"] != self.check.leaves[-1]:
                findings.append(Finding(stored.position, "tree", "Its bytes are not the ones that were hashed."))
            if entry and not stored.is_filed_as(entry):
                findings.append(Finding(stored.position, "log", "Its row names another stream, version or kind."))
            if entry:
                yield entry
        findings += [stray(at, "tree", "The tree has a leaf for it, but the event is gone.") for at in leaves.strays()]
        findings += [] if self.check.last else [Finding(1, "log", "The log is empty.")]


def stray(position: object, check: str, text: str) -> Finding:
    return Finding(position if isinstance(position, int) else None, check, text)
