"""A member merges into another, or an account moves to another member."""

from datetime import date

from clearledger.commands import fields
from clearledger.commands.command import Command, Result
from clearledger.commands.context import Context
from clearledger.commands.due_before import DueBefore
from clearledger.commands.fund.reallocation import reallocate
from clearledger.domain.access.roles import RECORD_KEEPERS
from clearledger.domain.members.events import AccountTransferred, MemberMerged
from clearledger.domain.refusal import Code, Refusal
from clearledger.domain.values.times import ONE_DAY, start_of


def _require_member_on(context: Context, member: str, day: date) -> None:
    members = context.facts.members
    members.require(member)
    if not members.particulars(member, day).is_member_on(day):
        cause = f"{member} is not a member on {day}."
        raise Refusal(Code.UNKNOWN_MEMBER, cause, f"Check it with `clearledger show members --as-of {day}`.")


class Merge(Command):
    """Withdraw a member into another from a date.

    Its accounts, contribution, deposit, parts of standing calls and daily measures become the survivor's.
    """

    name = "member merge"
    roles = RECORD_KEEPERS
    example = '--member M08 --into M07 --effective 2026-03-02 --reason "M07 has bought it" --dry-run'

    member: fields.Id
    """The member that withdraws."""
    into: fields.Id
    """The survivor."""
    effective: fields.Date
    """The first day on which they are one."""
    reason: fields.Text
    """Why, or the members' notice."""

    def run(self, context: Context) -> Result:
        members = context.facts.members
        members.require(self.member)
        merger = MemberMerged(member=self.member, into=self.into, effective=self.effective)
        earlier = members.mergers.get(self.member)
        if earlier and earlier.event == merger:
            return Result(f"{merger.describe()}.")
        if earlier:
            cause = f"That contradicts position {earlier.position}: {earlier.event.describe()}."
            raise Refusal(
                Code.CONTRADICTION, cause, f"If it is wrong, run `clearledger retract --position {earlier.position}`."
            )
        self._require_possible(context)
        before = DueBefore.of(context)
        context.record(merger, reason=self.reason)
        rows = reallocate(context, merger.describe(), start_of(self.effective))
        before.report_changes(context)
        return Result(f"{merger.describe()}.", rows)

    def _require_possible(self, context: Context) -> None:
        if self.member == self.into:
            raise Refusal(Code.BAD_VALUE, "A member cannot merge into itself.", "Check --member and --into.")
        _require_member_on(context, self.into, self.effective)
        # Its withdrawal may be on record already, for that same day.
        _require_member_on(context, self.member, self.effective - ONE_DAY)
        for later in context.facts.members.mergers.values():
            if later.event.into == self.member and later.event.effective > self.effective:
                cause = (
                    f"{self.member} would be gone by the date of position {later.position}: {later.event.describe()}."
                )
                raise Refusal(Code.CONTRADICTION, cause, "Check the dates, or retract that merger first.")


class Transfer(Command):
    """Move an account to another member from a date, with its charge, threshold and snapshots.

    Its earlier daily measures stay with the old owner. An owner that was always wrong is for `import --correct`.
    """

    name = "account transfer"
    roles = RECORD_KEEPERS
    example = '--account M07-C --to M06 --effective 2026-03-02 --reason "It has sold its customer business" --dry-run'

    account: fields.Id
    """The account."""
    to: fields.Id
    """Its new owner."""
    effective: fields.Date
    """The new owner's first day."""
    reason: fields.Text
    """Why, or the members' notice."""

    def run(self, context: Context) -> Result:
        facts = context.facts
        account = facts.accounts.require(self.account)
        _require_member_on(context, self.to, self.effective)
        if not account.is_open_on(self.effective):
            cause = f"Account {self.account} is not open on {self.effective}."
            raise Refusal(Code.UNKNOWN_ACCOUNT, cause, "Check it with `clearledger show accounts`.")
        if facts.ownership.owner(account, self.effective) == self.to:
            return Result(f"Account {self.account} belongs to {self.to} on {self.effective}.")
        owner = facts.ownership.owner(account, self.effective - ONE_DAY)
        transfer = AccountTransferred(account=self.account, owner=owner, to=self.to, effective=self.effective)
        before = DueBefore.of(context)
        context.record(transfer, reason=self.reason)
        return Result(f"{transfer.describe()}.", before.report_changes(context))
