"""Contributions that an officer sets or adjusts, outside the formula."""

from datetime import datetime
from typing import Annotated

from clearledger.commands import fields
from clearledger.commands.command import Command, Result
from clearledger.commands.context import Context
from clearledger.commands.fund.reallocation import months_open, reallocate
from clearledger.domain.access.roles import OFFICER
from clearledger.domain.fund.allocation_events import ContributionAdjusted, ContributionSet, SettingClause
from clearledger.domain.fund.rules import AllocationRule
from clearledger.domain.refusal import Code, Refusal
from clearledger.domain.values.money import Money
from clearledger.domain.values.times import Month
from clearledger.projections.fund.allocation import Allocator, allocation_of

_Change = ContributionSet | ContributionAdjusted


class _ForMember(Command):
    roles = OFFICER

    member: fields.Id
    """The member."""
    month: fields.Month
    """The first month. If it is already allocated, the change holds from now."""
    reason: fields.Text
    """Why."""

    def since(self, context: Context) -> datetime:
        context.facts.members.require(self.member)
        if allocation_of(context.log, self.month):
            return max(context.now, self.month.start)
        return self.month.start

    def require_open(self, context: Context, until: Month | None) -> None:
        if until and until < self.month:
            raise Refusal(Code.BAD_VALUE, f"The last month, {until}, is before the first.", "Check --until.")
        months = months_open(context)
        if not until or not months:
            return
        in_force = months[0]
        if until < in_force and in_force.start <= context.now and allocation_of(context.log, self.month):
            cause = f"Rule {self.clause}: a change holds from when it is decided, and {in_force} is now in force."
            raise Refusal(Code.MONTH_CLOSED, cause, f"Make it for {in_force} or later.")


def _same(event: _Change, other: _Change) -> bool:
    return event == other.model_copy(update={"since": event.since})


def _set(context: Context, event: ContributionSet, reason: str) -> Result:
    earlier = context.log.select(ContributionSet, stream=event.stream)
    overlapping = [e.event for e in earlier if e.event.covers_month(event.month) or event.covers_month(e.event.month)]
    if overlapping and _same(event, overlapping[-1]):
        return Result(f"{event.describe()}.")
    context.record(event, reason=reason)
    return Result(f"{event.describe()}.", reallocate(context, event.describe()))


class SetContribution(_ForMember):
    """Set a member's contribution for a period, as for a new member or a futures-only affiliate.

    The member leaves the formula, and its amount counts towards the fund.
    """

    name = "fund set-contribution"
    clause = "1002(d), (f)"
    example = '--member M08 --amount 25000000 --month 2026-03 --until 2026-05 --reason "A new line of business"'

    amount: fields.PositiveAmount
    """The contribution in dollars, at least the fixed amount."""
    until: fields.Month | None = None
    """The last month. By default, until further notice."""
    under: Annotated[SettingClause, *fields.one_of(SettingClause)] = "1002(d)"
    """The paragraph: (d) for a new member, (f) for a futures-only affiliate. By default, (d)."""

    def run(self, context: Context) -> Result:
        fixed = context.facts.rules.on(AllocationRule, self.month.first_day).fixed_amount
        if self.amount < fixed:
            cause = f"Rule 1003(a): no contribution may be under the fixed amount of {fixed}."
            raise Refusal(Code.UNDER_FIXED_AMOUNT, cause, f"Give at least {fixed}.")
        period = {"member": self.member, "month": self.month, "until": self.until, "since": self.since(context)}
        result = _set(context, ContributionSet(**period, amount=self.amount, clause=self.under), self.reason)
        if context.positions:
            self.require_open(context, self.until)
        return result


class UnsetContribution(_ForMember):
    """Return a member whose contribution was set to the formula."""

    name = "fund unset-contribution"
    clause = "1002(d), (f)"
    example = '--member M08 --month 2026-05 --reason "It now has three months of history"'

    def run(self, context: Context) -> Result:
        event = ContributionSet(
            member=self.member, month=self.month, until=None, since=self.since(context), amount=None, clause=None
        )
        if not context.log.select(ContributionSet, stream=event.stream):
            cause = f"Rule {self.clause}: the contribution of {self.member} has never been set."
            raise Refusal(Code.OUT_OF_ORDER, cause, "Check the member with `clearledger show contributions`.")
        return _set(context, event, self.reason)


class AdjustContribution(_ForMember):
    """Add to a contribution after the formula, take from it, or move an amount from another member."""

    name = "fund adjust"
    clause = "1004"
    example = '--member M03 --from-member M04 --amount 100000000 --month 2026-03 --reason "Positions transferred"'

    amount: fields.SignedAmount
    """In dollars. Negative lowers the contribution."""
    from_member: fields.Id | None = None
    """For a merger or transfer: the member whose contribution falls by the amount."""
    until: fields.Month | None = None
    """The last month. By default, the first month only."""

    def run(self, context: Context) -> Result:
        if self.from_member:
            context.facts.members.require(self.from_member)
        if not self.amount or (self.from_member and (self.amount < Money.ZERO or self.from_member == self.member)):
            cause = "Rule 1004: an adjustment cannot be zero, and a move takes a positive amount from another member."
            raise Refusal(Code.BAD_VALUE, cause, "Check --amount and --from-member.")
        event = ContributionAdjusted(
            member=self.member,
            month=self.month,
            until=self.until or self.month,
            since=self.since(context),
            amount=self.amount,
            moved_from=self.from_member,
        )
        earlier = context.log.select(ContributionAdjusted, stream=event.stream)
        if any(_same(event, entry.event) and entry.envelope.reason == self.reason for entry in earlier):
            return Result(f"{event.describe()}.")
        self.require_open(context, event.until)
        context.record(event, reason=self.reason)
        self._require_whole(context, event)
        return Result(f"{event.describe()}.", reallocate(context, event.describe()))

    def _require_whole(self, context: Context, event: ContributionAdjusted) -> None:
        """Where the month is allocated, an adjustment that could not apply in full is refused and not cut down."""
        standing = allocation_of(context.log, self.month, event.since)
        if not standing:
            if self.from_member or self.amount < Money.ZERO:
                context.notes.append("When the month is allocated, no more will be taken than the member can spare.")
            return
        result, _ = Allocator.for_month(context.facts, self.month, standing.event.measured_at).at(event.since)
        for member in (self.member, self.from_member):
            if member and member not in result.allocated:
                cause = f"Rule 1004: {member} has no contribution in {self.month} to adjust."
                raise Refusal(Code.UNKNOWN_MEMBER, cause, "Give it one with `clearledger fund set-contribution`.")
        applied = result.adjustments[self.member][-1][1]
        if applied != self.amount:
            cause = f"Rule 1003(a): that would take {self.from_member or self.member} under the least that it may hold."
            raise Refusal(Code.UNDER_FIXED_AMOUNT, cause, f"The most that can apply is {applied}.")
