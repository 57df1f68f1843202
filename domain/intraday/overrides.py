"""Changes to a charge or to how it is worked out: recommended, reviewed, and approved or rejected."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import datetime
from typing import Any, Literal

from clearledger.domain.events import Entry, Event, subject
from clearledger.domain.intraday.rules import IntradayRule
from clearledger.domain.values.model import Instant
from clearledger.domain.values.money import Money
from clearledger.domain.values.times import Month, clock_text
from clearledger.domain.values.wording import count, listing
from clearledger.domain.working import Step, step

# Rule 601(i)(3).
DecreaseGround = Literal["business-reduction", "account-termination", "position-transfer", "protective-measures"]


class OverrideEvent(Event):
    override: str
    members: tuple[str, ...]
    """Those affected. Empty means all."""

    @property
    def stream(self) -> str:
        return f"override/{self.override}"

    def subjects(self) -> list[str]:
        return [subject("member", member) for member in self.members]


class ChargeRecommended(OverrideEvent):
    kind = "override.charge-recommended"
    month: Month
    charges: dict[str, Money]
    """By account."""
    ground: DecreaseGround | None

    def subjects(self) -> list[str]:
        return [*super().subjects(), *(subject("account", account) for account in self.charges)]

    @property
    def change(self) -> str:
        whose = next(iter(self.charges)) if len(self.charges) == 1 else count(len(self.charges), "account")
        ground = f" ({self.ground})" if self.ground else ""
        return f"charge of {Money.total(self.charges.values())} on {whose} for {self.month}{ground}"

    def describe(self) -> str:
        return f"{self.override} recommended: {self.change}"


class ParametersRecommended(OverrideEvent):
    kind = "override.parameters-recommended"
    month: Month
    parameters: dict[str, Any]
    """As the rulebook writes them."""

    @property
    def change(self) -> str:
        values = (f"{name} {'–'.join(v) if isinstance(v, list) else v}" for name, v in self.parameters.items())
        return f"{listing(values)} for {listing(self.members, most=5) or 'all members'} from {self.month}"

    def describe(self) -> str:
        return f"{self.override} recommended: {self.change}"


class OverrideReviewed(OverrideEvent):
    kind = "override.reviewed"

    def describe(self) -> str:
        return f"{self.override} reviewed by the Model Risk Working Group, and escalated"


class OverrideApproved(OverrideEvent):
    kind = "override.approved"
    since: Instant
    """When it starts to apply."""

    def describe(self) -> str:
        return f"{self.override} approved, in force from {clock_text(self.since)}"


class OverrideRejected(OverrideEvent):
    kind = "override.rejected"

    def describe(self) -> str:
        return f"{self.override} rejected"


class RiskCommitteeNotified(OverrideEvent):
    kind = "override.notified"

    def describe(self) -> str:
        return f"The Risk Committee was notified of {self.override}"


class ThresholdsReviewed(Event):
    kind = "intraday.annual-review"

    @property
    def stream(self) -> str:
        return "intraday/annual-review"

    def describe(self) -> str:
        return "Annual review of the thresholds, the calculation and the look-back"


@dataclass(frozen=True)
class Override:
    recommended: ChargeRecommended | ParametersRecommended
    entries: list[Entry[OverrideEvent]]
    """The whole chain, from the recommendation on."""

    @property
    def id(self) -> str:
        return self.recommended.override

    def step_of(self, kind: type[OverrideEvent]) -> Entry[OverrideEvent] | None:
        return next((entry for entry in self.entries if isinstance(entry.event, kind)), None)

    @property
    def since(self) -> datetime | None:
        return next((e.event.since for e in self.entries if isinstance(e.event, OverrideApproved)), None)

    def applies_at(self, time: datetime) -> bool:
        return self.since is not None and self.since <= time

    @property
    def status(self) -> str:
        stages = (OverrideRejected, "rejected"), (OverrideApproved, "approved"), (OverrideReviewed, "escalated")
        return next((name for kind, name in stages if self.step_of(kind)), "recommended")

    @property
    def awaits_notice(self) -> bool:
        changes_method = isinstance(self.recommended, ParametersRecommended)
        return changes_method and self.status == "approved" and not self.step_of(RiskCommitteeNotified)

    def working(self, value: object = None) -> Step:
        chain = (
            step(
                f"{entry.event.describe()}, by {entry.envelope.actor} at {clock_text(entry.envelope.known)}"
                + (f": {entry.envelope.reason}" if entry.envelope.reason else ""),
                positions=[entry.position],
            )
            for entry in self.entries
        )
        clause = "601(i)(3)" if isinstance(self.recommended, ChargeRecommended) else "601(i), Margin Policy"
        return step(f"Override {self.id}, {self.status}", value, *chain, clause=clause)


def fold_overrides(entries: Iterable[Entry[OverrideEvent]]) -> dict[str, Override]:
    overrides = {}
    for entry in entries:
        if isinstance(entry.event, ChargeRecommended | ParametersRecommended):
            overrides[entry.event.override] = Override(entry.event, [])
        overrides[entry.event.override].entries.append(entry)
    return overrides


def in_approval_order(overrides: Iterable[Override]) -> list[Override]:
    approvals = [(entry.position, each) for each in overrides if (entry := each.step_of(OverrideApproved))]
    return [each for _, each in sorted(approvals, key=lambda item: item[0])]


def amended(rule: IntradayRule, changes: Iterable[ParametersRecommended]) -> IntradayRule:
    parameters = rule.model_dump(mode="json")
    for change in changes:
        parameters |= change.parameters
    return IntradayRule(**parameters, position=rule.position)


def charge_in_force(calculated: int, recommended: ChargeRecommended, account: str) -> int:
    """Rule 601(i)(3): with no ground, an override never holds a charge below one calculated later."""
    cents = int(recommended.charges[account].cents)
    return cents if recommended.ground else max(calculated, cents)
