"""The log as an `eventsourcing` follower expects it: a topic that names a class, and a state in the library's JSON.

The stored bytes are neither, and can never be rewritten. So each event is translated as it is read.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime
from itertools import islice
from typing import Any

from eventsourcing.application import LocalNotificationLog
from eventsourcing.domain import DomainEvent
from eventsourcing.persistence import DatetimeAsISO, JSONTranscoder, Notification
from eventsourcing.utils import get_topic

from clearledger.adapters.store.decoding import stream_id
from clearledger.projections.view import Row

LARGEST_SECTION = 10_000


@dataclass(frozen=True)
class LedgerEvent(DomainEvent):
    """An event as a follower's policy receives it, with the values that `Ledger.follow` gives."""

    position: int
    kind: str
    version: int
    stream: str
    stream_version: int
    effective: datetime
    known: datetime
    recorded: datetime
    backfilled: bool
    actor: str
    command: str
    command_id: str
    reason: str | None
    source: str | None
    options: str | None
    what: str
    body: dict[str, Any]
    bulk_rows: int | None
    bulk: dict[str, list[Any]] | None


class LedgerNotificationLog(LocalNotificationLog):
    """A notification's id is its event's position. The library's own class makes sections out of `select`."""

    def __init__(self, events_after: Callable[[int, int], Iterator[Row]]) -> None:
        """`events_after` takes a position, and how many events to read at a time."""
        self.section_size = LARGEST_SECTION
        self._events_after = events_after
        self._transcoder = JSONTranscoder()
        self._transcoder.register(DatetimeAsISO())

    def select(
        self,
        start: int | None,
        limit: int,
        stop: int | None = None,
        topics: Sequence[str] = (),
        *,
        inclusive_of_start: bool = True,
    ) -> list[Notification]:
        if limit < 1 or (topics and get_topic(LedgerEvent) not in topics):
            return []
        after = start or 0
        if inclusive_of_start:
            after -= 1
        rows = islice(self._events_after(max(after, 0), limit), limit)
        return [self._notification(row) for row in rows if stop is None or row["position"] <= stop]

    def _notification(self, row: Row) -> Notification:
        return Notification(
            id=row["position"],
            originator_id=stream_id(row["stream"]),
            originator_version=row["stream_version"],
            topic=get_topic(LedgerEvent),
            state=self._transcoder.encode(row | {"timestamp": row["recorded"]}),
        )
