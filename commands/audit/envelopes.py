"""Reads a log from its start, and finds each event that no command could have recorded as it stands."""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, field

from clearledger.commands.access.opening import OpenLedger
from clearledger.commands.audit.format_1 import FORMAT_1_ROLES
from clearledger.commands.clock.reset import ResetClock
from clearledger.commands.release import roles_declared
from clearledger.domain.access.events import LedgerOpened, RoleGranted, RoleRevoked
from clearledger.domain.access.release import ReleaseRecorded
from clearledger.domain.clock.events import ClockReset
from clearledger.domain.events import Decision, Entry, Envelope, Event
from clearledger.domain.values.times import clock_text
from clearledger.domain.values.wording import listing
from clearledger.projections.subjects import decision_kinds


@dataclass
class EnvelopeChecker:
    ledger_id: str | None = None
    _previous: Envelope | None = None
    _began_after: int = 0
    _versions: dict[str, int] = field(default_factory=dict)
    _roles: set[tuple[str, str]] = field(default_factory=set)
    _accepted: Mapping[str, Collection[str]] = field(default_factory=lambda: FORMAT_1_ROLES)
    _methods: Mapping[str, int] = field(default_factory=dict)

    def faults(self, entry: Entry[Event]) -> list[tuple[str, str]]:
        """Gives each fault with the name of the check that found it."""
        envelope = entry.envelope
        event = entry.event
        if not self._previous or self._previous.command_id != envelope.command_id:
            self._began_after = envelope.position - 1
        found = [("log", text) for text in (*self._order(entry), *_times(entry, self._previous))]
        if isinstance(event, ReleaseRecorded):
            found += [("decision", text) for text in self._methods_put_back(event)]
            self._adopt(event)
        found += [("authority", text) for text in self._authority(envelope)]
        if isinstance(event, Decision):
            found += [("decision", text) for text in self._basis_and_method(event, envelope.position)]
        self._remember(entry)
        return found

    def _remember(self, entry: Entry[Event]) -> None:
        event = entry.event
        if isinstance(event, LedgerOpened):
            self.ledger_id = self.ledger_id or event.ledger_id
        elif isinstance(event, RoleRevoked):
            self._roles.discard((event.user, event.role))
        elif isinstance(event, RoleGranted):
            self._roles.add((event.user, event.role))
        self._previous = entry.envelope
        self._versions[entry.envelope.stream] = entry.envelope.stream_version

    def _adopt(self, release: ReleaseRecorded) -> None:
        """A role counts only if some true release accepted it, so a forged event of this kind gains nobody anything."""
        declared = roles_declared()
        accepted = {}
        for name, roles in release.roles.items():
            if name in declared or name in FORMAT_1_ROLES:
                known = {*declared.get(name, ()), *FORMAT_1_ROLES.get(name, ())}
                accepted[name] = [role for role in roles if role in known]
        self._accepted = accepted
        self._methods = release.methods

    def _methods_put_back(self, release: ReleaseRecorded) -> Iterator[str]:
        for name, number in self._methods.items():
            if release.methods.get(name, 1) < number:
                yield f"It puts {name} back from method {number} to method {release.methods.get(name, 1)}."

    def _basis_and_method(self, decision: Decision, position: int) -> Iterator[str]:
        if not self._began_after <= decision.basis < position:
            yield f"It rests on position {decision.basis}, which was not the end of the log."
        yield from method_faults(decision, self._methods)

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
        """Judges by the roles that the command accepted when it was run."""
        if envelope.command == OpenLedger.name:
            if self._began_after:
                yield "It claims to be part of `init`, which came earlier."
            return
        roles = self._accepted.get(envelope.command)
        if roles is None:
            yield f"There is no command `{envelope.command}`."
        elif not any((envelope.actor, role) in self._roles for role in roles):
            yield f"{envelope.actor} held no role that `{envelope.command}` needs: {listing(roles, 'or')}."


def method_faults(decision: Decision, methods: Mapping[str, int]) -> Iterator[str]:
    """`methods` are those of the last release recorded before it. Until there is one, every method is 1."""
    name = decision_kinds()[type(decision)].methods.name
    in_force = methods.get(name, 1)
    if decision.method != in_force:
        yield f"It claims method {decision.method} of {name}, and the ledger was then on method {in_force}."


def _times(entry: Entry[Event], previous: Envelope | None) -> Iterator[str]:
    envelope = entry.envelope
    if envelope.effective != (effective := entry.event.takes_effect() or envelope.known):
        yield f"It is dated {clock_text(envelope.effective)}, but takes effect at {clock_text(effective)}."
    if isinstance(entry.event, ClockReset):
        if envelope.command != ResetClock.name or envelope.backfilled:
            yield f"It resets the clock, but was not recorded by `{ResetClock.name}` at the time."
        # A reset is known at the clock's time, whatever came before it.
        previous = None
    if previous and envelope.known < previous.known:
        yield f"It was known at {clock_text(envelope.known)}, before the event that it follows."
    if envelope.backfilled and previous and not previous.backfilled:
        yield "It is backfilled, after backfill had ended."
    # A clock that stepped back leaves the known time where the last event put it.
    honest = max(envelope.recorded, previous.known) if previous else envelope.recorded
    if envelope.known > honest or (envelope.known != honest and not envelope.backfilled):
        yield f"It was recorded at {clock_text(envelope.recorded)}, but claims {clock_text(envelope.known)}."
