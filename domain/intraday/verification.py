"""FRM's judgment on a single snapshot value. The raw value stays on record."""

from datetime import date, datetime
from typing import Literal

from clearledger.domain.events import Event, subject
from clearledger.domain.values.model import Instant
from clearledger.domain.values.money import Money
from clearledger.domain.values.times import clock_text, day_of

Ground = Literal["corporate-action", "newly-listed-series", "partial-trade", "collateral-movement", "other"]


def verification_stream(day: date) -> str:
    return f"verification/{day}"


class ValueVerified(Event):
    """Excludes, corrects or restores one value. A later verification of the same account and time replaces it."""

    kind = "intraday.verified"
    account: str
    number: int
    member: str
    time: Instant
    raw: Money
    """The value judged. If that is itself corrected later, the judgment lapses."""
    ground: Ground | None
    """None withdraws the override, and the raw value counts again."""
    value: Money | None
    """None, with a ground, excludes the value."""

    @property
    def stream(self) -> str:
        return verification_stream(day_of(self.time))

    def takes_effect(self) -> datetime:
        return self.time

    def subjects(self) -> list[str]:
        return [subject("account", self.account), subject("member", self.member)]

    @property
    def action(self) -> str:
        if self.ground is None:
            return "restored to its raw value"
        if self.value is None:
            return f"excluded ({self.ground})"
        return f"corrected to {self.value} ({self.ground})"

    def describe(self) -> str:
        return f"{self.account} at {clock_text(self.time)} {self.action}"
