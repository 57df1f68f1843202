"""Which entries a run of retractions has taken back."""

from collections.abc import Container, Sequence
from dataclasses import dataclass
from datetime import datetime
from functools import cached_property
from typing import Generic, TypeVar

from clearledger.domain.events import Entry, Event
from clearledger.domain.repairs.events import EntryRetracted

E = TypeVar("E", bound=Event)


@dataclass(frozen=True)
class Retracted(Generic[E]):
    """An entry as it was stored, and a retraction of all or part of it."""

    entry: Entry[E]
    by: Entry[EntryRetracted]

    @property
    def time(self) -> datetime:
        return self.by.envelope.known


class Retractions:
    def __init__(
        self, entries: Sequence[Entry[EntryRetracted]] = (), following: Entry[EntryRetracted] | None = None
    ) -> None:
        """Entries that go together go at once, so a run that is `following` on takes nothing back yet."""
        self.entries = entries
        self._by_position = {entry.position: entry for entry in entries}
        self._standing: dict[int, list[Entry[EntryRetracted]]] = {}
        in_effect = entries
        if entries and following and _are_of_one_run(entries[-1], following):
            in_effect = entries[: -len(self.run_of(entries[-1].position))]
        # Newest first, since a retraction that has itself been retracted takes nothing back.
        for entry in reversed(in_effect):
            if entry.position not in self._standing:
                self._standing.setdefault(entry.event.position, []).append(entry)
        self.kinds = {each.event.of_kind for standing in self._standing.values() for each in standing}

    def of(self, position: int) -> list[Entry[EntryRetracted]]:
        """The retractions of that entry that stand."""
        return self._standing.get(position, [])

    def positions_of(self, kinds: Container[str]) -> list[int]:
        """In order, the entries of those kinds that are retracted, in whole or in part."""
        return sorted(at for at, standing in self._standing.items() if any(e.event.of_kind in kinds for e in standing))

    def run_of(self, position: int) -> list[Entry[EntryRetracted]]:
        """The retraction at that position, and those that its command recorded next to it."""
        return self._runs[position]

    @cached_property
    def _runs(self) -> dict[int, list[Entry[EntryRetracted]]]:
        runs = {}
        run: list[Entry[EntryRetracted]] = []
        for entry in self.entries:
            if run and not _are_of_one_run(run[-1], entry):
                run = []
            run.append(entry)
            runs[entry.position] = run
        return runs

    def hides(self, position: int) -> bool:
        return any(each.event.only_rows is None for each in self.of(position))

    def rows_taken(self, position: int) -> set[int]:
        return {row for each in self.of(position) for row in each.event.only_rows or ()}

    def remainder(self, entry: Entry[E]) -> Entry[E] | None:
        """What is left of an entry."""
        if not self.of(entry.position):
            return entry
        if self.hides(entry.position):
            return None
        event = entry.event.without_rows(self.rows_taken(entry.position))
        return Entry(entry.envelope, event) if event else None

    def first(self, retraction: EntryRetracted) -> EntryRetracted:
        """Follows a retraction of a retraction back to the one that names an ordinary entry."""
        while retraction.position in self._by_position:
            earlier = self._by_position[retraction.position].event
            if earlier.position >= retraction.position:
                raise ValueError("a retraction names a later position")
            retraction = earlier
        return retraction


def _are_of_one_run(earlier: Entry[Event], later: Entry[Event]) -> bool:
    return later.position == earlier.position + 1 and later.envelope.command_id == earlier.envelope.command_id
