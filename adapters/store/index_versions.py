"""Which release's `subjects` each kind of event is indexed by.

A kind's index version is one more than the number of its `former_subjects`. A kind whose version in the ledger is
lower than that is stale: its rows in `event_subjects` are sound, but they are not what this release would look for.
"""

from collections.abc import Iterable
from dataclasses import dataclass, field

from sqlalchemy import Connection, select

from clearledger.adapters.store.schema import index_versions
from clearledger.domain.events import Event
from clearledger.domain.refusal import Code, Refusal
from clearledger.projections.subjects import event_type_named, event_types

_STORED = select(index_versions.c.kind, index_versions.c.version)


def current_version(kind: str) -> int:
    """Returns this release's index version for the kind, or 0 if it does not know the kind."""
    event_type = event_type_named(kind)
    if event_type is None:
        return 0
    return len(event_type.former_subjects) + 1


@dataclass(frozen=True)
class IndexVersions:
    """The index versions that a ledger records."""

    stored: dict[str, int] = field(default_factory=dict)
    faults: tuple[str, ...] = ()
    """A sentence for each row that holds no possible version."""

    def stale_kinds(self, among: Iterable[str] | None = None) -> frozenset[str]:
        kinds = event_types() if among is None else among
        return frozenset(kind for kind in kinds if self.stored.get(kind, 1) < current_version(kind))

    def indexed_subjects(self, event: Event) -> Iterable[str]:
        """Returns the subjects that a sound index of these versions holds for the event."""
        version = self.stored.get(event.kind, 1)
        if version <= len(event.former_subjects):
            return event.former_subjects[version - 1](event)
        return event.subjects()


def read_index_versions(connection: Connection) -> IndexVersions:
    """Refuses a version that is newer than this release."""
    stored = {}
    faults = []
    for kind, version in connection.execute(_STORED).all():
        current = current_version(kind)
        if not isinstance(version, int) or version < 1:
            faults.append(f"The index version of {kind} is {version!r}, which no release writes.")
        elif not current:
            # A later release's kind matters only if the log holds such an event, and then reading it is refused.
            continue
        elif version > current:
            cause = f"The index of {kind} is in version {version}, and this release reads up to {current}."
            raise Refusal(Code.NEWER_LEDGER, cause, "Upgrade clearledger.")
        else:
            stored[kind] = version
    return IndexVersions(stored, tuple(faults))


def record_current_versions(connection: Connection, kinds: Iterable[str]) -> None:
    """Records that these kinds are now indexed as this release indexes them."""
    for kind in sorted(kinds):
        current = current_version(kind)
        update = index_versions.update().where(index_versions.c.kind == kind).values(version=current)
        if connection.execute(update).rowcount == 0:
            connection.execute(index_versions.insert().values(kind=kind, version=current))
