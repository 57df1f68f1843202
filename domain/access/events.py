"""The opening of a ledger, and changes to who holds which role."""

from clearledger.domain.access.roles import Role
from clearledger.domain.events import Event, subject
from clearledger.domain.values.model import Day, Instant
from clearledger.domain.values.times import clock_text


class LedgerOpened(Event):
    kind = "ledger.opened"
    ledger_id: str
    backfill_from: Day | None

    @property
    def stream(self) -> str:
        return "ledger"

    def describe(self) -> str:
        return "Ledger opened" + (f" for history from {self.backfill_from}" if self.backfill_from else "")


class RoleGranted(Event):
    kind = "user.granted"
    read_often = True
    user: str
    role: Role
    member: str | None = None
    """For the role `member`: whose user this is."""

    @property
    def stream(self) -> str:
        return f"user/{self.user}"

    def subjects(self) -> list[str]:
        return [subject("user", self.user)]

    def describe(self) -> str:
        return f"{self.user} granted the role {self.role}" + (f" of {self.member}" if self.member else "")


class RoleRevoked(RoleGranted):
    kind = "user.revoked"

    def describe(self) -> str:
        return f"{self.user} no longer holds the role {self.role}"


class _AboutToken(Event):
    token: str
    """Its public id."""
    user: str

    @property
    def stream(self) -> str:
        return f"token/{self.token}"

    def subjects(self) -> list[str]:
        return [subject("user", self.user)]


class TokenIssued(_AboutToken):
    kind = "user.token-issued"
    digest: str
    expires: Instant

    def describe(self) -> str:
        return f"Token {self.token} issued to {self.user}, until {clock_text(self.expires)}"


class TokenRevoked(_AboutToken):
    kind = "user.token-revoked"

    def describe(self) -> str:
        return f"Token {self.token} of {self.user} revoked"
