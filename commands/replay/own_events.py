"""The events that a scratch ledger holds itself, with an index."""

from collections import defaultdict
from collections.abc import Collection, Iterable

from clearledger.domain.events import Entry, Event


class OwnEvents:
    def __init__(self) -> None:
        self.by_position: dict[int, Entry[Event]] = {}
        self._by_kind: dict[str, list[Entry[Event]]] = defaultdict(list)
        self._by_stream: dict[str, list[Entry[Event]]] = defaultdict(list)
        self._by_subject: dict[str, list[Entry[Event]]] = defaultdict(list)

    def add(self, entry: Entry[Event]) -> None:
        self.by_position[entry.position] = entry
        self._by_kind[entry.event.kind].append(entry)
        self._by_stream[entry.envelope.stream].append(entry)
        for subject in entry.event.subjects():
            self._by_subject[subject].append(entry)

    def find(self, kinds: Collection[str], subjects: Collection[str] | None, stream: str | None) -> list[Entry[Event]]:
        """In no particular order."""
        found: Iterable[Entry[Event]]
        if subjects is not None:
            filed = (entry for subject in subjects for entry in self._by_subject.get(subject, ()))
            found = {entry.position: entry for entry in filed if stream in (None, entry.envelope.stream)}.values()
        elif stream is not None:
            found = self._by_stream.get(stream, ())
        else:
            return [entry for kind in kinds for entry in self._by_kind.get(kind, ())]
        return [entry for entry in found if entry.envelope.kind in kinds]
