"""Events as eventsourcing stores them. The layout is in docs/format.md."""

from dataclasses import dataclass
from typing import Any
from uuid import UUID

from eventsourcing.persistence import Mapper, StoredEvent

from clearledger.adapters.store.decoding import decode, stream_id
from clearledger.domain.events import Entry, Event


@dataclass(frozen=True)
class StreamEvent:
    """An entry as eventsourcing wants it: a version of an aggregate's stream."""

    entry: Entry[Event]

    @property
    def originator_id(self) -> UUID:
        return stream_id(self.entry.envelope.stream)

    @property
    def originator_version(self) -> int:
        return self.entry.envelope.stream_version


def encode(entry: Entry[Event]) -> bytes:
    """Returns the bytes that are stored for an event."""
    envelope = entry.envelope.model_dump_json(exclude_none=True)
    body = entry.event.model_dump_json()
    parts = [envelope.encode(), body.encode()]
    if hasattr(entry.event, "columns"):
        parts.append(entry.event.columns.packed)
    return b"\n".join(parts)


def library_record(entry: Entry[Event], state: bytes) -> StoredEvent:
    """Returns the library's record of an event whose stored bytes are `state`."""
    envelope = entry.envelope
    return StoredEvent(stream_id(envelope.stream), envelope.stream_version, envelope.kind, state)


class EntryMapper(Mapper[UUID]):
    """Turns events into stored bytes and back.

    Unlike the library's own mapper, it validates each event, imports nothing by name, and refuses a newer version.
    """

    def __init__(self) -> None:
        pass

    def to_stored_event(self, domain_event: Any) -> StoredEvent:
        return library_record(domain_event.entry, encode(domain_event.entry))

    def to_domain_event(self, stored_event: StoredEvent) -> StreamEvent:
        return StreamEvent(decode(stored_event.state))
