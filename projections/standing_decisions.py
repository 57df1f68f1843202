"""The decisions that no later one has replaced, in the order in which they rest on one another."""

from collections.abc import Hashable, Iterable
from datetime import date, datetime

from clearledger.domain.events import Decision, Entry
from clearledger.projections.log import Log
from clearledger.projections.subjects import decision_kinds


def standing_decisions(
    log: Log, until: datetime | None, events: Iterable[type[Decision]], stream: str | None = None
) -> list[Entry[Decision]]:
    kinds = decision_kinds()
    latest = {slot_of(entry): entry for entry in log.select(*events, stream=stream, until=until)}
    standing = [entry for entry in latest.values() if kinds[type(entry.event)].stands(log, entry)]
    return sorted(standing, key=order_of)


def slot_of(entry: Entry[Decision]) -> Hashable:
    return entry.event.kind, decision_kinds()[type(entry.event)].slot(entry)


def order_of(entry: Entry[Decision]) -> tuple[date, int, int, int]:
    return *decision_kinds()[type(entry.event)].order(entry), entry.position
