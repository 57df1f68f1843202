"""A dry run, which only reads the ledger and keeps the events that it would append in a scratch database."""

from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from datetime import datetime
from typing import Any

from clearledger.adapters.store.extract import TEMPORARY, add_events, scratch_database
from clearledger.adapters.store.log import SqlLog
from clearledger.adapters.store.mapper import encode
from clearledger.adapters.store.writer import SqlWriter
from clearledger.domain.events import Entry, Event
from clearledger.projections.log import CarriedForward, E, IndexEntry, Search, T


@dataclass(frozen=True)
class DryRunLog:
    """The ledger's log, followed by the events of the dry run."""

    ledger: SqlLog
    added: SqlLog
    first_added: int
    """The position at which the events of the dry run begin."""

    @property
    def position(self) -> int:
        return self.added.position

    def at(self, position: int) -> "DryRunLog":
        return replace(self, ledger=self.ledger.at(position), added=self.added.at(position))

    def entry(self, position: int) -> Entry[Event]:
        if position >= self.first_added:
            return self.added.entry(position)
        return self.ledger.entry(position)

    def position_known_by(self, time: datetime) -> int:
        return max(self.ledger.position_known_by(time), self.added.position_known_by(time))

    def memo(self, key: Hashable, work: Callable[[], T]) -> T:
        return work()

    def select(self, *kinds: type[E], **narrowing: Any) -> list[Entry[E]]:
        return self.ledger.select(*kinds, **narrowing) + self.added.select(*kinds, **narrowing)

    def latest(self, kind: type[E], **narrowing: Any) -> Entry[E] | None:
        held = self.ledger.latest(kind, **narrowing)
        added = self.added.latest(kind, **narrowing)
        if added is None:
            return held
        if held is not None and held.envelope.effective > added.envelope.effective:
            return held
        return added

    def search(self, search: Search) -> Iterator[Entry[Event]]:
        for log in self._in_order(search):
            yield from log.search(search)

    def index_entries(self, search: Search) -> list[IndexEntry]:
        first, second = self._in_order(search)
        return first.index_entries(search) + second.index_entries(search)

    def carried(self, name: str, until: datetime | None) -> CarriedForward | None:
        return self.ledger.carried(name, until)

    def _in_order(self, search: Search) -> tuple[SqlLog, SqlLog]:
        if search.newest_first:
            return self.added, self.ledger
        return self.ledger, self.added


class DryRunWriter:
    """A writer whose events are seen by its own log and by nothing else."""

    def __init__(self, log: DryRunLog) -> None:
        self.log = log
        self._ledger_stream_version = SqlWriter(log.ledger).stream_version
        self._stream_versions: dict[str, int] = {}

    def stream_version(self, stream: str) -> int:
        if stream in self._stream_versions:
            return self._stream_versions[stream]
        return self._ledger_stream_version(stream)

    def append(self, entries: Sequence[Entry[Event]]) -> None:
        added = self.log.added
        add_events(added.connection, [(entry, encode(entry)) for entry in entries])
        for entry in entries:
            self._stream_versions[entry.envelope.stream] = entry.envelope.stream_version
        self.log = replace(self.log, added=replace(added, position=entries[-1].position))

    def carry(self, position: int, time: datetime, parts: Mapping[str, Any]) -> None:
        """A dry run carries nothing forward."""


@contextmanager
def dry_run_on(ledger: SqlLog) -> Iterator[DryRunWriter]:
    with scratch_database(TEMPORARY) as connection:
        added = SqlLog(connection, ledger.position, check_leaves=False)
        yield DryRunWriter(DryRunLog(ledger, added, ledger.position + 1))
