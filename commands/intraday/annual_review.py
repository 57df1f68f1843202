"""The annual review of the method."""

from clearledger.commands import fields
from clearledger.commands.command import Command, Result
from clearledger.commands.context import Context
from clearledger.domain.access.roles import OFFICER
from clearledger.domain.intraday.overrides import ThresholdsReviewed
from clearledger.domain.values.times import day_of


class AnnualReview(Command):
    """Record the yearly review of the thresholds, the calculation and the look-back."""

    name = "intraday annual-review"
    roles = OFFICER
    clause = "601(i)"
    example = '--reason "Presented to the Model Risk Working Group; no change recommended"'

    reason: fields.Text
    """What was found, and where it was presented."""

    def run(self, context: Context) -> Result:
        last = context.log.latest(ThresholdsReviewed)
        event = ThresholdsReviewed()
        is_repeat = last and last.envelope.reason == self.reason and day_of(last.envelope.known) == day_of(context.now)
        if not is_repeat:
            context.record(event, reason=self.reason)
        return Result(f"{event.describe()}.")
