"""Rule 1001(c): the 90% test."""

from collections.abc import Iterator
from datetime import date

from clearledger.commands import fields
from clearledger.commands.command import OFFICER, Command, Result
from clearledger.commands.context import Context
from clearledger.commands.fund.reallocation import reallocate
from clearledger.domain.fund.size_events import (
    FundSized,
)
from clearledger.domain.refusal import Code, Refusal
from clearledger.domain.values.times import start_of
from clearledger.domain.values.wording import listing
from clearledger.projections.calls.cases import cases_at
from clearledger.projections.fund.resizing import Resizer, last_resize_test, may_resize
from clearledger.projections.fund.size import require_size_in_force
from clearledger.projections.fund.sufficiency import standing_test


class Resize(Command):
    """Run the 90% test on a day's sufficiency results. If it fires, the fund grows and is allocated again.

    It nets the sufficiency calls that stand now, so run `fund test` and issue those first.
    """

    name = "fund resize"
    roles = OFFICER
    clause = "1001(c)"
    example = "--date 2026-01-22"

    date: fields.Date
    """The date of the stress results."""
    reason: fields.Text | None = None
    """Needed to replace an increase that this date has already given."""

    def run(self, context: Context) -> Result:
        context.require_past(self.date)
        standing = last_resize_test(context.log, self.date)
        fired = standing.event if standing and standing.event.increase else None
        if fired and not self.reason:
            return Result(f"{fired.describe()}. One stress date resizes at most once.")
        size = require_size_in_force(context.log, context.now, "1001(c)")
        if (fired and fired.month != size.month) or not may_resize(context.facts, self.date, size.month):
            if standing and not self.reason:
                return Result(f"{standing.event.describe()}.")
            cause = f"Rule 1001(c) acts between monthly sizings, and {size.month} has been sized since {self.date}."
            raise Refusal(Code.MONTH_CLOSED, cause, "Test a later date, or use `clearledger fund increase`.")
        point = (fired.tested_at, fired.calls_at) if fired else (context.now, context.log.position)
        tested = Resizer(context.facts, self.date, *point).decision(size)
        if standing and tested.same_outcome(standing.event):
            return Result(f"{tested.describe()}.")
        context.record(tested, reason=self.reason)
        if tested.increase and not fired:
            context.notes += _calls_not_netted(context, self.date)
        if tested.increase and context.log.select(FundSized, since=(size.month + 1).start):
            context.notes.append("A later month is already sized. This raises its floor, so size it again.")
        return Result(
            f"{tested.describe()}.",
            reallocate(context, f"The 90% test of {self.date}") if tested.increase or fired else [],
        )


def _calls_not_netted(context: Context, day: date) -> Iterator[str]:
    if not standing_test(context.log, day):
        yield f"`fund test` has not been run for {day}, so no call on that day's results is netted."
    elif undecided := [c.id for c in cases_at(context.log, "sufficiency", [start_of(day)]) if c.status == "open"]:
        yield f"No decision has been made on {listing(undecided)}, so no call there is netted."
