"""What one member has on deposit."""

from clearledger.commands import fields
from clearledger.commands.command import Command, Result
from clearledger.commands.context import Context
from clearledger.domain.access.roles import RECORD_KEEPERS
from clearledger.domain.fund.allocation_events import DepositsRecorded
from clearledger.projections.fund.balances import last_balance


class Deposit(Command):
    """Record a member's whole balance on deposit in the clearing fund."""

    name = "fund deposit"
    roles = RECORD_KEEPERS
    clause = "1003"
    example = "--member M03 --amount 3600000000"

    member: fields.Id
    """The member."""
    amount: fields.Amount
    """The balance in dollars, not the change in it."""
    effective: fields.TimeOrDayStart | None = None
    """From when. A date means its start. By default, now."""
    reason: fields.Text | None = None
    """Needed to correct the balance for a time."""

    def run(self, context: Context) -> Result:
        context.facts.members.require(self.member)
        event = DepositsRecorded(time=self.effective or context.now, balances={self.member: self.amount})
        last = last_balance(context.log, self.member, event.time)
        if last and self.effective and last.since == event.time:
            # A different balance for the same stated time is a correction, which needs a reason.
            if last.amount != self.amount:
                context.state(event, context.log.entry(last.position), self.reason)
        elif self.effective or not last or last.amount != self.amount:
            context.record(event, reason=self.reason)
        return Result(f"{event.describe()}.")
