"""Making and withdrawing a member's elections."""

from typing import Annotated

from clearledger.commands import fields
from clearledger.commands.command import Command, Result
from clearledger.commands.context import Context
from clearledger.domain.access.roles import RECORD_KEEPERS
from clearledger.domain.members.events import Election, ElectionMade, ElectionWithdrawn
from clearledger.domain.refusal import Code, Refusal


class _ElectionChange(Command):
    roles = RECORD_KEEPERS

    member: fields.Id
    """The member."""
    election: Annotated[Election, *fields.one_of(Election)]
    """The election."""
    effective: fields.Date
    """The first day on which the change holds."""
    account: fields.Id | None = None
    """The account, for cross-margin only."""
    reason: fields.Text | None = None
    """Why, or the member's notice."""

    def in_force(self, context: Context) -> bool:
        context.facts.members.require(self.member)
        if (self.election == "cross-margin") != bool(self.account):
            cause = "Cross-margin is elected on an account, and the other elections for a whole member."
            fix = "Leave out --account." if self.account else "Give --account."
            raise Refusal(Code.BAD_VALUE, cause, fix)
        if self.account:
            owner = context.facts.accounts.on(self.effective).require(self.account).member
            if owner != self.member:
                cause = f"Account {self.account} belongs to {owner}, not to {self.member}."
                raise Refusal(Code.UNKNOWN_ACCOUNT, cause, "Check both ids with `clearledger show accounts`.")
        return (self.account or self.member) in context.facts.elections.on(self.election, self.effective)

    def event(self, kind: type[ElectionMade]) -> ElectionMade:
        return kind(member=self.member, election=self.election, account=self.account, effective=self.effective)


class Elect(_ElectionChange):
    """Record a member's election."""

    name = "member elect"
    example = "--member M03 --election cross-margin --account M03-F --effective 2026-03-02"

    def run(self, context: Context) -> Result:
        event = self.event(ElectionMade)
        if self.in_force(context):
            return Result(f"{self.member} has already elected {event.what} by {self.effective}.")
        context.record(event, reason=self.reason)
        return Result(f"{event.describe()}.")


class WithdrawElection(_ElectionChange):
    """End an election from a date."""

    name = "member withdraw-election"
    example = "--member M02 --election cross-margin --account M02-X --effective 2026-03-02"

    def run(self, context: Context) -> Result:
        event = self.event(ElectionWithdrawn)
        if self.in_force(context):
            context.record(event, reason=self.reason)
        elif event not in [entry.event for entry in context.log.select(ElectionWithdrawn, stream=event.stream)]:
            cause = f"{self.member} has no election of {event.what} in force on {self.effective}."
            raise Refusal(Code.OUT_OF_ORDER, cause, "See those in force with `clearledger show elections`.")
        return Result(f"{event.describe()}.")
