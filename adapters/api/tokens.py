"""Making and checking bearer tokens. A token is `cl_`, its public id, `_`, and 256 random bits."""

import re
from datetime import datetime
from hashlib import sha256
from secrets import compare_digest, token_hex

from clearledger.domain.access.events import TokenIssued
from clearledger.projections.access.tokens import token_in_force
from clearledger.projections.log import Log

_SHAPE = re.compile(r"cl_([0-9a-f]{12})_[0-9a-f]{64}")


def token_digest(secret: str) -> str:
    """A fast hash serves, as there is nothing in 256 random bits to guess."""
    return sha256(secret.encode()).hexdigest()


def new_token() -> tuple[str, str]:
    """Returns a new token's public id, and the whole token."""
    name = token_hex(6)
    return name, f"cl_{name}_{token_hex(32)}"


def authenticate(log: Log, secret: str, now: datetime) -> TokenIssued | None:
    """Returns the event that issued this token, or None if it is unknown, expired or revoked."""
    secret = secret.strip()
    found = _SHAPE.fullmatch(secret)
    if not found:
        return None
    issued = token_in_force(log, found[1], now)
    if issued and compare_digest(issued.digest, token_digest(secret)):
        return issued
    return None
