"""Changes to a charge or to how it is worked out: recommended, reviewed, and approved or rejected."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Any, Literal

from clearledger.domain.events import Entry, Event, subject
from clearledger.domain.intraday.rules import IntradayRule
from clearledger.domain.refusal import Code, Refusal
from clearledger.domain.values.model import Instant
from clearledger.domain.values.money import Money
from clearledger.domain.values.numbers import LARGEST
from clearledger.domain.values.times import Month, clock_text
from clearledger.domain.values.wording import count, listing
from clearledger.domain.working import Step, step

# Rule 601(i)(3).
DecreaseGround = Literal["business-reduction", "account-termination", "position-transfer", "protective-measures"]
# The parameters that an override can change and that bear on the charge. The others move only the thresholds.
_CHARGE_PARAMETERS = ("charge_window", "lookback_months", "lookback_days")


class OverrideEvent(Event):
    override: str
    members: tuple[str, ...]
    """The members affected. If it is empty, all are."""

    @property
    def stream(self) -> str:
        return f"override/{self.override}"

    def subjects(self) -> list[str]:
        return [subject("member", member) for member in self.members]


class ChargeRecommended(OverrideEvent):
    kind = "override.charge-recommended"
    month: Month
    charges: dict[str, Money]
    """The recommended charge for each account."""
    ground: DecreaseGround | None

    def subjects(self) -> list[str]:
        return [*super().subjects(), *(subject("account", account) for account in self.charges)]

    @property
    def change(self) -> str:
        accounts = list(self.charges)
        whose = accounts[0] if len(accounts) == 1 else count(len(accounts), "account")
        ground = f" ({self.ground})" if self.ground else ""
        return f"charge of {Money.total(self.charges.values())} on {whose} for {self.month}{ground}"

    def describe(self) -> str:
        return f"{self.override} recommended: {self.change}"


class ParametersRecommended(OverrideEvent):
    kind = "override.parameters-recommended"
    month: Month
    parameters: dict[str, Any]
    """The new values, in the form that the rulebook uses."""
    ground: DecreaseGround | None = None
    """It lets a change for some members take a charge below the general rule's."""

    @property
    def change(self) -> str:
        settings = []
        for name, value in self.parameters.items():
            text = "–".join(value) if isinstance(value, list) else value
            settings.append(f"{name} {text}")
        whom = listing(self.members, most=5) or "all members"
        change = f"{listing(settings)} for {whom} from {self.month}"
        if self.ground:
            change += f" ({self.ground})"
        return change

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
        for entry in self.entries:
            if isinstance(entry.event, kind):
                return entry
        return None

    @property
    def since(self) -> datetime | None:
        for entry in self.entries:
            if isinstance(entry.event, OverrideApproved):
                return entry.event.since
        return None

    def applies_at(self, time: datetime) -> bool:
        return self.since is not None and self.since <= time

    @property
    def status(self) -> str:
        if self.step_of(OverrideRejected):
            return "rejected"
        if self.step_of(OverrideApproved):
            return "approved"
        if self.step_of(OverrideReviewed):
            return "escalated"
        return "recommended"

    @property
    def awaits_notice(self) -> bool:
        changes_method = isinstance(self.recommended, ParametersRecommended)
        return changes_method and self.status == "approved" and not self.step_of(RiskCommitteeNotified)

    def working(self, value: object = None) -> Step:
        chain = []
        for entry in self.entries:
            envelope = entry.envelope
            label = f"{entry.event.describe()}, by {envelope.actor} at {clock_text(envelope.known)}"
            if envelope.reason:
                label += f": {envelope.reason}"
            chain.append(step(label, positions=[entry.position]))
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
    """The approved overrides, in the order in which they were approved."""
    approved = []
    for override in overrides:
        approval = override.step_of(OverrideApproved)
        if approval:
            approved.append((approval.position, override))
    approved.sort(key=lambda pair: pair[0])
    return [override for _, override in approved]


def amended(rule: IntradayRule, changes: Iterable[ParametersRecommended]) -> IntradayRule:
    parameters = rule.model_dump(mode="json")
    for change in changes:
        parameters |= change.parameters
    return IntradayRule(**parameters, position=rule.position)


def general_rule(rule: IntradayRule, changes: Iterable[ParametersRecommended]) -> IntradayRule:
    """The rulebook's rule, with the changes that are for all members."""
    return amended(rule, (change for change in changes if not change.members))


def floor_rules(rule: IntradayRule, changes: Sequence[ParametersRecommended]) -> dict[str, IntradayRule]:
    """Rule 601(i)(3): the rules whose least charge is the floor for a member with these changes, by description.

    A ground covers only the values that were approved with it, and only while no later change has replaced them.
    There is no floor if every departure from the general rule's charge has a ground.
    """
    own = amended(rule, changes)
    general = general_rule(rule, changes)
    grounded = general
    for change in changes:
        if change.members and change.ground:
            with_change = amended(rule, [change])
            kept = [name for name in change.parameters if getattr(with_change, name) == getattr(own, name)]
            grounded = grounded.model_copy(update={name: getattr(own, name) for name in kept})
    if _same_charge(own, general) or _same_charge(own, grounded):
        return {}
    floors = {"the general rule": general}
    if not _same_charge(grounded, general):
        floors["the changes that have a ground"] = grounded
    return floors


def _same_charge(first: IntradayRule, second: IntradayRule) -> bool:
    return all(getattr(first, name) == getattr(second, name) for name in charge_parameters(first))


def charge_parameters(rule: IntradayRule) -> list[str]:
    """With a formula, they include the parameters that it names."""
    formula = rule.formula_at("charge_formula")
    named = [name for name in formula.names if name in formula.parameters] if formula else []
    return [*_CHARGE_PARAMETERS, *named]


def require_charges_in_range(recommended: ChargeRecommended) -> None:
    """A charge that comes from a factor has the same limit as one that is typed."""
    limit = Money(LARGEST * 100)
    for account, charge in recommended.charges.items():
        if charge >= limit:
            cause = f"Rule 601(i)(3): a charge of {charge} on {account} is too large. It must be under {limit}."
            raise Refusal(Code.BAD_VALUE, cause, "Recommend a smaller factor, or give the charge with --amount.")


def charge_in_force(calculated: int, recommended: ChargeRecommended, account: str) -> int:
    """Rule 601(i)(3): with no ground, an override never holds a charge below one calculated later."""
    cents = int(recommended.charges[account].cents)
    return cents if recommended.ground else max(calculated, cents)
