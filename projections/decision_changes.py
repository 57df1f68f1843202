"""A running list of what has changed, which tells whether any of it lies within what a decision reads."""

from bisect import bisect_left, insort
from collections import defaultdict
from collections.abc import Collection
from datetime import datetime
from operator import attrgetter
from typing import NamedTuple

from clearledger.domain.events import Entry, Event
from clearledger.projections.subject import Span

_LAST = attrgetter("last")


class Change(NamedTuple):
    first: datetime
    last: datetime
    """It counts at any business time between these."""
    position: int
    tags: Collection[str] | None = None
    """None stands for every tag."""

    @classmethod
    def of(cls, entry: Entry[Event]) -> "Change":
        time = entry.envelope.effective
        return cls(time, time, entry.position, set(entry.event.subjects()))


class Changes:
    def __init__(self) -> None:
        self._by_type: dict[type[Event], list[Change]] = defaultdict(list)
        self._last_position: dict[type[Event], int] = defaultdict(int)

    def add(self, event: type[Event], change: Change) -> None:
        insort(self._by_type[event], change, key=_LAST)
        self._last_position[event] = max(self._last_position[event], change.position)

    def has(self, event: type[Event], after: int = 0) -> bool:
        return self._last_position[event] > after

    def has_within(self, event: type[Event], span: Span, after: int = 0) -> bool:
        """Whether a change of that type, recorded after that position, is within the span."""
        if span.tags is not None and not span.tags:
            return False
        changes = self._by_type[event]
        start = bisect_left(changes, span.since, key=_LAST) if span.since else 0
        for change in changes[start:]:
            if change.position <= after or (span.until and change.first > span.until):
                continue
            if span.tags is None or change.tags is None or not set(span.tags).isdisjoint(change.tags):
                return True
        return False
