"""Gathers the facts for each kind of breach, and for the call on one."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from datetime import datetime

from clearledger.domain.calls.amounts import loss_breach, required_cash
from clearledger.domain.calls.call import Shortfalls, call_terms
from clearledger.domain.calls.case import Case
from clearledger.domain.calls.events import BreachRecorded, CallIssued, Forecast, Loss
from clearledger.domain.calls.rules import CallsRule
from clearledger.domain.values.times import day_of
from clearledger.domain.working import Figure, figure
from clearledger.projections.calls.cases import cases, party_as_now_known
from clearledger.projections.calls.hours import pool_of
from clearledger.projections.facts import Facts
from clearledger.projections.fund.daily import MeasuresOn, latest_shortfalls, measures_on
from clearledger.projections.fund.size import require_size_in_force
from clearledger.projections.fund.sufficiency import SufficiencyTester, place_of, standing_test
from clearledger.projections.intraday.review import Review
from clearledger.projections.methods import Worked
from clearledger.projections.restater import is_upheld


@dataclass(frozen=True)
class BreachFinder:
    """The calculation behind each kind of breach."""

    review: type[Review] = Review
    sufficiency: type[SufficiencyTester] = SufficiencyTester
    loss: Callable[[Loss, CallsRule], Figure] = loss_breach
    cash: Callable[[Forecast], Figure] = required_cash
    pool: Callable[[Facts, BreachRecorded], str | None] = pool_of

    def finding(self, facts: Facts, breach: BreachRecorded, restated: bool = False) -> Figure | None:
        """The breach worked out again on these facts. None if they show none."""
        day = day_of(breach.time)
        if breach.forecast:
            return self.cash(breach.forecast)
        if breach.loss:
            return self.loss(breach.loss, facts.rules.on(CallsRule, day))
        if breach.paragraph:
            return figure("The officer's finding", breach.amount, clause=breach.clause)
        if breach.observed:
            review = self.review.of(facts, day, breach.time, restated)
            return review.finding(breach.time, str(breach.party.account))
        test = standing_test(facts.log, day)
        if not test:
            return None
        findings = self.sufficiency(facts, day).findings(test.event.fund, test.event.deficits)
        return findings.get(str(breach.party.group))


def call_on(facts: Facts, case: Case, now: datetime, due: datetime | None = None) -> Worked[CallIssued]:
    """What a call on the breach would be now. `due` is a time that the officer has set."""
    breach = case.breach.event
    if breach.breach_kind == "extended-hours":
        # An earlier method may have recorded some of the night's breaches in another pool.
        night = pool_of(facts, breach)
        own = cases(facts.log, subjects=breach.party.pool_subjects, monitored=False)
        case = replace(case, pool=[each for each in own if pool_of(facts, each.breach.event) == night])
    return call_in_pool(facts, case, now, due)


def call_in_pool(
    facts: Facts, case: Case, now: datetime, due: datetime | None, read: MeasuresOn = measures_on
) -> Worked[CallIssued]:
    """The call that tops up those in the case's pool."""
    breach = case.breach.event
    rule = facts.rules.on(CallsRule, day_of(now))
    shortfalls = Shortfalls(*latest_shortfalls(facts, breach.party.members, day_of(breach.time), read))
    terms = call_terms(case, now, shortfalls, facts.settlement, rule)
    fund_month = None
    if breach.breach_kind == "sufficiency":
        fund_month = require_size_in_force(facts.log, now, case.clause).month
    call = CallIssued(
        breach=case.id,
        party=breach.party,
        number=len(case.calls) + 1,
        basis=facts.log.position,
        rule=rule.version,
        amount=terms.amount,
        parts=terms.parts,
        due=due or terms.due,
        release_on=terms.release_on,
        fund_month=fund_month,
    )
    return Worked(call, terms.working)


def has_another_party(facts: Facts, breach: BreachRecorded) -> bool:
    party = party_as_now_known(facts, breach)
    if breach.method == 1:
        # Former members were not recorded then.
        party = party.model_copy(update={"former": ()})
    return party != breach.party


def breach_holds(facts: Facts, breach: BreachRecorded, finder: BreachFinder) -> bool:
    """Whether the facts as now known still give the breach, on the decisions of record."""
    found = finder.finding(facts, breach)
    if not found or found.amount != breach.amount or has_another_party(facts, breach):
        return False
    test = standing_test(facts.log, day_of(breach.time)) if breach.breach_kind == "sufficiency" else None
    if not test or is_upheld(facts, test):
        return True
    again = finder.sufficiency(facts, test.event.date).at(place_of(facts.log, test))
    return again.amounts.get(str(breach.party.group)) == breach.amount
