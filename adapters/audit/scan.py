"""One pass over the stored events, which verifying and rebuilding share."""

from collections.abc import Iterator
from dataclasses import dataclass, field

from sqlalchemy import Connection, func, select

from clearledger.adapters.audit.findings import Finding, LogCheck
from clearledger.adapters.store.inspection import SideTableCursor, stored_events
from clearledger.adapters.store.schema import events, merkle_leaves
from clearledger.commands.context import Progress
from clearledger.domain.events import Entry, Event


@dataclass
class Scan:
    """Checks each stored event against its leaf and its row, and notes what is wrong without stopping."""

    connection: Connection
    progress: Progress
    check: LogCheck = field(default_factory=LogCheck)
    unhashed: list[int] = field(default_factory=list)
    """The positions that have no leaf."""

    def entries(self) -> Iterator[Entry[Event]]:
        """Yields every event that can be read. The findings are complete once the last has been taken."""
        findings = self.check.findings
        leaves = SideTableCursor(self.connection, merkle_leaves)
        total = self.connection.scalar(select(func.max(events.c.id)))
        for row in stored_events(self.connection):
            self.progress("Checking events", row.position, total)
            held = leaves.rows_of(row.position)
            entry = self.check.add(row.position, row.state, held[0]["leaf"] if held else None)
            if not held:
                self.unhashed.append(row.position)
            elif held[0]["leaf"] != self.check.leaves[-1]:
                findings.append(Finding(row.position, "tree", "Its bytes are not the ones that were hashed."))
            if entry is None:
                continue
            if not row.agrees_with(entry):
                findings.append(Finding(row.position, "log", "Its row names another stream, version or kind."))
            yield entry
        for position in leaves.strays():
            findings.append(stray(position, "tree", "The tree has a leaf for it, but the event is gone."))
        if self.check.last == 0:
            findings.append(Finding(1, "log", "The log is empty."))


def stray(position: object, check: str, text: str) -> Finding:
    """Returns a finding about a row that has no event. A forged row's position need not be a number."""
    if isinstance(position, int):
        return Finding(position, check, text)
    return Finding(None, check, text)
