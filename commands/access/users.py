"""Granting and revoking roles."""

from typing import Annotated

from clearledger.commands import fields
from clearledger.commands.access.names import require_distinct, require_known
from clearledger.commands.access.tokens import revoke
from clearledger.commands.command import Command, Result
from clearledger.commands.context import Context
from clearledger.domain.access.events import RoleGranted, RoleRevoked
from clearledger.domain.access.roles import Role
from clearledger.domain.refusal import Code, Refusal
from clearledger.projections.access.users import grants
from clearledger.projections.separation import is_enforced, is_own_grant


class _RoleChange(Command):
    roles = (Role.ADMINISTRATOR,)

    user: fields.Id
    """The name that the person acts under."""
    role: Annotated[Role, *fields.one_of(Role)]
    """The role."""
    reason: fields.Text | None = None
    """Why."""


class Grant(_RoleChange):
    """Give a user a role."""

    name = "user grant"
    example = "--user frm.officer --role frm-officer"

    member: fields.Id | None = None
    """For the role `member`: the member whose figures they may see."""

    def run(self, context: Context) -> Result:
        if (self.role == Role.MEMBER) != bool(self.member):
            cause = "The role `member`, and no other, is held for one member."
            raise Refusal(Code.BAD_VALUE, cause, "Give both --role member and --member, or neither.")
        if self.member:
            context.facts.members.require(self.member)
        require_distinct(context.log, self.user)
        event = RoleGranted(user=self.user, role=self.role, member=self.member)
        held = grants(context.log, self.user)
        if any((role == Role.MEMBER) != (self.role == Role.MEMBER) for _, role in held):
            cause = f"{self.user} cannot be both a member's user and one of the clearing house's."
            raise Refusal(Code.CONTRADICTION, cause, "Revoke their other roles first, or use another name.")
        if event not in (entry.event for entry in held.values()):
            self._require_another_granter(context)
            context.record(event, reason=self.reason)
        if self.member:
            return Result(f"{self.user} holds the role {self.role} of {self.member}.")
        return Result(f"{self.user} holds the role {self.role}.")

    def _require_another_granter(self, context: Context) -> None:
        if is_own_grant(self.user, context.request.actor, context.token_issuer) and is_enforced(context.log):
            cause = f"This ledger enforces the separation of duties, and {self.user} would be behind their own grant."
            raise Refusal(Code.SAME_PERSON, cause, "Have another administrator grant it.")


class Revoke(_RoleChange):
    """Take a role from a user. What they did with it stays on record."""

    name = "user revoke"
    example = "--user frm.officer --role frm-officer"

    def run(self, context: Context) -> Result:
        require_known(context.log, self.user)
        holders = [user for user, role in grants(context.log) if role == self.role]
        if self.role == Role.ADMINISTRATOR and holders == [self.user]:
            cause = f"{self.user} is the only administrator."
            raise Refusal(Code.LAST_ADMINISTRATOR, cause, "Grant the role to someone else first.")
        if self.user in holders:
            revoke(context, [RoleRevoked(user=self.user, role=self.role)], self.reason)
        return Result(f"{self.user} does not hold the role {self.role}.")
