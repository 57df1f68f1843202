"""The example's command."""

from clearledger.commands import fields
from clearledger.commands.command import Command, Result
from clearledger.commands.context import Context
from clearledger.domain.access.roles import OFFICER
from clearledger.domain.fund.floor_notice import FloorNotified
from clearledger.projections.fund.floor_notice import floor_on


class NotifyFloor(Command):
    """Record the floor of Rule 1001(b) on a day."""

    name = "fund notify-floor"
    roles = OFFICER
    clause = "1001(b)"
    example = "--date 2026-01-15"

    date: fields.Date
    """The day."""
    reason: fields.Text | None = None
    """Needed to replace an earlier decision."""

    def run(self, context: Context) -> Result:
        notified = floor_on(context.facts, self.date).decision
        context.decide(notified, context.log.latest(FloorNotified, stream=notified.stream), self.reason)
        return Result(f"{notified.describe()}.")
