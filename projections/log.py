"""What projections need from a store: the log up to one position, read through its index."""

from collections.abc import Callable, Collection, Hashable, Iterator
from dataclasses import dataclass
from datetime import datetime
from typing import NamedTuple, Protocol, TypeVar

from clearledger.domain.events import Entry, Event

E = TypeVar("E", bound=Event)
T = TypeVar("T")


@dataclass(frozen=True)
class Search:
    kinds: Collection[str] | None = None
    subjects: tuple[Collection[str], ...] = ()
    """An event must be filed under at least one subject of each collection."""
    actor: str | None = None
    command_id_prefix: str | None = None
    effective_since: datetime | None = None
    effective_until: datetime | None = None
    known_since: datetime | None = None
    after: int = 0
    newest_first: bool = False


class IndexEntry(NamedTuple):
    """What the index knows of an event."""

    position: int
    kind: str
    effective: datetime
    known: datetime


class Log(Protocol):
    """Nothing after `position` can be seen through it, which is why an old answer never changes."""

    @property
    def position(self) -> int: ...

    def at(self, position: int) -> "Log":
        """The same log, cut off no later than at that position."""

    def entry(self, position: int) -> Entry[Event]: ...

    def position_known_by(self, time: datetime) -> int: ...

    def memo(self, key: Hashable, work: Callable[[], T]) -> T:
        """For work on facts alone. A log whose facts cannot change may keep the result under that key."""

    def select(
        self,
        *kinds: type[E],
        subjects: Collection[str] | None = None,
        stream: str | None = None,
        since: datetime | None = None,
        until: datetime | None = None,
    ) -> list[Entry[E]]:
        """In log order. `since` and `until` bound the effective time, both included."""

    def latest(self, kind: type[E], *, stream: str | None = None, until: datetime | None = None) -> Entry[E] | None:
        """The last to take effect, and of those the last recorded."""

    def search(self, search: Search) -> Iterator[Entry[Event]]: ...

    def index_entries(self, search: Search) -> list[IndexEntry]:
        """The same events, without reading them."""
