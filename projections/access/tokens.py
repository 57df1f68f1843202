"""Bearer tokens, and who calls with one."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime

from clearledger.domain.access.events import TokenIssued, TokenRevoked
from clearledger.domain.access.roles import Role
from clearledger.domain.clock.redating import Redating
from clearledger.domain.events import Event, subject
from clearledger.domain.values.times import ONE_DAY
from clearledger.projections.access.users import grants
from clearledger.projections.facts import Facts
from clearledger.projections.log import Log
from clearledger.projections.moment import Moment
from clearledger.projections.schema import TEXT, TIME, Schema
from clearledger.projections.view import STAFF_ONLY, Filters, Row, View


@dataclass(frozen=True)
class Caller:
    user: str
    roles: frozenset[Role]
    member: str | None
    """The member whose figures they may see. It is set only for a user whose one role is `member`."""
    token: str | None = None
    """The id of the token that they came with."""


def caller_named(log: Log, user: str, token: str | None = None) -> Caller:
    held = {role: entry.event.member for (_, role), entry in grants(log, user).items()}
    member = held[Role.MEMBER] if held.keys() == {Role.MEMBER} else None
    return Caller(user, frozenset(held), member, token)


def token_in_force(log: Log, token: str, now: datetime) -> TokenIssued | None:
    issued = log.latest(TokenIssued, stream=f"token/{token}")
    if not issued or issued.event.expires <= now or log.latest(TokenRevoked, stream=issued.event.stream):
        return None
    return issued.event


def tokens_of(log: Log, user: str) -> list[TokenIssued]:
    return [entry.event for entry in log.select(TokenIssued, subjects=[subject("user", user)])]


def administrators_with_tokens(log: Log, now: datetime) -> list[str]:
    administrators = [user for user, role in grants(log) if role == Role.ADMINISTRATOR]
    return [
        user for user in administrators if any(token_in_force(log, each.token, now) for each in tokens_of(log, user))
    ]


def redate_token(facts: Facts, event: Event, redating: Redating) -> Event:
    """A token whose whole days were counted from the false time has them counted from the true one."""
    if not isinstance(event, TokenIssued):
        return event
    life = event.expires - redating.false
    if life.days < 1 or life % ONE_DAY:
        return event
    return event.model_copy(update={"expires": redating.true + life})


def _rows(moment: Moment, _: Filters) -> Iterator[Row]:
    time = moment.as_of
    if moment.clock and time == moment.known_at:
        # The server goes by the real clock, even while the ledger is ahead of it.
        time = moment.clock
    revoked = {entry.event.token for entry in moment.log.select(TokenRevoked, until=moment.as_of)}
    for entry in moment.log.select(TokenIssued, until=moment.as_of):
        token = entry.event
        if token.token in revoked:
            status = "revoked"
        elif token.expires <= time:
            status = "expired"
        else:
            status = "valid"
        yield {
            "token": token.token,
            "user": token.user,
            "expires": token.expires,
            "status": status,
            "issued": entry.envelope.known,
            "issued_by": entry.envelope.actor,
        }


TOKENS = View(
    "tokens",
    "The ids of the bearer tokens issued so far. A token itself is never stored.",
    Schema.of(token=TEXT, user=TEXT, issued=TIME, issued_by=TEXT, expires=TIME, status=TEXT),
    _rows,
    identity=("token",),
    about=(("token", "token"),),
    statuses=("valid", "expired", "revoked"),
    key="a token's id",
    access=STAFF_ONLY,
)
