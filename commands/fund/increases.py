"""Rule 1001(d): temporary increases."""

from typing import Annotated

from clearledger.commands import fields
from clearledger.commands.command import Command, Result
from clearledger.commands.context import Context
from clearledger.commands.fund.reallocation import reallocate
from clearledger.domain.access.roles import OFFICER, Role
from clearledger.domain.fund.size import TemporaryIncrease
from clearledger.domain.fund.size_events import (
    ReviewOutcome,
    TemporaryIncreaseEnded,
    TemporaryIncreaseMade,
    TemporaryIncreaseReviewed,
)
from clearledger.domain.refusal import Code, Refusal
from clearledger.domain.values.times import day_of
from clearledger.projections.fund.size import (
    require_size_in_force,
    temporary_increases,
)
from clearledger.projections.log import times_recorded
from clearledger.projections.view import Row


class Increase(Command):
    """Increase the fund temporarily, from now. The Risk Committee must then review it."""

    name = "fund increase"
    roles = OFFICER
    clause = "1001(d)"
    example = '--amount 500000000 --until 2030-01-31 --reason "Exceptional volatility"'

    amount: fields.PositiveAmount
    """How much, in dollars."""
    until: fields.Date
    """Its last day."""
    reason: fields.Text
    """The facts and circumstances."""

    def run(self, context: Context) -> Result:
        increases = temporary_increases(context.log)
        asked = (self.amount, self.until, self.reason)
        for each in increases.values():
            made = each.made
            if (made.event.amount, made.event.until, made.envelope.reason) == asked and not each.ended:
                return Result(f"{made.event.describe()}.")
        require_size_in_force(context.log, context.now, "1001(d)")
        if self.until < day_of(context.now):
            cause = f"Rule 1001(d): an increase holds from when it is decided, and {self.until} has passed."
            raise Refusal(Code.BAD_VALUE, cause, "Give a last day that is today or later.")
        event = TemporaryIncreaseMade(
            increase=f"T{times_recorded(context.log, TemporaryIncreaseMade) + 1}", amount=self.amount, until=self.until
        )
        context.record(event, reason=self.reason)
        return Result(f"{event.describe()}.", reallocate(context, f"Temporary increase {event.increase}"))


class _OnIncrease(Command):
    clause = "1001(d)"

    increase: fields.Id
    """Its id, such as T1."""

    def find(self, context: Context) -> TemporaryIncrease:
        found = temporary_increases(context.log).get(self.increase)
        if found:
            return found
        cause = f"No temporary increase {self.increase} is on record."
        raise Refusal(Code.NOT_FOUND, cause, "See the ids with `clearledger show increases`.")

    def end(self, context: Context, reason: str) -> list[Row]:
        if not self.find(context).in_force(context.now):
            return []
        context.record(TemporaryIncreaseEnded(increase=self.increase), reason=reason)
        return reallocate(context, f"The end of temporary increase {self.increase}")


class EndIncrease(_OnIncrease):
    """End a temporary increase now, before its last day. Its review stays pending."""

    name = "fund end-increase"
    roles = OFFICER
    example = '--increase T1 --reason "Markets have calmed"'

    reason: fields.Text
    """Why."""

    def run(self, context: Context) -> Result:
        return Result(f"Temporary increase {self.increase} has ended.", self.end(context, self.reason))


class Review(_OnIncrease):
    """Record the Risk Committee's review of a temporary increase. One that is no longer required ends now."""

    name = "fund review"
    roles = (Role.RISK_COMMITTEE,)
    example = '--increase T1 --outcome no-longer-required --reason "Minutes of the February meeting"'

    outcome: Annotated[ReviewOutcome, *fields.one_of(ReviewOutcome)]
    """What the committee determined."""
    reason: fields.Text
    """Its grounds, or where they are minuted."""

    def run(self, context: Context) -> Result:
        earlier = self.find(context).review
        event = TemporaryIncreaseReviewed(increase=self.increase, outcome=self.outcome)
        if not earlier or earlier.event != event:
            context.record(event, reason=self.reason)
        rows = []
        if self.outcome == "no-longer-required":
            rows = self.end(context, self.reason)
        return Result(f"{event.describe()}.", rows)
