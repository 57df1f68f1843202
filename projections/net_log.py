"""A stored log, read without the entries that have been retracted by its position."""

from bisect import bisect_right
from collections.abc import Callable, Collection, Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from typing import Any, cast

from clearledger.domain.clock.events import ClockReset
from clearledger.domain.events import Entry, Event
from clearledger.domain.repairs.events import EntryRetracted
from clearledger.domain.repairs.retractions import Retracted, Retractions
from clearledger.projections.log import CarriedForward, E, IndexEntry, Search, StoredLog, T
from clearledger.projections.redated_log import with_resets

# A search is one statement, which takes only so many parameters.
_MOST_SUBJECTS_SEARCHED = 500


@dataclass(frozen=True)
class NetLog:
    stored: StoredLog
    all_retractions: Sequence[Entry[EntryRetracted]]
    folded: dict[int, Retractions]
    """By how many retractions there had been. Every position of one log shares it."""
    resets: Sequence[ClockReset] = ()
    """The resets of the clock that `stored` is read with."""

    @classmethod
    def over(cls, stored: StoredLog, resets_before: int | None = None) -> "NetLog":
        """To read the log as an entry's command did, give its position: later resets of the clock are then ignored."""
        before = stored.at(resets_before - 1) if resets_before else stored
        resets = tuple(entry.event for entry in before.select(ClockReset))
        redated = with_resets(stored, resets)
        return cls(redated, redated.select(EntryRetracted), {}, resets)

    def extended_to(self, stored: StoredLog) -> "NetLog":
        """The same log after an append that neither retracts nor resets."""
        return replace(self, stored=with_resets(stored, self.resets))

    @property
    def position(self) -> int:
        return self.stored.position

    @property
    def retractions(self) -> Retractions:
        so_far = bisect_right(self.all_retractions, self.position, key=lambda entry: entry.position)
        if so_far not in self.folded:
            following = self.all_retractions[so_far] if so_far < len(self.all_retractions) else None
            self.folded[so_far] = Retractions(self.all_retractions[:so_far], following)
        return self.folded[so_far]

    def at(self, position: int) -> "NetLog":
        return replace(self, stored=self.stored.at(position))

    def entry(self, position: int) -> Entry[Event]:
        return self.stored.entry(position)

    def position_known_by(self, time: datetime) -> int:
        return self.stored.position_known_by(time)

    def memo(self, key: Hashable, work: Callable[[], T]) -> T:
        return self.stored.memo(key, work)

    def select(self, *kinds: type[E], **narrowing: Any) -> list[Entry[E]]:
        entries = self.stored.select(*kinds, **narrowing)
        if not self._touches(kinds):
            return entries
        return list(filter(None, map(self.retractions.remainder, entries)))

    def retracted(self, *kinds: type[E], **narrowing: Any) -> list[Retracted[E]]:
        if not self._touches(kinds):
            return []
        retractions = self.retractions
        subjects = narrowing.get("subjects")
        if subjects and len(subjects) <= _MOST_SUBJECTS_SEARCHED:
            entries = self._retracted_about(kinds, **narrowing)
        elif any(value is not None for value in narrowing.values()):
            entries = self.stored.select(*kinds, **narrowing)
        else:
            entries = self._retracted_entries(kinds)
        return [Retracted(entry, by) for entry in entries for by in retractions.of(entry.position)]

    def latest(self, kind: type[E], *, stream: str | None = None, until: datetime | None = None) -> Entry[E] | None:
        entry = self.stored.latest(kind, stream=stream, until=until)
        if entry is None or not self.retractions.of(entry.position):
            return entry
        found = self.index_entries(Search([kind.kind], stream=stream, effective_until=until))
        for each in sorted(found, key=lambda each: (each.effective, each.position), reverse=True):
            remainder = self.retractions.remainder(self.entry(each.position))
            if remainder:
                return cast("Entry[E]", remainder)
        return None

    def search(self, search: Search) -> Iterator[Entry[Event]]:
        entries = self.stored.search(search)
        if search.with_retracted:
            return entries
        return filter(None, map(self.retractions.remainder, entries))

    def index_entries(self, search: Search) -> list[IndexEntry]:
        found = self.stored.index_entries(search)
        retractions = self.retractions
        if search.with_retracted or not retractions.entries:
            return found
        return [each for each in found if not retractions.hides(each.position)]

    def carried(self, name: str, until: datetime | None) -> CarriedForward | None:
        return self.stored.carried(name, until)

    def _retracted_entries(self, kinds: Iterable[type[E]]) -> list[Entry[E]]:
        """Goes by the retractions, which are far fewer than the events of those kinds."""
        names = {kind.kind for kind in kinds}
        positions = [position for position in self.retractions.positions_of(names) if 0 < position <= self.position]
        return [cast("Entry[E]", entry) for entry in map(self.entry, positions) if entry.event.kind in names]

    def _retracted_about(
        self,
        kinds: Iterable[type[E]],
        subjects: Collection[str],
        stream: str | None = None,
        since: datetime | None = None,
        until: datetime | None = None,
    ) -> list[Entry[E]]:
        """Goes by the index, so that a subject's whole history is not read for the sake of a few retracted events."""
        retractions = self.retractions
        names = [kind.kind for kind in kinds if kind.kind in retractions.kinds]
        search = Search(names, (subjects,), stream=stream, effective_since=since, effective_until=until)
        positions = [each.position for each in self.stored.index_entries(search)]
        return [cast("Entry[E]", self.entry(position)) for position in positions if retractions.of(position)]

    def _touches(self, kinds: Iterable[type[Event]]) -> bool:
        retracted = self.retractions.kinds
        return any(kind.kind in retracted for kind in kinds)
