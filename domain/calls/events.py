"""One lifecycle for every kind of margin call: breach, decision, payment, release."""

from datetime import datetime
from typing import Literal, Self

from clearledger.domain.events import Decision, Event, subject
from clearledger.domain.values.model import Day, Instant, Model
from clearledger.domain.values.money import Money
from clearledger.domain.values.times import Month, clock_text, start_of
from clearledger.domain.values.wording import count

BreachKind = Literal["intraday-risk", "sufficiency", "revaluation", "extended-hours", "required-cash", "discretionary"]
Paragraph = Literal["1", "2", "3", "4"]
DeclineGround = Literal[
    "offsetting-gains",
    "collateral-movement",
    "corporate-action",
    "position-transfer",
    "larger-loss-call",
    "systemic",
    "other",
]

CLAUSES: dict[BreachKind, str] = {
    "intraday-risk": "609(a)(2)",
    "sufficiency": "609(a)(5)",
    "revaluation": "609(a)(1), (3)",
    "extended-hours": "609(a)(1), (2)",
    "required-cash": "609(b)",
}


def breach_stream(breach: str) -> str:
    return f"breach/{breach}"


def breach_of_stream(stream: str) -> str:
    return stream.removeprefix(breach_stream(""))


def call_id(breach: str, number: int = 1) -> str:
    """A call is named after its breach. Further calls on one breach are numbered from 2."""
    return f"C-{breach}" if number == 1 else f"C-{breach}-{number}"


class Party(Model):
    """Who a breach is against: a group with its members at the time, or an account with its one member."""

    group: str | None = None
    account: str | None = None
    members: tuple[str, ...]
    former: tuple[str, ...] = ()
    """Members that have left the group or merged into it. Their parts of standing calls still count for it."""

    def __str__(self) -> str:
        return f"account {self.account}" if self.account else f"group {self.group}"

    @property
    def subject(self) -> str:
        return subject("account", self.account) if self.account else subject("group", self.group)

    @property
    def pool_subjects(self) -> list[str]:
        """The index subjects of the calls that may count towards this party's breaches."""
        if self.account:
            return [self.subject]
        return [subject("member", member) for member in (*self.members, *self.former)]


class CaseEvent(Event):
    breach: str
    party: Party

    @property
    def stream(self) -> str:
        return breach_stream(self.breach)

    def subjects(self) -> list[str]:
        members = (subject("member", member) for member in self.party.members)
        return [subject("breach", self.breach), self.party.subject, *members]


class Forecast(Model):
    """The inputs of Rule 609(b)."""

    settles: Day
    obligation: Money
    dollar_margin: Money
    liquidity: Money
    funding_days: int


class Observed(Model):
    """The inputs of an intraday-risk breach."""

    increase: Money
    charge: Money
    threshold: Money


class Loss(Model):
    """The inputs of a revaluation or extended-hours breach."""

    amount: Money
    risk_charges: Money
    member_result: Money | None
    """The member's overall gain or loss. It is given only for extended hours."""


class Place(Model):
    """Where a test was first run: the month whose fund was in force, the time, and the end of the log."""

    month: Month
    time: Instant
    position: int


class BreachRecorded(CaseEvent, Decision):
    """A finding. A call is an officer's decision on it."""

    kind = "breach.recorded"
    breach_kind: BreachKind
    time: Instant
    amount: Money
    pool: str | None = None
    """Of a party's calls in one pool the largest stands, never the sum, so a later one only tops up."""
    minimum: Money = Money.ZERO
    """No call is issued for less than this."""
    observed: Observed | None = None
    loss: Loss | None = None
    forecast: Forecast | None = None
    paragraph: Paragraph | None = None
    release_on: Day | None = None
    """The release date, if an officer has set one."""
    first_tested: Place | None = None
    """Given if a test that was decided again found it. The calls that have stood since then count towards it."""

    @property
    def clause(self) -> str:
        return f"609(a)({self.paragraph})" if self.paragraph else CLAUSES[self.breach_kind]

    def same_finding(self, other: "BreachRecorded") -> bool:
        occasion = {"breach": self.breach, "time": self.time, "first_tested": self.first_tested}
        return self.same_outcome(other.model_copy(update=occasion))

    def takes_effect(self) -> datetime:
        return self.time

    def describe(self) -> str:
        return f"{self.breach}: {self.breach_kind} breach of {self.amount} by {self.party}"


class BreachMonitored(BreachRecorded):
    """A breach at a snapshot other than noon. It needs no decision, so most queries can skip it."""

    kind = "breach.monitored"


class BreachSuperseded(CaseEvent):
    """Withdraws an undecided breach, because its test was run again and gave a different result."""

    kind = "breach.superseded"

    def describe(self) -> str:
        return f"{self.breach} superseded"


class CallDeclined(CaseEvent):
    kind = "call.declined"
    ground: DeclineGround | None

    def describe(self) -> str:
        return f"No call on {self.breach}"


class ProtectionRecommended(CallDeclined):
    kind = "call.protection-recommended"

    def describe(self) -> str:
        return f"Protective measures under Rule 307 recommended on {self.breach}, and no call"


class CallApproved(CaseEvent):
    kind = "call.approved"

    def describe(self) -> str:
        return f"A call on {self.breach} outside the standard window approved"


class CallEvent(CaseEvent):
    """An event about one of a breach's calls."""

    number: int = 1

    @property
    def call(self) -> str:
        return call_id(self.breach, self.number)


class CallIssued(CallEvent, Decision):
    kind = "call.issued"
    amount: Money
    parts: dict[str, Money]
    """Each member's part of the amount."""
    due: Instant
    release_on: Day | None
    fund_month: Month | None
    """If it is set, the call is released when a month after this one is sized."""

    def describe(self) -> str:
        return f"{self.call}: {self.amount} called from {self.party}, due {clock_text(self.due)}"


class CollateralLockedUp(CallIssued):
    kind = "call.locked-up"

    def describe(self) -> str:
        return f"{self.call}: {self.amount} of excess collateral locked up in {self.party}"


class CallPaid(CallEvent):
    kind = "call.paid"
    amount: Money
    reference: str | None
    paid_at: Instant | None = None
    """When the money arrived, if that was before it was recorded."""

    def takes_effect(self) -> datetime | None:
        return self.paid_at

    def describe(self) -> str:
        reference = f", reference {self.reference}" if self.reference else ""
        return f"{self.amount} paid on {self.call}{reference}"


class CallReleased(CallEvent):
    kind = "call.released"
    time: Instant
    cancelled: bool = False
    """Whether an officer ended the call before its ordinary release."""

    def takes_effect(self) -> datetime:
        return self.time

    def describe(self) -> str:
        if self.cancelled:
            return f"{self.call} cancelled and released"
        return f"{self.call} released"


class SufficiencyTested(Decision):
    """The 75% test of one stress date, whether or not it found a breach."""

    kind = "fund.tested"
    date: Day
    fund: Money
    deficits: Money
    place: Place | None = None
    """A test that is decided again keeps it. Method 1 recorded none."""
    amounts: dict[str, Money]
    """The amount of each group's breach."""

    def same_outcome(self, other: Self) -> bool:
        return super().same_outcome(other.model_copy(update={"place": self.place}))

    @property
    def stream(self) -> str:
        return f"sufficiency/{self.date}"

    def takes_effect(self) -> datetime:
        return start_of(self.date)

    def describe(self) -> str:
        found = count(len(self.amounts), "breach", "breaches") if self.amounts else "no breach"
        return f"Sufficiency tests of {self.date} against a fund of {self.fund}: {found}"


CALL_EVENTS: tuple[type[CaseEvent], ...] = CallIssued, CollateralLockedUp, CallPaid, CallReleased
OFFICERS_EVENTS: tuple[type[CaseEvent], ...] = *CALL_EVENTS, CallApproved, CallDeclined, ProtectionRecommended
CASE_EVENTS: tuple[type[CaseEvent], ...] = BreachRecorded, BreachMonitored, BreachSuperseded, *OFFICERS_EVENTS
