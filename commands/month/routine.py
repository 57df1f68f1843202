"""A month's routine steps, in order."""

from clearledger.commands import fields
from clearledger.commands.calls.release import Release
from clearledger.commands.command import Command, Result
from clearledger.commands.context import Context
from clearledger.commands.fund.monthly import Allocate, Size
from clearledger.commands.intraday.charge import SetCharges
from clearledger.domain.access.roles import OFFICER
from clearledger.domain.events import Entry, Event
from clearledger.domain.fund.allocation_events import FundAllocated
from clearledger.domain.fund.size_events import FundSized
from clearledger.domain.intraday.events import ChargesSet
from clearledger.domain.refusal import Refusal
from clearledger.domain.values.times import day_of, end_of
from clearledger.projections.fund.due import out_of_line
from clearledger.projections.fund.size import size_of
from clearledger.projections.intraday.due import is_charged
from clearledger.projections.log import E
from clearledger.projections.moment import Moment


class RunMonth(Command):
    """Run a month's routine: size the fund, allocate it, set the Intraday Risk Charges, and release what is due.

    All of it is recorded, or none. A step that was already decided is left alone, unless you give a reason.
    """

    name = "month run"
    roles = OFFICER
    clause = "1001, 1003 and 601(i)"
    example = "--month 2026-02"

    month: fields.Month
    """The month."""
    amount: fields.PositiveAmount | None = None
    """The fund's size in dollars, in place of the Cover 2 exposure."""
    reason: fields.Text | None = None
    """Decide each step again, for this reason."""

    def run(self, context: Context) -> Result:
        month = self.month
        reason = self.reason

        def decided(kind: type[E]) -> Entry[E] | None:
            entries = context.log.select(kind, since=month.start, until=month.start)
            return entries[-1] if entries else None

        sized = decided(FundSized)
        amount = self.amount
        if amount:
            # The sizing step always runs when an amount is given.
            sized = None
        elif sized:
            # Deciding again keeps an amount that the officer gave before.
            amount = sized.event.given
        steps: list[tuple[Command, Entry[Event] | None]] = [
            (Size(month=month, amount=amount, reason=reason), sized),
            (Allocate(month=month, reason=reason), decided(FundAllocated)),
        ]
        if is_charged(context.facts, month):
            steps.append((SetCharges(month=month, reason=reason), decided(ChargesSet)))
        else:
            context.notes.append(f"No Intraday Risk Charges are set: {month} has no rule or no snapshots before it.")
        steps.append((Release(date=day_of(context.now)), None))
        rows = []
        for step, done in steps:
            if done and not reason:
                rows.append({"step": step.name, "result": f"{done.event.describe()}."})
            else:
                rows.append({"step": step.name, "result": _run(step, context)})
        time = min(max(context.now, month.start), end_of(month.last_day))
        for task in out_of_line(Moment(context.facts, time, context.now), size_of(context.log, month, "1001(a)")):
            context.notes.append(f"{task.what}: run `clearledger {task.next}`.")
        return Result(f"The routine for {month}.", rows)


def _run(step: Command, context: Context) -> str:
    try:
        return step.run(context).message
    except Refusal as refusal:
        raise refusal.at(f"At the step `{step.name}`") from None
