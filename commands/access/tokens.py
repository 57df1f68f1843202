"""Issuing and revoking bearer tokens."""

from collections.abc import Sequence
from datetime import timedelta

from clearledger.commands import fields
from clearledger.commands.access.names import require_distinct, require_known
from clearledger.commands.command import Command, Result
from clearledger.commands.context import Context
from clearledger.domain.access.events import TokenIssued, TokenRevoked
from clearledger.domain.access.roles import Role
from clearledger.domain.events import Event
from clearledger.domain.refusal import Code, Refusal
from clearledger.domain.values.wording import count
from clearledger.projections.access.tokens import administrators_with_tokens, tokens_of
from clearledger.projections.access.users import grants


class IssueToken(Command):
    """Not in the catalogue: only the program that made the secret can give its hash."""

    name = "token"
    roles = (Role.ADMINISTRATOR,)

    user: str
    token: str
    digest: str
    days: int

    def run(self, context: Context) -> Result:
        require_distinct(context.log, self.user)
        if not grants(context.log, self.user):
            context.notes.append(f"{self.user} holds no role, so the token opens nothing until one is granted.")
        # A token is checked against the real clock, even while the ledger is ahead of it.
        expires = context.request.clock + timedelta(days=self.days)
        issued = TokenIssued(token=self.token, user=self.user, digest=self.digest, expires=expires)
        context.record(issued)
        return Result(f"{issued.describe()}.")


class RevokeToken(Command):
    """Revoke one token, or all of a user's. It also ends their console sessions."""

    name = "user revoke-token"
    roles = (Role.ADMINISTRATOR,)
    example = '--user auditor --reason "The examination is over"'

    user: fields.Id
    """Whose."""
    token: fields.Id | None = None
    """The token's id, from `show tokens`. By default, all of theirs."""
    reason: fields.Text | None = None
    """Why."""

    def run(self, context: Context) -> Result:
        require_known(context.log, self.user)
        named = [each.token for each in tokens_of(context.log, self.user) if self.token in (None, each.token)]
        if self.token and not named:
            # What was typed is not repeated, as it may be a whole token.
            raise Refusal(Code.NOT_FOUND, f"{self.user} has no token with that id.", "See `clearledger show tokens`.")
        # One that has expired by this machine's clock is revoked too, since a server's clock may be behind it.
        valid = [name for name in named if not context.log.latest(TokenRevoked, stream=f"token/{name}")]
        revoke(context, [TokenRevoked(token=name, user=self.user) for name in valid], self.reason)
        return Result(f"{count(len(valid), 'token')} of {self.user} revoked.")


def revoke(context: Context, events: Sequence[Event], reason: str | None) -> None:
    """It only warns, since a token that has leaked must be ended whatever follows. A dry run shows the warning."""
    before = administrators_with_tokens(context.log, context.request.clock)
    context.record(*events, reason=reason)
    if before and not administrators_with_tokens(context.log, context.request.clock):
        context.notes.append(
            "This leaves no administrator who can sign in. A new token can then be made only with `clearledger token`, "
            "by someone with direct access to the ledger."
        )
