"""Stored bytes to events. The layout is in docs/format.md."""

import json
from uuid import NAMESPACE_URL, UUID, uuid5

from clearledger.domain.access.release import ReleaseRecorded
from clearledger.domain.events import Decision, Entry, Envelope, Event
from clearledger.domain.refusal import Code, Refusal
from clearledger.domain.values.columns import Columns
from clearledger.projections.subjects import calculation_of, event_type_named, is_known_method


def stream_id(stream: str) -> UUID:
    return uuid5(NAMESPACE_URL, f"clearledger:{stream}")


def decode(stored: bytes) -> Entry[Event]:
    """Raises ValueError if the bytes are not an event."""
    head, text, *packed = stored.split(b"\n", 2)
    envelope = Envelope.model_validate_json(head)
    kind = event_type_named(envelope.kind)
    if kind is None or envelope.version > kind.version:
        raise Refusal(
            Code.NEWER_LEDGER,
            f"Position {envelope.position} holds {envelope.kind} version {envelope.version}, "
            "which this release does not know.",
            "Upgrade clearledger.",
        )
    body = json.loads(text)
    _require_known_methods(envelope.position, kind, body)
    if packed:
        body["columns"] = Columns(packed[0])
    for version in range(envelope.version, kind.version):
        body = kind.upcasters[version](body)
    return Entry(envelope, kind.model_validate(body))


class NewerMethod(Refusal):
    def __init__(self, position: int, name: str, number: int) -> None:
        cause = f"Position {position} needs method {number} of {name}, which this release does not know."
        super().__init__(Code.NEWER_LEDGER, cause, "Upgrade clearledger.")


def _require_known_methods(position: int, kind: type[Event], body: object) -> None:
    """Runs before the body is validated, since a newer method may store fields that this release has not seen."""
    if not isinstance(body, dict):
        raise ValueError("the body is not an object")
    claimed = {}
    if issubclass(kind, Decision):
        claimed = {calculation_of(kind): body.get("method", 1)}
    elif kind is ReleaseRecorded:
        claimed = dict(body.get("methods", {}))
    for name, number in claimed.items():
        if not is_known_method(name, number):
            raise NewerMethod(position, name, number)
