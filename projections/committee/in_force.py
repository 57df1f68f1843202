"""The Committee's seats, its members' conflicts, and the statements in force, on a day."""

from datetime import date

from clearledger.domain.committee.events import ConflictDeclared, PolicyDecided, SeatChanged
from clearledger.domain.contracts.terms import Terms
from clearledger.domain.events import Entry
from clearledger.domain.values.times import end_of
from clearledger.projections.log import E, Log


def _by(log: Log, kind: type[E], day: date) -> list[Entry[E]]:
    """Returns the latest event of each stream that had taken effect by the end of the day."""
    entries = sorted(log.select(kind, until=end_of(day)), key=lambda entry: entry.envelope.effective)
    return list({entry.event.stream: entry for entry in entries}.values())


def seats_on(log: Log, day: date) -> dict[str, Entry[SeatChanged]]:
    return {entry.event.seat: entry for entry in _by(log, SeatChanged, day) if entry.event.person}


def conflicts_on(log: Log, day: date) -> list[Entry[ConflictDeclared]]:
    return [entry for entry in _by(log, ConflictDeclared, day) if not entry.event.ended]


def policies_on(log: Log, day: date) -> list[Entry[PolicyDecided]]:
    adopted = [entry for entry in _by(log, PolicyDecided, day) if entry.event.adopted]
    replaced = {entry.event.replaces for entry in adopted}
    return [entry for entry in adopted if entry.event.statement not in replaced]


def bears_on(policy: PolicyDecided, action_type: str, terms: Terms) -> bool:
    for_futures = terms.is_future or terms.kind == "futures-option"
    # A policy on options is voted on. A policy on futures is not.
    is_futures_policy = policy.vote is None
    if is_futures_policy != for_futures:
        return False
    return action_type in policy.applies_to or terms.kind in policy.applies_to
