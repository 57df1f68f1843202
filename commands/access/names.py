"""Checks on the names that people act under."""

from clearledger.domain.refusal import Code, Refusal, suggestion
from clearledger.domain.values.lookalikes import drawn_alike
from clearledger.projections.access.users import names_ever
from clearledger.projections.log import Log


def require_known(log: Log, user: str) -> None:
    """Revoking from a mistyped name would seem to succeed, and leave the real user their access."""
    names = names_ever(log)
    if user in names:
        return
    alike = [name for name in names if drawn_alike(name, user)]
    hint = f" Did you mean {alike[0]}?" if alike else suggestion(user, names)
    cause = f"This ledger has never had a user called {user}, so nothing is revoked.{hint}"
    raise Refusal(Code.NOT_FOUND, cause, "See the names with `clearledger show users` and `show tokens`.")


def require_distinct(log: Log, user: str) -> None:
    """A name that is already on record is accepted, whatever it looks like."""
    names = names_ever(log)
    alike = [name for name in names if drawn_alike(name, user)]
    if alike and user not in names:
        cause = f"The new name {user!a} would pass for {alike[0]!a}, who is already a user."
        fix = f"For the same person, use {alike[0]}. For another, choose a name that reads differently."
        raise Refusal(Code.CONTRADICTION, cause, fix)
