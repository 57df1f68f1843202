"""The month's size and allocation."""

from clearledger.commands import fields
from clearledger.commands.calls.release import release_calls
from clearledger.commands.command import Command, Result
from clearledger.commands.context import Context, already_decided
from clearledger.domain.access.roles import OFFICER, RECORD_KEEPERS
from clearledger.domain.fund.allocation_events import FundAllocated, FundReallocated
from clearledger.domain.fund.size_events import FundSized, LiquidityRecorded
from clearledger.domain.values.times import Month, day_of
from clearledger.projections.fund.allocation import Allocator, allocation_of
from clearledger.projections.fund.contributions import period_rows
from clearledger.projections.fund.size import size_month


class Liquidity(Command):
    """Record the committed liquidity facilities and the cash requirement, which set a floor under the fund."""

    name = "fund liquidity"
    roles = RECORD_KEEPERS
    clause = "1001(b)"
    example = "--effective 2026-03-01 --facilities 3500000000 --cash-requirement 5000000000"

    effective: fields.Date
    """The first day on which they hold."""
    facilities: fields.Amount
    """Committed liquidity facilities, in dollars."""
    cash_requirement: fields.Amount
    """The Clearing Fund Cash Requirement, in dollars."""
    reason: fields.Text | None = None
    """Needed to correct the amounts for a date."""

    def run(self, context: Context) -> Result:
        event = LiquidityRecorded(
            effective=self.effective, facilities=self.facilities, cash_requirement=self.cash_requirement
        )
        same_day = context.log.select(LiquidityRecorded, since=event.takes_effect(), until=event.takes_effect())
        held = same_day[-1] if same_day else None
        context.state(event, held, self.reason)
        return Result(f"{event.describe()}.")


class Size(Command):
    """Set the size of the clearing fund for a month, from stress results or from an amount that you give.

    Both floors apply either way. Sufficiency calls of earlier months are released.
    """

    name = "fund size"
    roles = OFFICER
    clause = "1001(a)"
    example = '--month 2026-02 --amount 12500000000 --reason "A larger buffer"'

    month: fields.Month
    """The month."""
    amount: fields.PositiveAmount | None = None
    """The size in dollars, in place of the Cover 2 exposure."""
    reason: fields.Text | None = None
    """Needed to replace an earlier decision."""

    def run(self, context: Context) -> Result:
        sized = size_month(context.facts, self.month, self.amount).decision
        if self.month > Month.of(day_of(context.now)) + 1:
            context.notes.append(f"{self.month} is more than a month away. Check that it is the month meant.")
        standing = context.log.latest(FundSized, stream=sized.stream)
        if context.decide(sized, standing, self.reason):
            day = max(self.month.first_day, day_of(context.now))
            released = release_calls(context, day, at_sizing=True)
            if released:
                context.notes.append(f"Sufficiency calls released from {day}: {', '.join(released)}.")
            if standing and standing.event.size != sized.size and allocation_of(context.log, self.month):
                context.notes.append(f"Contributions stay as they were until {self.month} is allocated again.")
        if self.amount and sized.size > self.amount:
            context.notes.append(f"{self.amount} is under a floor of Rule 1001, so the fund is {sized.size}.")
        return Result(f"{sized.describe()}.")


class Allocate(Command):
    """Allocate a month's fund among the members."""

    name = "fund allocate"
    roles = OFFICER
    clause = "1003"
    example = '--month 2026-01 --reason "A shortfall was corrected"'

    month: fields.Month
    """The month, which must have been sized."""
    reason: fields.Text | None = None
    """Needed to replace an earlier decision."""

    def run(self, context: Context) -> Result:
        allocated = Allocator.for_month(context.facts, self.month).decision(FundAllocated, self.month.start)
        standing = context.log.latest(FundAllocated, stream=allocated.stream)
        if not (standing and self._is_already_recorded(context, allocated)):
            if standing and not self.reason:
                raise already_decided(standing)
            context.record(allocated, reason=self.reason)
        return Result(f"{allocated.describe()}.", list(period_rows(allocated, allocated.period_at(context.now))))

    def _is_already_recorded(self, context: Context, allocated: FundAllocated) -> bool:
        """Whether the record, with its changes within the month, already gives these figures at every time."""
        log = context.log
        allocator = Allocator.for_month(context.facts, self.month)
        decisions = [entry.event for entry in log.select(FundAllocated, FundReallocated, stream=allocated.stream)]
        times = {period.since for decision in (allocated, *decisions) for period in decision.periods}
        for time in times:
            if not allocator.is_in_force(time):
                continue
            record = allocation_of(log, self.month, time)
            if not record:
                return False
            if record.event.rule != allocated.rule or record.event.held_from != allocated.held_from:
                return False
            if not record.event.period_at(time).same_figures(allocated.period_at(time)):
                return False
        return True
