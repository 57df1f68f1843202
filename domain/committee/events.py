"""Who sits on the Securities Committee, and what it and its panels decide."""

from datetime import datetime
from typing import Literal

from clearledger.domain.committee.voting import CHAIRMAN, Vote
from clearledger.domain.contracts.events import symbol_subject
from clearledger.domain.events import Event
from clearledger.domain.values.model import Day
from clearledger.domain.values.times import start_of
from clearledger.domain.values.wording import listing

Conflict = Literal["member", "position"]


class _DatedEvent(Event):
    date: Day

    def takes_effect(self) -> datetime:
        return start_of(self.date)


class SeatChanged(_DatedEvent):
    kind = "committee.seat-changed"
    seat: str
    """The name of an exchange, or CHAIRMAN for the Executive Chairman's seat."""
    person: str | None

    @property
    def stream(self) -> str:
        return f"seat/{self.seat}"

    def describe(self) -> str:
        if not self.person:
            return f"{self.seat} leaves the Securities Committee on {self.date}"
        office = "is Executive Chairman" if self.seat == CHAIRMAN else f"represents {self.seat}"
        return f"{self.person} {office} on the Securities Committee from {self.date}"


class ConflictDeclared(_DatedEvent):
    kind = "committee.conflict-declared"
    person: str
    conflict: Conflict
    root: str | None
    ended: bool

    @property
    def stream(self) -> str:
        return f"conflict/{self.person.casefold()}/{self.root or ''}"

    def describe(self) -> str:
        what = f"holds a position in {self.root}" if self.root else "is, or works for, an exchange or clearing member"
        status = "no longer so" if self.ended else "declared"
        return f"From {self.date} it is {status} that {self.person} {what}"


class PolicyDecided(_DatedEvent):
    """A statement of policy. The Committee votes on one for options. One for futures has no vote."""

    kind = "committee.policy-decided"
    statement: str
    text: str
    applies_to: tuple[str, ...]
    """The types of action and the kinds of contract that it covers."""
    replaces: str | None
    vote: Vote | None

    @property
    def stream(self) -> str:
        return f"policy/{self.statement}"

    @property
    def adopted(self) -> bool:
        return self.vote is None or self.vote.carried

    def describe(self) -> str:
        result = "adopted" if self.adopted else "not adopted"
        how = f"by the Securities Committee, {self.vote}" if self.vote else "for futures"
        return f"Statement {self.statement} on {listing(self.applies_to)} {result} {how}"


class PanelDecided(_DatedEvent):
    kind = "committee.panel-decided"
    panel: str
    root: str
    proposal: str
    vote: Vote

    @property
    def stream(self) -> str:
        return f"panel/{self.panel}"

    def subjects(self) -> list[str]:
        return [symbol_subject(self.root)]

    def describe(self) -> str:
        result = "determined" if self.vote.carried else "did not determine"
        return f"Panel {self.panel} on {self.root} {result}, {self.vote}: {self.proposal}"
