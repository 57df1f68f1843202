"""Which events an answer was read from."""

from dataclasses import dataclass, field, replace

from clearledger.domain.events import Entry, Event
from clearledger.projections.facts import Facts
from clearledger.projections.log import E
from clearledger.projections.log_decorator import LogDecorator
from clearledger.projections.moment import Moment


@dataclass(frozen=True)
class TracedLog(LogDecorator):
    read: dict[int, Entry[Event]] = field(default_factory=dict)

    def on_read(self, entry: Entry[E]) -> Entry[E]:
        self.read[entry.position] = entry
        return entry


def traced(moment: Moment) -> tuple[Moment, dict[int, Entry[Event]]]:
    log = TracedLog(moment.log)
    return replace(moment, facts=Facts(log)), log.read
