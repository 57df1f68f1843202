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
        if self.backfill_from:
            return f"Ledger opened for history from {self.backfill_from}"
        return "Ledger opened"


class RoleGranted(Event):
    kind = "user.granted"
    read_often = True
    user: str
    role: Role
    member: str | None = None
    """The member that the user acts for. It is given only with the role `member`."""

    @property
    def stream(self) -> str:
        return f"user/{self.user}"

    def subjects(self) -> list[str]:
        return [subject("user", self.user)]

    def describe(self) -> str:
        of_member = f" of {self.member}" if self.member else ""
        return f"{self.user} granted the role {self.role}{of_member}"


class RoleRevoked(RoleGranted):
    kind = "user.revoked"

    def describe(self) -> str:
        return f"{self.user} no longer holds the role {self.role}"


class _TokenEvent(Event):
    token: str
    """The token's public id, which is not its secret."""
    user: str

    @property
    def stream(self) -> str:
        return f"token/{self.token}"

    def subjects(self) -> list[str]:
        return [subject("user", self.user)]


class TokenIssued(_TokenEvent):
    kind = "user.token-issued"
    digest: str
    expires: Instant

    def describe(self) -> str:
        return f"Token {self.token} issued to {self.user}, until {clock_text(self.expires)}"


class TokenRevoked(_TokenEvent):
    kind = "user.token-revoked"

    def describe(self) -> str:
        return f"Token {self.token} of {self.user} revoked"


class SeparationChosen(Event):
    kind = "user.separation-chosen"
    enforced: bool

    @property
    def stream(self) -> str:
        return "ledger/separation"

    def describe(self) -> str:
        if self.enforced:
            return "The separation of duties is enforced"
        return "The separation of duties is reported, and not enforced"
