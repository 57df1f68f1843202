"""Notices a clock that has jumped forward, before its time holds every later entry."""

from datetime import datetime, timedelta

from clearledger.commands.context import Request
from clearledger.domain.clock.limits import NOTED_JUMP, REFUSED_JUMP
from clearledger.domain.refusal import Code, Refusal
from clearledger.domain.values.times import clock_text
from clearledger.projections.clock.warning import RESET
from clearledger.projections.log import Log

CONFIRM = (
    "If the clock is wrong, put it right and run the command again. If it is right, have an administrator run "
    "`clearledger clock confirm --date YYYY-MM-DD` with today's date."
)


def last_written(log: Log) -> datetime:
    """A backfilled entry is known long before it is recorded, and one from a slow clock long after."""
    envelope = log.entry(log.position).envelope
    return max(envelope.recorded, envelope.known)


def jump_since(log: Log, clock: datetime) -> timedelta:
    return clock - last_written(log)


def check_jump(before: Log, request: Request, has_written: bool) -> list[str]:
    """Refuses a write after a jump of years. Returns a note on any other jump that matters."""
    # A backfilled entry is not dated by the clock.
    if request.at or not before.position:
        return []
    jump = jump_since(before, request.clock)
    cause = (
        f"The clock reads {clock_text(request.clock)}, which is {jump.days:,} days after the ledger's last entry, "
        f"at {clock_text(last_written(before))}."
    )
    if jump >= REFUSED_JUMP and has_written and not request.dry_run:
        raise Refusal(Code.CLOCK_JUMP, f"{cause} No later entry could be dated before that time.", CONFIRM)
    if jump >= REFUSED_JUMP:
        return [f"{cause} Nothing can be recorded until that is confirmed. {CONFIRM}"]
    if jump > NOTED_JUMP and has_written:
        return [f"{cause} If the clock is wrong, put it right and have an administrator run `clearledger {RESET}`."]
    return []
