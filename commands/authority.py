"""Checks that the actor holds a role."""

from collections.abc import Sequence

from clearledger.commands.context import Context
from clearledger.domain.access.roles import Role
from clearledger.domain.refusal import Code, Refusal
from clearledger.domain.values.wording import listing
from clearledger.projections.access.users import grants


def require_role(context: Context, doing: str, roles: Sequence[Role], clause: str | None) -> None:
    actor = context.request.actor
    held = [role for _, role in grants(context.log, actor)]
    if roles and not set(held) & set(roles):
        rule = f"Rule {clause}: " if clause else ""
        raise Refusal(
            Code.MISSING_ROLE,
            f"{rule}{doing} needs the role {listing(roles, 'or')}, and {actor} holds {listing(held) or 'no role'}.",
            "Name someone who holds it with --actor, or have an administrator run "
            f"`clearledger user grant --user {actor} --role {roles[0]}`.",
        )
