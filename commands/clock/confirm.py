"""Confirming that the clock is right after a long silence."""

from clearledger.commands import fields
from clearledger.commands.clock.jumps import jump_since
from clearledger.commands.command import Command, Result
from clearledger.commands.context import Context
from clearledger.domain.access.roles import Role
from clearledger.domain.clock.events import ClockConfirmed
from clearledger.domain.clock.limits import NOTED_JUMP
from clearledger.domain.refusal import Code, Refusal
from clearledger.domain.values.times import clock_text, day_of


def require_todays_date(context: Context, date: object) -> None:
    clock = context.request.clock
    if date != day_of(clock):
        cause = f"You gave {date} as today's date, but the clock reads {clock_text(clock)}, Central time."
        raise Refusal(Code.BAD_TIME, cause, "If your date is right, put the clock right.")


def require_live(context: Context) -> None:
    if context.request.at:
        raise Refusal(Code.BAD_TIME, f"`{context.command}` is about the present time.", "Leave out `at`.")


class ConfirmClock(Command):
    """Confirm today's date, so that the ledger can be written to after two years or more without an entry."""

    name = "clock confirm"
    roles = (Role.ADMINISTRATOR,)
    example = "--date 2029-03-01"

    date: fields.Date
    """Today's date in US Central time. Take it from a calendar, and not from this machine."""

    def run(self, context: Context) -> Result:
        require_live(context)
        if jump_since(context.log, context.request.clock) <= NOTED_JUMP:
            return Result("The clock has not jumped since the last entry, so there is nothing to confirm.")
        require_todays_date(context, self.date)
        confirmed = ClockConfirmed(date=self.date)
        context.record(confirmed)
        return Result(f"{confirmed.describe()}.")
