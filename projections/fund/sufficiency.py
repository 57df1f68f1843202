"""Gathers the facts for the 75% test of Rule 609(a)(5)."""

from dataclasses import dataclass
from datetime import date, datetime
from functools import cached_property

from clearledger.domain.calls.amounts import sufficiency_breaches
from clearledger.domain.calls.events import SufficiencyTested
from clearledger.domain.calls.rules import CallsRule
from clearledger.domain.events import Entry
from clearledger.domain.values.money import Money
from clearledger.domain.values.times import end_of
from clearledger.domain.working import Figure
from clearledger.projections.facts import Facts
from clearledger.projections.fund.balances import total_deficits
from clearledger.projections.fund.size import require_size_in_force, size_in_force, sufficiency_on
from clearledger.projections.log import Log


@dataclass
class SufficiencyTester:
    facts: Facts
    day: date

    @cached_property
    def rule(self) -> CallsRule:
        return self.facts.rules.on(CallsRule, self.day)

    def findings(self, fund: Money, deficits: Money) -> dict[str, Figure]:
        """Each group's breach."""
        stress = sufficiency_on(self.facts.log, self.day, "609(a)(5)")
        return sufficiency_breaches(stress, fund, deficits, self.rule)

    def amounts(self, fund: Money, deficits: Money) -> dict[str, Money]:
        return {group: found.amount for group, found in self.findings(fund, deficits).items()}

    def decision(self, now: datetime) -> SufficiencyTested:
        fund, deficits = self.fund_and_deficits(now)
        return SufficiencyTested(
            basis=self.facts.log.position,
            rule=self.rule.version,
            date=self.day,
            fund=fund,
            deficits=deficits,
            amounts=self.amounts(fund, deficits),
        )

    def fund_and_deficits(self, now: datetime) -> tuple[Money, Money]:
        """As they stand; or as they stood that day, once a later month is in force."""
        log = self.facts.log
        size = require_size_in_force(log, end_of(self.day), "609(a)(5)")
        current = size_in_force(log, now)
        time = now if current and current.month == size.month else end_of(self.day)
        return size.at(time).amount, total_deficits(log, time)


def standing_test(log: Log, day: date) -> Entry[SufficiencyTested] | None:
    return log.latest(SufficiencyTested, stream=f"sufficiency/{day}")


def still_holds(facts: Facts, test: SufficiencyTested) -> bool:
    """Whether these stress results give the same breaches, against the fund that the test used."""
    return SufficiencyTester(facts, test.date).amounts(test.fund, test.deficits) == test.amounts
