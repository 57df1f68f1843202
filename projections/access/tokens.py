"""Bearer tokens, and who calls with one."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime

from clearledger.domain.access.events import TokenIssued, TokenRevoked
from clearledger.domain.access.roles import Role
from clearledger.domain.events import subject
from clearledger.projections.access.users import grants
from clearledger.projections.log import Log
from clearledger.projections.moment import Moment
from clearledger.projections.view import STAFF_ONLY, Filters, Row, View


@dataclass(frozen=True)
class Caller:
    user: str
    roles: frozenset[Role]
    member: str | None
    """For one who holds no role but `member`: whose figures they may see."""


def caller_named(log: Log, user: str) -> Caller:
    held = {role: entry.event.member for (_, role), entry in grants(log, user).items()}
    return Caller(user, frozenset(held), held[Role.MEMBER] if held.keys() == {Role.MEMBER} else None)


def token_in_force(log: Log, token: str, now: datetime) -> TokenIssued | None:
    issued = log.latest(TokenIssued, stream=f"token/{token}")
    if not issued or issued.event.expires <= now or log.latest(TokenRevoked, stream=issued.event.stream):
        return None
    return issued.event


def tokens_of(log: Log, user: str) -> list[TokenIssued]:
    return [entry.event for entry in log.select(TokenIssued, subjects=[subject("user", user)])]


def _rows(moment: Moment, _: Filters) -> Iterator[Row]:
    revoked = {entry.event.token for entry in moment.log.select(TokenRevoked, until=moment.as_of)}
    for entry in moment.log.select(TokenIssued, until=moment.as_of):
        token = entry.event
        status = "revoked" if token.token in revoked else "expired" if token.expires <= moment.as_of else "valid"
        issued = {"issued": entry.envelope.known, "issued_by": entry.envelope.actor}
        yield {"token": token.token, "user": token.user, "expires": token.expires, "status": status, **issued}


TOKENS = View(
    "tokens",
    "The ids of the bearer tokens issued so far. A token itself is never stored.",
    ("token", "user", "issued", "issued_by", "expires", "status"),
    _rows,
    identity=("token",),
    about=(("token", "token"),),
    statuses=("valid", "expired", "revoked"),
    key="a token's id",
    access=STAFF_ONLY,
)
