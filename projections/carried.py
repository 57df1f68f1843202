"""What a ledger carries forward, so that a question starts from there and not from the ledger's opening.

Like a balance brought forward, it is only ever a short cut: every answer is the same without it.
"""

from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Any

from clearledger.domain.events import Event
from clearledger.domain.repairs.events import EntryRetracted
from clearledger.projections.log import CarriedForward, IndexEntry, Log, Search
from clearledger.projections.moment import Moment

INSTANT = timedelta(microseconds=1)


@dataclass(frozen=True)
class Carry:
    """One thing that a subject carries forward."""

    name: str
    work: Callable[[Moment], Any]
    """Gives it as plain JSON values, as of the time at which the log's last event became known."""


def events_since(
    log: Log, carried: CarriedForward, kinds: Collection[type[Event]], until: datetime | None
) -> list[IndexEntry]:
    """The events that it does not cover, retracted ones too: those recorded after it, or taking effect after it."""
    names = [kind.kind for kind in kinds]
    recorded = Search(names, after=carried.position, effective_until=until, with_retracted=True)
    awaited = Search(names, effective_since=carried.time + INSTANT, effective_until=until, with_retracted=True)
    return log.index_entries(recorded) + log.at(carried.position).index_entries(awaited)


def retractions_since(log: Log, carried: CarriedForward) -> Iterator[EntryRetracted]:
    """For each later retraction, the one that names the ordinary entry which it takes back or puts back."""
    retractions = log.retractions
    for entry in reversed(retractions.entries):
        if entry.position <= carried.position:
            return
        yield retractions.first(entry.event)
