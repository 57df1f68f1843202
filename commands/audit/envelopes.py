"""Reads a log from its start, and finds each event that no command could have recorded as it stands."""

from collections.abc import Iterator
from dataclasses import dataclass, field

from clearledger.commands.access.opening import OpenLedger
from clearledger.commands.access.tokens import IssueToken
from clearledger.commands.catalogue import COMMANDS
from clearledger.domain.access.events import LedgerOpened, RoleGranted, RoleRevoked
from clearledger.domain.access.roles import Role
from clearledger.domain.events import Decision, Entry, Envelope, Event
from clearledger.domain.values.times import clock_text
from clearledger.domain.values.wording import listing

_COMMANDS = COMMANDS | {IssueToken.name: IssueToken}


@dataclass
class EnvelopeChecker:
    ledger_id: str | None = None
    _previous: Envelope | None = None
    _began_after: int = 0
    _versions: dict[str, int] = field(default_factory=dict)
    _roles: set[tuple[str, Role]] = field(default_factory=set)

    def faults(self, entry: Entry[Event]) -> list[tuple[str, str]]:
        """Each with the check that found it."""
        envelope, event, previous = entry.envelope, entry.event, self._previous
        if not previous or previous.command_id != envelope.command_id:
            self._began_after = envelope.position - 1
        found = [("log", text) for text in (*self._order(entry), *_times(entry, previous))]
        found += [("authority", text) for text in self._authority(envelope)]
        if isinstance(event, Decision) and not self._began_after <= event.basis < envelope.position:
            found.append(("decision", f"It rests on position {event.basis}, which was not the end of the log."))
        if isinstance(event, LedgerOpened):
            self.ledger_id = self.ledger_id or event.ledger_id
        if isinstance(event, RoleGranted):
            (self._roles.discard if isinstance(event, RoleRevoked) else self._roles.add)((event.user, event.role))
        self._previous = envelope
        self._versions[envelope.stream] = envelope.stream_version
        return found

    def _order(self, entry: Entry[Event]) -> Iterator[str]:
        envelope = entry.envelope
        expected = self._versions.get(entry.envelope.stream, 0) + 1
        if isinstance(entry.event, LedgerOpened) != (envelope.position == 1):
            yield "A ledger is opened at position 1, and only there."
        if envelope.stream != entry.event.stream:
            yield f"It is filed in the stream {envelope.stream}, but belongs in {entry.event.stream}."
        if envelope.stream_version != expected:
            yield f"It is number {envelope.stream_version} in {envelope.stream}, where {expected} was next."

    def _authority(self, envelope: Envelope) -> Iterator[str]:
        if envelope.command == OpenLedger.name:
            if self._began_after:
                yield "It claims to be part of `init`, which came earlier."
        elif not (command := _COMMANDS.get(envelope.command)):
            yield f"There is no command `{envelope.command}`."
        elif not any((envelope.actor, role) in self._roles for role in command.roles):
            yield f"{envelope.actor} held no role that `{command.name}` needs: {listing(command.roles, 'or')}."


def _times(entry: Entry[Event], previous: Envelope | None) -> Iterator[str]:
    envelope = entry.envelope
    if envelope.effective != (effective := entry.event.takes_effect() or envelope.known):
        yield f"It is dated {clock_text(envelope.effective)}, but takes effect at {clock_text(effective)}."
    if previous and envelope.known < previous.known:
        yield f"It was known at {clock_text(envelope.known)}, before the event that it follows."
    if envelope.backfilled and previous and not previous.backfilled:
        yield "It is backfilled, after backfill had ended."
    # A clock that stepped back leaves the known time where the last event put it.
    honest = max(envelope.recorded, previous.known) if previous else envelope.recorded
    if envelope.known > honest or (envelope.known != honest and not envelope.backfilled):
        yield f"It was recorded at {clock_text(envelope.recorded)}, but claims {clock_text(envelope.known)}."
