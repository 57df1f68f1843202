"""What an officer asks to have determined, and what that does to one class."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from datetime import date
from fractions import Fraction
from typing import Literal, NamedTuple, get_args

from clearledger.domain.contracts.actions import CorporateAction, Method, per_share
from clearledger.domain.contracts.deliverable import Deliverable
from clearledger.domain.contracts.terms import Terms
from clearledger.domain.values.model import Day, Model, Ratio

# An action changes terms on its ex-date, and may again: the next day, if it was announced too late to cut strikes;
# when a fraction is priced; when a cash value is fixed; and when what it distributed expires.
Stage = Literal["ex-date", "next-day", "fraction", "value", "expiry"]

# Whether every price in the class would stay above zero after a cut of so much.
StrikeStaysPositive = Callable[[Fraction], bool]

# Rule 2801(b)(i) to (v).
FACTORS = {
    "fairness": "fairness to both sides",
    "orderly-market": "an orderly market",
    "consistency": "consistency with past practice",
    "settlement": "efficient settlement",
    "coordination": "coordination with other clearing agencies",
}


class RulingKey(NamedTuple):
    action: str
    stage: Stage = "ex-date"
    security: str | None = None


class Choices(Model):
    """The officer's own determinations, which override the announcement."""

    ordinary: bool | None = None
    method: Method | None = None
    root: str | None = None
    roots: tuple[tuple[str, str], ...] | None = None
    maturity: Day | None = None
    share_price: Ratio | None = None
    factors: tuple[str, ...] | None = None


class OwnTerms(Model):
    """An exception to the general rule. With no terms, it is a determination not to adjust."""

    scope: tuple[str, ...]
    """Roots and option symbols, as they stood before the action. Empty means every class that it reaches."""
    factors: tuple[str, ...]
    reason: str
    deliverable: Deliverable | None = None
    underlying: str | None = None
    multiplier: Ratio | None = None
    contracts: int | None = None
    divisor: Ratio | None = None
    cut: Ratio | None = None
    expiration: Day | None = None
    root: str | None = None


class Ruling(Model):
    announcement: CorporateAction
    choices: Choices = Choices.model_construct()
    exceptions: tuple[OwnTerms, ...] = ()
    stage: Stage = "ex-date"
    effective: Day
    sequence: int
    """Orders the rulings that share a date. It is kept when a ruling is made again."""
    security: str | None = None
    """For a later stage: which of the action's securities it is about."""
    price: Ratio | None = None

    def __str__(self) -> str:
        at = "" if self.price is None else f" at {per_share(self.price)}"
        lead = {
            "ex-date": "",
            "next-day": "Second step of the ",
            "fraction": f"Fraction priced{at} after the ",
            "value": f"{self.security or 'Cash'} fixed{at} after the ",
            "expiry": f"Expiry of {self.security}{at} after the ",
        }
        return f"{lead[self.stage]}{self.announcement}"

    @property
    def key(self) -> RulingKey:
        return RulingKey(self.announcement.action, self.stage, self.security)

    @property
    def order(self) -> tuple[date, bool, int, int, str]:
        """The key that sorts rulings as they apply. The second step of a late dividend comes first on its day."""
        rank = get_args(Stage).index(self.stage)
        return self.effective, self.stage != "next-day", self.sequence, rank, self.security or ""

    def on(self, ticker: str) -> "Ruling":
        """A copy of the ruling whose underlying is spelt as a particular class spells it."""
        return self.model_copy(update={"announcement": self.announcement.model_copy(update={"underlying": ticker})})

    @property
    def action(self) -> CorporateAction:
        """The announcement, with the method and maturity that the officer chose in place of its own."""
        chosen = self.choices.model_dump(include={"method", "maturity"}, exclude_none=True)
        return self.announcement.model_copy(update=chosen)


@dataclass(frozen=True)
class Change:
    """What a ruling does to one class. The new price of each series is its old one × `scale` − `cut`."""

    clause: str
    note: str
    deliverable: Deliverable | None = None
    """None means that there is no adjustment."""
    multiplier: Fraction | None = None
    contracts: int = 1
    scale: Fraction = Fraction(1)
    cut: Fraction = Fraction(0)
    keeps_root: bool = False
    """Whether a standard class stays standard, and so takes no digit."""
    root: str | None = None
    """The root that an officer named, if any."""
    joins: Terms | None = None
    """In a consolidation, the class that this one becomes part of."""
    interest: str | None = None
    final_price: Fraction | None = None
    ends: date | None = None

    def citing(self, paragraph: str, remark: str) -> "Change":
        return replace(self, clause=f"{self.clause}, {paragraph}", note=f"{self.note}; {remark}")
