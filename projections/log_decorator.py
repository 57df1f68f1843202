"""A log that wraps another, and passes each event that is read through `on_read`."""

from collections.abc import Callable, Hashable, Iterator
from dataclasses import dataclass, replace
from datetime import datetime
from typing import Any, Self

from clearledger.domain.events import Entry, Event
from clearledger.domain.repairs.retractions import Retracted, Retractions
from clearledger.projections.log import CarriedForward, E, IndexEntry, Log, Search, T


@dataclass(frozen=True)
class LogDecorator:
    log: Log

    def on_read(self, entry: Entry[E]) -> Entry[E]:
        raise NotImplementedError

    @property
    def position(self) -> int:
        return self.log.position

    def at(self, position: int) -> Self:
        return replace(self, log=self.log.at(position))

    def entry(self, position: int) -> Entry[Event]:
        return self.on_read(self.log.entry(position))

    def position_known_by(self, time: datetime) -> int:
        return self.log.position_known_by(time)

    def memo(self, key: Hashable, work: Callable[[], T]) -> T:
        return work()

    def select(self, *kinds: type[E], **narrowing: Any) -> list[Entry[E]]:
        return [self.on_read(entry) for entry in self.log.select(*kinds, **narrowing)]

    @property
    def retractions(self) -> Retractions:
        return self.log.retractions

    def retracted(self, *kinds: type[E], **narrowing: Any) -> list[Retracted[E]]:
        found = self.log.retracted(*kinds, **narrowing)
        return [Retracted(self.on_read(each.entry), self.on_read(each.by)) for each in found]

    def latest(self, kind: type[E], **narrowing: Any) -> Entry[E] | None:
        entry = self.log.latest(kind, **narrowing)
        if not entry:
            return None
        return self.on_read(entry)

    def search(self, search: Search) -> Iterator[Entry[Event]]:
        return map(self.on_read, self.log.search(search))

    def index_entries(self, search: Search) -> list[IndexEntry]:
        return self.log.index_entries(search)

    def carried(self, name: str, until: datetime | None) -> CarriedForward | None:
        """A short cut would hide events from `on_read`."""
        return None


def undecorated(log: Log) -> Log:
    while isinstance(log, LogDecorator):
        log = log.log
    return log
