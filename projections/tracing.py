"""Which events an answer was read from."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from typing import Any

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

    def select(self, *kinds: type[E], **narrowing: Any) -> list[Entry[E]]:
        self._note_retractions(kinds, narrowing)
        return super().select(*kinds, **narrowing)

    def latest(self, kind: type[E], **narrowing: Any) -> Entry[E] | None:
        self._note_retractions([kind], narrowing)
        return super().latest(kind, **narrowing)

    def _note_retractions(self, kinds: Iterable[type[Event]], narrowing: dict[str, Any]) -> None:
        """An answer rests on a retraction as it would have on what that took back."""
        for each in self.log.retracted(*kinds, **narrowing):
            self.on_read(each.by)


def traced(moment: Moment) -> tuple[Moment, dict[int, Entry[Event]]]:
    log = TracedLog(moment.log)
    return replace(moment, facts=Facts(log)), log.read
