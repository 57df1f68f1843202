"""Gathers the facts for the 75% test of Rule 609(a)(5)."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date, datetime
from functools import cached_property, partial

from clearledger.domain.calls.amounts import sufficiency_breaches
from clearledger.domain.calls.events import Place, SufficiencyTested
from clearledger.domain.calls.rules import CallsRule
from clearledger.domain.events import Entry
from clearledger.domain.fund.allocation_events import DepositsRecorded
from clearledger.domain.fund.deficits import total_deficit
from clearledger.domain.values.money import Money
from clearledger.domain.working import Figure, figure
from clearledger.projections.facts import Facts
from clearledger.projections.fund.allocation import Allocator, allocation_in_force, allocation_of
from clearledger.projections.fund.balances import recent_histories
from clearledger.projections.fund.size import require_size_in_force, size_of, sufficiency_on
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
        """Tests against the fund in force now. A date that has been tested before keeps its place."""
        log = self.facts.log
        standing = standing_test(log, self.day)
        if standing:
            return self.at(place_of(log, standing))
        month = require_size_in_force(log, now, "609(a)(5)").month
        return self.at(Place(month=month, time=now, position=log.position))

    def at(self, place: Place) -> SufficiencyTested:
        fund = _fund_at(self.facts.log, place)
        return self.against(fund, self._deficits(place, fund), place)

    def against(self, fund: Money, deficits: Money, place: Place | None) -> SufficiencyTested:
        return SufficiencyTested(
            basis=self.facts.log.position,
            rule=self.rule.version,
            date=self.day,
            fund=fund,
            deficits=deficits,
            place=place,
            amounts=self.amounts(fund, deficits),
        )

    def _deficits(self, place: Place, fund: Money) -> Money:
        log = self.facts.log
        if not log.latest(DepositsRecorded, until=place.time):
            return Money.ZERO
        required = self._contributions(place, fund)
        histories = recent_histories(log, required, place.time, place.time, partial(_was_held_at, place))
        return total_deficit(required, histories)

    def _contributions(self, place: Place, fund: Money) -> Mapping[str, Money]:
        """Those of the month that was allocated at the place, as that month has since been repaired."""
        log = self.facts.log
        then = allocation_in_force(log.at(place.position), place.time)
        if not then:
            return {}
        now = allocation_of(log, then.event.month, place.time) or allocation_in_force(log, place.time)
        if not now:
            return {}
        period = now.event.period_at(place.time)
        if now.event.month != place.month or period.fund == fund:
            return period.contributions
        if now.position == then.position and _fund_at(log.at(place.position), place) == fund:
            # Nothing has been repaired: the fund had been sized again, and not yet allocated.
            return period.contributions
        # The fund was raised later in the same instant, or an increase before the place has been decided again.
        allocator = Allocator.for_month(self.facts, place.month, now.event.measured_at)
        result, _ = allocator.at(place.time, figure("The fund that was tested", fund))
        return {member: result.of(member) for member in result.members}


def _fund_at(log: Log, place: Place) -> Money:
    return size_of(log, place.month, "609(a)(5)").before_test(None, place.time, place.position)


def _was_held_at(place: Place, deposit: Entry[DepositsRecorded]) -> bool:
    """A balance from the test's own instant that was recorded after the test came later, unless it is a correction."""
    if deposit.position <= place.position or deposit.event.time < place.time:
        return True
    return deposit.envelope.reason is not None


def place_of(log: Log, test: Entry[SufficiencyTested]) -> Place:
    if test.event.place:
        return test.event.place
    time = test.envelope.known
    month = require_size_in_force(log.at(test.event.basis), time, "609(a)(5)").month
    return Place(month=month, time=time, position=test.event.basis)


def standing_test(log: Log, day: date) -> Entry[SufficiencyTested] | None:
    return log.latest(SufficiencyTested, stream=f"sufficiency/{day}")


def still_holds(facts: Facts, test: SufficiencyTested) -> bool:
    """Whether these stress results give the same breaches, against the fund that the test used."""
    return SufficiencyTester(facts, test.date).amounts(test.fund, test.deficits) == test.amounts
