"""Bringing a ledger that is ahead of the clock back to it."""

from collections.abc import Iterator

from clearledger.commands import fields
from clearledger.commands.clock.confirm import require_live, require_todays_date
from clearledger.commands.command import Command, Result
from clearledger.commands.context import Context
from clearledger.commands.due_before import DueBefore
from clearledger.domain.access.roles import Role
from clearledger.domain.clock.events import ClockReset
from clearledger.domain.clock.limits import NOTED_JUMP, is_ahead
from clearledger.domain.events import Entry
from clearledger.domain.refusal import Code, Refusal
from clearledger.domain.values.times import clock_text
from clearledger.projections.clock.due import left_by
from clearledger.projections.clock.reset import reset_to
from clearledger.projections.log import Log
from clearledger.projections.moment import Moment
from clearledger.projections.view import Row


class ResetClock(Command):
    """Bring a ledger that is ahead of the clock back to it. No entry is lost or rewritten.

    Each entry made while it was ahead counts from when it was really recorded, and the time to pay its calls
    runs from now. It cannot be undone, so check this machine's clock first. --dry-run lists the entries.
    """

    name = "clock reset"
    roles = (Role.ADMINISTRATOR,)
    example = '--reason "A server started with its clock in 2036" --dry-run'

    reason: fields.Text
    """What went wrong."""
    date: fields.Date | None = None
    """Today's date in US Central time. It is needed if the ledger shows no jump of the clock."""

    def run(self, context: Context) -> Result:
        require_live(context)
        clock = context.request.clock
        reset = None
        if is_ahead(context.now, clock):
            # A release's record goes in at the ledger's time, so the reset must cover it too.
            context.record_release()
            reset = reset_to(context.facts, clock)
        if not reset:
            return Result("The ledger is not ahead of the clock, so there is nothing to reset.")
        if self.date:
            require_todays_date(context, self.date)
        else:
            _require_a_jump(context, reset)
        before = DueBefore.of(context)
        context.record_at_the_clock(reset, reason=self.reason)
        moment = Moment(context.facts, clock, clock)
        for task in left_by(moment, Entry(context.log.entry(context.log.position).envelope, reset)):
            context.notes.append(f"{task.what}. To mend it, run `clearledger {task.next}`.")
        before.report_changes(context)
        return Result(f"{reset.describe()}.", list(_rows(context.log, reset)))


def _require_a_jump(context: Context, reset: ClockReset) -> None:
    """A slow clock makes a sound ledger look ahead, and a reset by it would backdate true entries."""
    if reset.first > 1:
        before = context.log.entry(reset.first - 1).envelope
        if before.recorded <= context.request.clock and reset.false_from - before.recorded > NOTED_JUMP:
            return
    raise Refusal(
        Code.BAD_TIME,
        f"The ledger shows no jump forward at position {reset.first}, so it may be this machine's clock that is "
        f"wrong. It reads {clock_text(context.request.clock)}.",
        "If it is right, give today's date with --date.",
    )


def _rows(log: Log, reset: ClockReset) -> Iterator[Row]:
    for position in range(reset.first, reset.last + 1):
        entry = log.entry(position)
        yield {
            "position": position,
            "actor": entry.envelope.actor,
            "known": entry.envelope.known,
            "what": entry.event.describe(),
            "corrected": ", ".join(reset.corrections.get(position, ())),
        }
