"""An administrator's word on the clock. Stored events are never rewritten."""

from bisect import bisect_right
from datetime import datetime

from pydantic import JsonValue

from clearledger.domain.events import Event
from clearledger.domain.values.model import Day, Instant, Model
from clearledger.domain.values.times import clock_text
from clearledger.domain.values.wording import count

# The new value of each field of an event that held a false time, as JSON.
Corrections = dict[str, JsonValue]


class _ClockEvent(Event):
    @property
    def stream(self) -> str:
        return "clock"


class ClockConfirmed(_ClockEvent):
    kind = "clock.confirmed"
    date: Day

    def describe(self) -> str:
        return f"The date confirmed as {self.date}"


class TrueTime(Model):
    """When the entries from a position on were really known, up to the next of these."""

    position: int
    known: Instant


class ClockReset(_ClockEvent):
    """Dates again the entries that were known later than the clock. It alone may be known before the one it follows."""

    kind = "clock.reset"
    read_often = True

    false_from: Instant
    false_until: Instant
    """The known times of the first and the last of those entries."""
    times: tuple[TrueTime, ...]
    last: int
    """The position of the last of them."""
    corrections: dict[int, Corrections]
    """By position."""

    @property
    def first(self) -> int:
        return self.times[0].position

    def redates(self, position: int) -> bool:
        return self.first <= position <= self.last

    def true_time(self, position: int) -> datetime:
        reached = bisect_right(self.times, position, key=lambda each: each.position)
        return self.times[reached - 1].known

    def last_known_by(self, time: datetime) -> int:
        """The last of its positions that was really known by the time, or 0."""
        reached = bisect_right(self.times, time, key=lambda each: each.known)
        if reached == 0:
            return 0
        if reached == len(self.times):
            return self.last
        return self.times[reached].position - 1

    def describe(self) -> str:
        entries = count(self.last - self.first + 1, "entry", "entries")
        return f"Ledger brought back from {clock_text(self.false_until)}: {entries} from position {self.first} redated"
