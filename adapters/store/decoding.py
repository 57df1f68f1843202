"""Stored bytes to events. The layout is in docs/format.md."""

import json
from uuid import NAMESPACE_URL, UUID, uuid5

from clearledger.domain.catalogue import EVENTS
from clearledger.domain.events import Entry, Envelope, Event
from clearledger.domain.refusal import Code, Refusal
from clearledger.domain.values.columns import Columns


def stream_id(stream: str) -> UUID:
    return uuid5(NAMESPACE_URL, f"clearledger:{stream}")


def decode(stored: bytes) -> Entry[Event]:
    """Raises ValueError if the bytes are not an event."""
    head, text, *packed = stored.split(b"\n", 2)
    envelope = Envelope.model_validate_json(head)
    kind = EVENTS.get(envelope.kind)
    if kind is None or envelope.version > kind.version:
        raise Refusal(
            Code.NEWER_LEDGER,
            f"Position {envelope.position} holds {envelope.kind} version {envelope.version}, "
            "which this release does not know.",
            "Upgrade clearledger.",
        )
    body = json.loads(text)
    if packed:
        body["columns"] = Columns(packed[0])
    for version in range(envelope.version, kind.version):
        body = kind.upcasters[version](body)
    return Entry(envelope, kind.model_validate(body))
