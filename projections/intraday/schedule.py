"""The charges and thresholds in force at a time: the month's decision, with approved overrides on top."""

from dataclasses import dataclass, field
from datetime import datetime

import numpy as np

from clearledger.domain.events import Entry
from clearledger.domain.intraday.charge import FIGURES
from clearledger.domain.intraday.events import ChargesChanged, ChargesSet
from clearledger.domain.intraday.monitoring import Limits
from clearledger.domain.intraday.overrides import ChargeRecommended, Override, charge_in_force, in_approval_order
from clearledger.domain.values.columns import Integers
from clearledger.projections.facts import Facts
from clearledger.projections.intraday.charges import Charger
from clearledger.projections.intraday.overrides import overrides


@dataclass(frozen=True)
class EffectiveCharges:
    """Arrays are by account number. An account that the decision does not cover has zeros."""

    decision: Entry[ChargesSet]
    calculated: Integers
    days: Integers
    limits: Limits
    overrides: dict[str, list[Override]]
    """The overrides of each account. The last one sets its charge."""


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
        approved = [
            (each, each.recommended)
            for each in in_approval_order(overrides(facts.log).values())
            if isinstance(each.recommended, ChargeRecommended) and each.recommended.month == monthly.event.month
        ]
        return cls(facts, [monthly, *changes], approved, restated)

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
            event = Charger.for_decision(self.facts, event, restated=True).decision(ChargesSet)
        columns = event.columns
        numbers = columns.integers("number")
        figures = {}
        for name in FIGURES:
            figures[name] = np.zeros(len(self.facts.accounts), np.int64)
            figures[name][numbers] = columns.integers(name)
        calculated = figures["charge"].copy()
        days = figures.pop("days")
        by_account: dict[str, list[Override]] = {}
        for override, recommended in approved:
            for account in recommended.charges:
                number = self.facts.accounts.by_id[account].number
                figures["charge"][number] = charge_in_force(int(calculated[number]), recommended, account)
                by_account.setdefault(account, []).append(override)
        return EffectiveCharges(decision, calculated, days, Limits(**figures), by_account)
