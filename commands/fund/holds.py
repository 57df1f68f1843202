"""Holding shares constant, and lifting the hold."""

from clearledger.commands import fields
from clearledger.commands.command import Command, Result
from clearledger.commands.context import Context
from clearledger.domain.access.roles import OFFICER
from clearledger.domain.fund.allocation_events import FundAllocated, HoldLifted, SharesHeld
from clearledger.domain.refusal import Code, Refusal
from clearledger.domain.values.wording import listing
from clearledger.projections.fund.allocation import hold_on


class _HoldChange(Command):
    roles = OFFICER
    clause = "1003(c)"

    month: fields.Month
    """The first month affected."""
    reason: fields.Text
    """The facts and circumstances."""

    def change(self, context: Context, event: SharesHeld) -> Result:
        context.record(event, reason=self.reason)
        months = sorted({entry.event.month for entry in context.log.select(FundAllocated, since=self.month.start)})
        if months:
            context.notes.append(f"The contributions for {listing(months)} stay until they are allocated again.")
        return Result(f"{event.describe()}.")


class Hold(_HoldChange):
    """Hold members' shares constant from a month until the hold is lifted. The fund size still moves."""

    name = "fund hold"
    example = '--month 2026-03 --reason "February was too volatile to be representative"'

    def run(self, context: Context) -> Result:
        hold = hold_on(context.log, self.month)
        if hold:
            return Result(f"{hold.event.describe()}.")
        first = min((entry.event.month for entry in context.log.select(FundAllocated)), default=None)
        if first and self.month <= first:
            cause = f"Rule 1003(c) holds the last shares constant, and no month before {first} was allocated."
            raise Refusal(Code.OUT_OF_ORDER, cause, f"Hold from {first + 1} or later.")
        return self.change(context, SharesHeld(month=self.month))


class LiftHold(_HoldChange):
    """Calculate shares afresh from a month."""

    name = "fund lift-hold"
    example = '--month 2026-05 --reason "Markets are back to normal"'

    def run(self, context: Context) -> Result:
        event = HoldLifted(month=self.month)
        if hold_on(context.log, self.month):
            return self.change(context, event)
        if event in [entry.event for entry in context.log.select(HoldLifted)]:
            return Result(f"{event.describe()}.")
        cause = f"Rule 1003(c): shares are not held constant in {self.month}."
        raise Refusal(Code.OUT_OF_ORDER, cause, "See the holds with `clearledger history --kind fund.held`.")
