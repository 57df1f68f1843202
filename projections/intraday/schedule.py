"""The charges and thresholds in force at a time: the month's decision, with approved overrides on top."""

from collections.abc import Container
from dataclasses import dataclass, field
from datetime import datetime

from clearledger.domain.events import Entry
from clearledger.domain.intraday.by_member import member_groups, member_increases
from clearledger.domain.intraday.charge import FIGURES
from clearledger.domain.intraday.events import ChargesChanged, ChargesSet
from clearledger.domain.intraday.monitoring import Limits, Thresholds
from clearledger.domain.intraday.overrides import (
    ChargeRecommended,
    Override,
    OverrideApproved,
    charge_in_force,
    in_approval_order,
)
from clearledger.domain.intraday.snapshots import Snapshot
from clearledger.domain.refusal import Code, Refusal
from clearledger.domain.values.arrays import np
from clearledger.domain.values.columns import ABSENT, Flags, Integers
from clearledger.domain.values.times import Month
from clearledger.projections.facts import Facts
from clearledger.projections.intraday.charges import Charger, rests_on_last_month
from clearledger.projections.intraday.overrides import overrides
from clearledger.projections.restater import with_restated

_MOST_CENTS = 2**63 - 1


@dataclass(frozen=True)
class EffectiveCharges:
    """Arrays are by account number. An account that the decision does not cover has zeros."""

    decision: Entry[ChargesSet]
    calculated: Integers
    days: Integers
    overrides: dict[str, list[Override]]
    """The overrides of each account. The last one sets its charge."""
    too_large: list[str]
    """The accounts whose charge is too large to work with. An earlier release could approve one."""
    _limits: Limits
    groups: Integers | None = None
    """Given where each member has one threshold."""

    @property
    def thresholds(self) -> Thresholds:
        return self._limits

    @property
    def limits(self) -> Limits:
        """For a reader of every account's charge."""
        return self.limits_for(self.too_large)

    def compared(self, snapshot: Snapshot, monitored: Flags) -> Integers:
        """What is set against each account's threshold.

        Under a member's threshold that is the member's increase, but only for an account that is above its own charge.
        """
        if self.groups is None:
            return snapshot.increases
        totals = member_increases(snapshot, self.groups, monitored)
        return np.where(snapshot.increases > self._limits.charge, totals, ABSENT)

    def differs_from(self, other: "EffectiveCharges") -> Flags:
        """Flags the accounts for which any figure differs, or else the month."""
        ours, theirs = ([each.calculated, each.days, *vars(each._limits).values()] for each in (self, other))
        differs: Flags = np.any(np.array(ours) != np.array(theirs), axis=0)
        return differs | (self.decision.event.month != other.decision.event.month)

    def limits_for(self, accounts: Container[str]) -> Limits:
        """For a reader of only these accounts' charges. It refuses if one of them is too large."""
        for account in self.too_large:
            if account in accounts:
                raise _too_large(self.overrides[account][-1], account)
        return self._limits


def facts_for_restating(facts: Facts) -> Facts:
    """Where a formula uses last month's figures, those are restated first."""
    if not rests_on_last_month(facts):
        return facts
    return with_restated(facts, ChargesSet)


def approved_charges(facts: Facts, month: Month) -> list[tuple[Override, ChargeRecommended]]:
    return [
        (each, each.recommended)
        for each in in_approval_order(overrides(facts.log).values())
        if isinstance(each.recommended, ChargeRecommended) and each.recommended.month == month
    ]


def _too_large(override: Override, account: str) -> Refusal:
    (position,) = [entry.position for entry in override.entries if isinstance(entry.event, OverrideApproved)]
    return Refusal(
        Code.BAD_VALUE,
        f"Rule 601(i)(3): override {override.id} gives {account} a charge that is too large to work with.",
        f"Take it back with `clearledger retract --position {position} --reason ...`, "
        "or replace it with a new override.",
    )


@dataclass
class Schedule:
    """One month's decision, and the changes within it."""

    facts: Facts
    decisions: list[Entry[ChargesSet]]
    approved: list[tuple[Override, ChargeRecommended]]
    restated: bool
    _known: dict[tuple[int, int], EffectiveCharges] = field(default_factory=dict)

    @classmethod
    def in_force(cls, facts: Facts, time: datetime, restated: bool = False) -> "Schedule | None":
        monthly = facts.log.latest(ChargesSet, until=time)
        if not monthly:
            return None
        changes = [
            e for e in facts.log.select(ChargesChanged, stream=monthly.event.stream) if e.position > monthly.position
        ]
        return cls(facts, [monthly, *changes], approved_charges(facts, monthly.event.month), restated)

    @property
    def start(self) -> datetime:
        return self.decisions[0].event.since

    def at(self, time: datetime) -> EffectiveCharges:
        decision = next((each for each in reversed(self.decisions) if each.event.since <= time), self.decisions[0])
        approved = [(each, recommended) for each, recommended in self.approved if each.applies_at(time)]
        key = decision.position, len(approved)
        if key not in self._known:
            self._known[key] = self._standing(decision, approved)
        return self._known[key]

    def _standing(
        self, decision: Entry[ChargesSet], approved: list[tuple[Override, ChargeRecommended]]
    ) -> EffectiveCharges:
        event = decision.event
        if self.restated:
            event = Charger.for_decision(facts_for_restating(self.facts), event, restated=True).decision(ChargesSet)
        columns = event.columns
        numbers = columns.integers("number")
        figures = {}
        for name in FIGURES:
            figures[name] = np.zeros(len(self.facts.accounts), np.int64)
            figures[name][numbers] = columns.integers(name)
        calculated = figures["charge"].copy()
        days = figures.pop("days")
        by_account: dict[str, list[Override]] = {}
        charges: dict[str, int] = {}
        for override, recommended in approved:
            for account in recommended.charges:
                number = self.facts.accounts.by_id[account].number
                charges[account] = charge_in_force(int(calculated[number]), recommended, account)
                by_account.setdefault(account, []).append(override)
        too_large = []
        for account, cents in charges.items():
            if cents > _MOST_CENTS:
                too_large.append(account)
            else:
                figures["charge"][self.facts.accounts.by_id[account].number] = cents
        groups = member_groups(len(days), numbers.tolist(), columns.texts("member")) if event.per_member else None
        return EffectiveCharges(decision, calculated, days, by_account, too_large, Limits(**figures), groups)
