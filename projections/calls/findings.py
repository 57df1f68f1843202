"""Gathers the facts for each kind of breach, and for the call on one."""

from dataclasses import dataclass
from datetime import date, datetime, timedelta

from clearledger.domain.calls.amounts import loss_breach, members_parts, required_cash, sufficiency_breaches
from clearledger.domain.calls.case import Case
from clearledger.domain.calls.events import CallIssued, SufficiencyTested, call_id
from clearledger.domain.calls.rules import CallsRule
from clearledger.domain.events import Entry
from clearledger.domain.values.money import Money
from clearledger.domain.values.numbers import shown
from clearledger.domain.values.times import central, day_of, end_of
from clearledger.domain.working import Figure, Step, figure, step
from clearledger.projections.facts import Facts
from clearledger.projections.fund.daily import latest_shortfalls
from clearledger.projections.fund.deposits import total_deficits
from clearledger.projections.fund.size import require_size_in_force, size_in_force, sufficiency_on
from clearledger.projections.intraday.review import Review
from clearledger.projections.log import Log


def sufficiency_findings(facts: Facts, day: date, fund: Money, deficits: Money) -> dict[str, Figure]:
    return sufficiency_breaches(
        sufficiency_on(facts.log, day, "609(a)(5)"), fund, deficits, facts.rules.on(CallsRule, day)
    )


def sufficiency_test(facts: Facts, day: date, now: datetime) -> SufficiencyTested:
    """Against the fund and deficits as they stand; or as they stood that day, once a later month is in force."""
    size = require_size_in_force(facts.log, end_of(day), "609(a)(5)")
    current = size_in_force(facts.log, now)
    time = now if current and current.month == size.month else end_of(day)
    fund, deficits = size.at(time).amount, total_deficits(facts.log, time)
    return SufficiencyTested(
        basis=facts.log.position,
        rule=facts.rules.on(CallsRule, day).version,
        date=day,
        fund=fund,
        deficits=deficits,
        amounts={group: found.amount for group, found in sufficiency_findings(facts, day, fund, deficits).items()},
    )


def standing_test(log: Log, day: date) -> Entry[SufficiencyTested] | None:
    return log.latest(SufficiencyTested, stream=f"sufficiency/{day}")


def still_holds(facts: Facts, test: SufficiencyTested) -> bool:
    """Whether these stress results give the same breaches, against the fund that the test used."""
    findings = sufficiency_findings(facts, test.date, test.fund, test.deficits)
    return {group: found.amount for group, found in findings.items()} == test.amounts


def finding_behind(facts: Facts, case: Case, restated: bool = False) -> Figure | None:
    """The breach worked out again on these facts. None if they show none."""
    breach = case.breach.event
    if breach.forecast:
        return required_cash(breach.forecast)
    if breach.loss:
        return loss_breach(breach.loss, facts.rules.on(CallsRule, day_of(breach.time)))
    if breach.paragraph:
        return figure("The officer's finding", breach.amount, clause=breach.clause)
    if breach.observed:
        review = Review.of(facts, day_of(breach.time), breach.time, restated)
        return review.finding(breach.time, str(breach.party.account))
    test = standing_test(facts.log, day_of(breach.time))
    if not test:
        return None
    findings = sufficiency_findings(facts, test.event.date, test.event.fund, test.event.deficits)
    return findings.get(str(breach.party.group))


@dataclass(frozen=True)
class ProposedCall:
    event: CallIssued
    working: Step


def call_on(facts: Facts, case: Case, now: datetime, due: datetime | None = None) -> ProposedCall:
    """What a call on the breach would be: its amount less the calls standing in its pool."""
    breach, rule = case.breach.event, facts.rules.on(CallsRule, day_of(now))
    standing = [each for each in case.standing_in_pool(now) if each is not case]
    amount = breach.amount - Money.total(each.held_against(breach.party) for each in standing)
    shortfalls, positions = latest_shortfalls(facts.log, breach.party.members, day_of(breach.time))
    parts = members_parts(amount, shortfalls)
    default_due = now + timedelta(minutes=rule.due_minutes)
    release_on = None
    fund_month = None
    if forecast := breach.forecast:
        funding_day = facts.settlement.shift(forecast.settles, -forecast.funding_days)
        default_due = max(default_due, central(funding_day, rule.cash_funding_time))
        release_on = facts.settlement.shift(forecast.settles, 1)
    elif breach.breach_kind == "sufficiency":
        fund_month = require_size_in_force(facts.log, now, case.clause).month
    else:
        release_on = breach.release_on or facts.settlement.shift(day_of(now), 1)
    event = CallIssued(
        breach=case.id,
        party=breach.party,
        basis=facts.log.position,
        rule=rule.version,
        amount=amount,
        parts=parts,
        due=due or default_due,
        release_on=release_on,
        fund_month=fund_month,
    )
    how = "by latest shortfall" if any(shortfalls.values()) else "equally, as the group has no shortfall"
    shared = (step(f"{m}, with a shortfall of {shown(shortfalls[m], least=2):,f}", part) for m, part in parts.items())
    working = step(
        f"Call {call_id(case.id)} on {breach.party}",
        amount,
        step(f"Breach {case.id}", breach.amount, positions=[case.breach.position]),
        *(
            step(f"Less {call_id(c.id)}, called already", -c.held_against(breach.party), positions=[c.call.position])
            for c in standing
            if c.call
        ),
        step(f"Members' parts, {how}", None, *shared, positions=positions) if len(parts) > 1 else None,
        clause=case.clause,
        rule=rule,
    )
    return ProposedCall(event, working)
