"""What is said while the ledger is ahead of the clock, and of an entry that was made then."""

from datetime import datetime

from clearledger.domain.clock.events import ClockReset
from clearledger.domain.clock.limits import is_ahead
from clearledger.domain.values.times import clock_text
from clearledger.projections.log import StoredLog
from clearledger.projections.moment import Moment

RESET = "clock reset --reason ..."


def how_far_ahead(known: datetime, clock: datetime) -> str:
    return f"The ledger is ahead of the clock: it stands at {clock_text(known)}, and it is now {clock_text(clock)}"


def ahead_notes(log: StoredLog, clock: datetime) -> tuple[str, ...]:
    if not log.position:
        return ()
    known = log.entry(log.position).envelope.known
    if not is_ahead(known, clock):
        return ()
    return (
        f"{how_far_ahead(known, clock)}. New entries and deadlines are dated by the ledger's time. "
        f"If this machine's clock is right, have an administrator run `clearledger {RESET}`.",
    )


def clock_notes(moment: Moment) -> tuple[str, ...]:
    """A question about an earlier known time has none, since its answer must never change."""
    if not moment.clock:
        return ()
    return ahead_notes(moment.log, moment.clock)


def redating_notes(log: StoredLog, position: int) -> tuple[str, ...]:
    return tuple(
        f"This is the entry as it was stored. Since the clock was reset at position {reset.position}, "
        f"it counts as known at {clock_text(reset.event.true_time(position))}."
        for reset in log.select(ClockReset)
        if reset.event.redates(position)
    )
