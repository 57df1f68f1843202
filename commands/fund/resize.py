"""Rule 1001(c): the 90% test."""

from collections.abc import Iterator
from datetime import date

from clearledger.commands import fields
from clearledger.commands.command import Command, Result
from clearledger.commands.context import Context
from clearledger.commands.fund.reallocation import reallocate
from clearledger.domain.access.roles import OFFICER
from clearledger.domain.events import Entry
from clearledger.domain.fund.size_events import (
    FundSized,
    ResizeTested,
)
from clearledger.domain.refusal import Code, Refusal
from clearledger.domain.values.times import Month, start_of
from clearledger.domain.values.wording import listing
from clearledger.projections.calls.cases import cases_at
from clearledger.projections.fund.resizing import Resizer, last_resize_test, may_resize
from clearledger.projections.fund.size import require_size_in_force, require_sufficiency, size_of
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
        size = require_size_in_force(context.log, context.now, "1001(c)")
        if not may_resize(context.facts, self.date, size.month):
            return self._in_its_own_month(context, size.month)
        standing = last_resize_test(context.log, self.date, size.month)
        if standing and standing.event.increase:
            if not self.reason:
                return Result(f"{standing.event.describe()}. One stress date resizes a month's fund at most once.")
            return decide_resize_again(context, standing, self.reason)
        require_sufficiency(context.log, self.date, "1001(c)")
        tested = Resizer(context.facts, self.date, context.now, context.log.position).decision(size)
        if standing and tested.same_outcome(standing.event):
            return Result(f"{tested.describe()}.")
        if tested.increase:
            context.notes += _calls_not_netted(context, self.date)
        return _record(context, tested, self.reason, moves_the_fund=bool(tested.increase))

    def _in_its_own_month(self, context: Context, in_force: Month) -> Result:
        """A date that can no longer move the fund in force may still have its own test repaired."""
        standing = last_resize_test(context.log, self.date)
        if not standing:
            cause = f"Rule 1001(c) acts between monthly sizings, and {in_force} has been sized since {self.date}."
            raise Refusal(Code.MONTH_CLOSED, cause, "Test a later date, or use `clearledger fund increase`.")
        if not self.reason:
            return Result(f"{standing.event.describe()}.")
        return decide_resize_again(context, standing, self.reason)


def decide_resize_again(context: Context, standing: Entry[ResizeTested], reason: str) -> Result:
    """The test keeps its month, and its place among the calls."""
    size = size_of(context.log, standing.event.month, "1001(c)")
    tested = Resizer.for_decision(context.facts, standing.event).decision(size)
    if tested.same_outcome(standing.event):
        return Result(f"{tested.describe()}.")
    return _record(context, tested, reason, moves_the_fund=tested.increase != standing.event.increase)


def _record(context: Context, tested: ResizeTested, reason: str | None, moves_the_fund: bool) -> Result:
    context.record(tested, reason=reason)
    if not moves_the_fund:
        return Result(f"{tested.describe()}.")
    if context.log.select(FundSized, since=(tested.month + 1).start):
        context.notes.append("A later month is already sized. This moves its floor, so run `clearledger redecide`.")
    return Result(f"{tested.describe()}.", reallocate(context, f"The 90% test of {tested.date}"))


def _calls_not_netted(context: Context, day: date) -> Iterator[str]:
    if not standing_test(context.log, day):
        yield f"`fund test` has not been run for {day}, so no call on that day's results is netted."
        return
    undecided = [case.id for case in cases_at(context.log, "sufficiency", [start_of(day)]) if case.status == "open"]
    if undecided:
        yield f"No decision has been made on {listing(undecided)}, so no call there is netted."
