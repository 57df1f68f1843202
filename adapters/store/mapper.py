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


class EntryMapper(Mapper[UUID]):
    """Unlike the library's own, it validates, imports nothing by name, and refuses the future."""

    def __init__(self) -> None:
        pass

    def to_stored_event(self, domain_event: Any) -> StoredEvent:
        envelope, event = domain_event.entry.envelope, domain_event.entry.event
        parts = [envelope.model_dump_json(exclude_none=True).encode(), event.model_dump_json().encode()]
        if hasattr(event, "columns"):
            parts.append(event.columns.packed)
        return StoredEvent(domain_event.originator_id, envelope.stream_version, envelope.kind, b"\n".join(parts))

    def to_domain_event(self, stored_event: StoredEvent) -> StreamEvent:
        return StreamEvent(decode(stored_event.state))
