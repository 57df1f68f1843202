"""What projections need from a store: the log up to one position, read through its index."""

from collections.abc import Callable, Collection, Hashable, Iterator
from dataclasses import dataclass
from datetime import datetime
from typing import Any, NamedTuple, Protocol, Self, TypeVar

from clearledger.domain.events import Entry, Event
from clearledger.domain.refusal import Code, Refusal
from clearledger.domain.repairs.retractions import Retracted, Retractions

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
    stream: str | None = None
    with_retracted: bool = False
    """Whether retracted events are found too, whole, as they were stored."""


class IndexEntry(NamedTuple):
    """What the index knows of an event."""

    position: int
    kind: str
    effective: datetime
    known: datetime
    stream: str
    actor: str
    command_id: str


class CarriedForward(NamedTuple):
    """What was outstanding at a position, as of the time at which that became known."""

    position: int
    time: datetime
    value: Any


class StoredLog(Protocol):
    """Nothing after `position` can be seen through it, which is why an old answer never changes."""

    @property
    def position(self) -> int: ...

    def at(self, position: int) -> Self:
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

    def carried(self, name: str, until: datetime | None) -> CarriedForward | None:
        """The last of that name to be carried forward by that time. Without one, work from the start of the log."""


class Log(StoredLog, Protocol):
    """The log without what has been retracted. Only `entry` still gives a retracted event."""

    @property
    def retractions(self) -> Retractions: ...

    def retracted(self, *kinds: type[E], **narrowing: Any) -> list[Retracted[E]]:
        """What `select` leaves out, in whole or in part."""


def entry_at(log: StoredLog, position: int) -> Entry[Event]:
    if not 1 <= position <= log.position:
        cause = f"There is no position {position}: the log ends at {log.position}."
        raise Refusal(Code.NOT_FOUND, cause, "Find the position with `clearledger history`.")
    return log.entry(position)


def times_recorded(log: Log, *kinds: type[Event]) -> int:
    """Counts retracted events too, so that an id numbered from this is never given twice."""
    return len(log.index_entries(Search([kind.kind for kind in kinds], with_retracted=True)))


def around_its_command(log: Log, entry: Entry[Event]) -> tuple[int, int]:
    """The log's last position before the command that recorded the entry, and after it."""
    search = Search(command_id_prefix=entry.envelope.command_id, with_retracted=True)
    own = {row.position for row in log.index_entries(search)}
    before = after = entry.position
    while before in own:
        before -= 1
    while after + 1 in own:
        after += 1
    return before, after
