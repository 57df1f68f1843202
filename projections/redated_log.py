"""A stored log, read with the times that a reset of the clock has corrected."""

from collections.abc import Callable, Hashable, Iterable, Iterator
from dataclasses import dataclass, replace
from datetime import datetime
from typing import Any, cast

from clearledger.domain.clock.events import ClockReset
from clearledger.domain.clock.redating import redated
from clearledger.domain.events import Entry, Event
from clearledger.projections.log import CarriedForward, E, IndexEntry, Search, StoredLog, T


@dataclass(frozen=True)
class RedatedLog:
    """The index holds the false times, so a query by time also looks among those, and then filters what it finds."""

    stored: StoredLog
    reset: ClockReset

    @property
    def position(self) -> int:
        return self.stored.position

    def at(self, position: int) -> "RedatedLog":
        return replace(self, stored=self.stored.at(position))

    def entry(self, position: int) -> Entry[Event]:
        return redated(self.stored.entry(position), self.reset)

    def position_known_by(self, time: datetime) -> int:
        really_known = min(self.reset.last_known_by(time), self.position)
        return max(self.stored.position_known_by(time), really_known)

    def memo(self, key: Hashable, work: Callable[[], T]) -> T:
        return work()

    def select(self, *kinds: type[E], **narrowing: Any) -> list[Entry[E]]:
        since = narrowing.get("since")
        until = narrowing.get("until")
        entries = self.stored.select(*kinds, **narrowing)
        if until and until < self.reset.false_until:
            false_times: dict[str, Any] = {"since": self.reset.false_from, "until": self.reset.false_until}
            entries = _merged(entries, self.stored.select(*kinds, **(narrowing | false_times)))
        entries = [redated(entry, self.reset) for entry in entries]
        return [entry for entry in entries if _is_within(entry.envelope.effective, since, until)]

    def latest(self, kind: type[E], *, stream: str | None = None, until: datetime | None = None) -> Entry[E] | None:
        found = self.stored.latest(kind, stream=stream, until=until)
        search = Search([kind.kind], stream=stream, effective_until=until)
        if found and not self.reset.redates(found.position):
            # Only a redated entry can be later than this one.
            search = replace(search, effective_since=found.envelope.effective)
        candidates = self.index_entries(search)
        if not candidates:
            return None
        last = max(candidates, key=lambda each: (each.effective, each.position))
        return cast("Entry[E]", self.entry(last.position))

    def search(self, search: Search) -> Iterator[Entry[Event]]:
        if search.effective_since or search.effective_until or search.known_since:
            return (self.entry(each.position) for each in self.index_entries(search))
        return (redated(entry, self.reset) for entry in self.stored.search(search))

    def index_entries(self, search: Search) -> list[IndexEntry]:
        reset = self.reset
        found = self.stored.index_entries(search)
        if search.effective_until and search.effective_until < reset.false_until:
            false_times = replace(search, effective_since=reset.false_from, effective_until=reset.false_until)
            found = _merged(found, self.stored.index_entries(false_times), search.newest_first)
        return [each for each in map(self._redated_row, found) if _matches(each, search)]

    def carried(self, name: str, until: datetime | None) -> CarriedForward | None:
        """What was carried forward before the reset rests on the false times."""
        carried = self.stored.carried(name, until)
        if carried and any(entry.event == self.reset for entry in self.stored.at(carried.position).select(ClockReset)):
            return carried
        return None

    def _redated_row(self, row: IndexEntry) -> IndexEntry:
        if not self.reset.redates(row.position):
            return row
        row = row._replace(known=self.reset.true_time(row.position))
        if self.reset.false_from <= row.effective <= self.reset.false_until:
            return row._replace(effective=self.entry(row.position).envelope.effective)
        return row


def with_resets(stored: StoredLog, resets: Iterable[ClockReset]) -> StoredLog:
    """Each reset corrects the log as the earlier ones left it."""
    for reset in resets:
        stored = RedatedLog(stored, reset)
    return stored


def _merged(first: list[Any], second: list[Any], newest_first: bool = False) -> list[Any]:
    by_position = {each.position: each for each in (*first, *second)}
    return [by_position[position] for position in sorted(by_position, reverse=newest_first)]


def _matches(row: IndexEntry, search: Search) -> bool:
    if not _is_within(row.known, search.known_since, None):
        return False
    return _is_within(row.effective, search.effective_since, search.effective_until)


def _is_within(time: datetime, since: datetime | None, until: datetime | None) -> bool:
    return (since or time) <= time <= (until or time)
