"""Which elections were in force on any day."""

from collections import defaultdict
from collections.abc import Iterable
from datetime import date

from clearledger.domain.events import Entry
from clearledger.domain.members.events import Election, ElectionMade, ElectionWithdrawn


class Elections:
    def __init__(self, entries: Iterable[Entry[ElectionMade]]) -> None:
        self._changes: dict[tuple[Election, str], list[Entry[ElectionMade]]] = defaultdict(list)
        for entry in sorted(entries, key=lambda each: (each.event.effective, each.position)):
            holder = entry.event.account or entry.event.member
            self._changes[entry.event.election, holder].append(entry)

    def on(self, election: Election, day: date) -> dict[str, Entry[ElectionMade]]:
        """The elections in force: by account for cross-margin, otherwise by member."""
        in_force = {}
        for (kind, holder), changes in self._changes.items():
            if kind != election:
                continue
            so_far = [change for change in changes if change.event.effective <= day]
            if so_far and not isinstance(so_far[-1].event, ElectionWithdrawn):
                in_force[holder] = so_far[-1]
        return in_force
