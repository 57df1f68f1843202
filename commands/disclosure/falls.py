"""Recording that a fall in resources was reported."""

from clearledger.commands import fields
from clearledger.commands.command import Command, Result
from clearledger.commands.context import Context
from clearledger.domain.access.roles import OFFICER
from clearledger.domain.disclosure.events import FallReported
from clearledger.domain.values.times import end_of
from clearledger.projections.disclosure.falls import falls
from clearledger.projections.moment import Moment


class ReportFall(Command):
    """Record that a fall of 25% in resources has been reported to the regulator. Nothing is sent."""

    name = "fund report-fall"
    roles = OFFICER
    example = '--date 2026-02-02 --reason "Letter of 3 February"'

    date: fields.Date
    """The day of the fall, as `show due` gives it."""
    reason: fields.Text
    """Where the report is kept."""

    def run(self, context: Context) -> Result:
        context.require_past(self.date)
        event = FallReported(date=self.date)
        if not context.log.latest(FallReported, stream=event.stream):
            then = Moment(context.facts, min(context.now, end_of(self.date)), context.now)
            if all(fall.day != self.date for fall in falls(then)):
                # The house has resources that the ledger does not hold, so this is not refused.
                context.notes.append(f"The ledger shows no fall of 25% on {self.date}. See `clearledger show due`.")
            context.record(event, reason=self.reason)
        return Result(f"{event.describe()}.")
