"""Rule 1001(a) to (c): the month's size, its two floors, and the increase within a month."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from datetime import date

from clearledger.domain.calendar.lookback import Lookback
from clearledger.domain.events import Entry
from clearledger.domain.formulas.formula import Values, in_dollars
from clearledger.domain.fund.rules import ResizingRule, SizingRule
from clearledger.domain.fund.size_events import LiquidityRecorded
from clearledger.domain.fund.size_terms import SizeTerm, words_for
from clearledger.domain.fund.stress import Cover2, StressDay
from clearledger.domain.values.money import Money
from clearledger.domain.values.numbers import percent
from clearledger.domain.values.times import Month
from clearledger.domain.values.wording import count
from clearledger.domain.working import Figure, Step, figure, step


@dataclass(frozen=True)
class Sizing:
    size: Money
    bound_by: str
    working: Step


def stress_term(
    lookback: Lookback, days: Mapping[date, Cover2], rule: SizingRule, previous: Figure | None = None
) -> Figure:
    """`previous` is last month's closing size, which only a formula uses."""
    lookback.require(days, "1001(a)")
    covers = [days[day] for day in lookback.days]
    positions = sorted(position for cover in days.values() for position in cover.positions)
    days_working = replace(lookback.working(), positions=tuple(positions))
    formula = rule.formula_at("formula")
    if formula:
        inputs: Values = {
            "exposures": [cover.exposure.cents for cover in covers],
            "previous": in_dollars(previous.amount if previous else Money.ZERO),
        }
        return figure(
            "Sizing stress tests, by the rule's formula",
            formula.amount(inputs, Month.of(lookback.last) + 1),
            formula.working(inputs),
            previous.working if previous and "previous" in formula.names else None,
            step("Each day's exposure", None, *(cover.working() for cover in covers)),
            days_working,
            clause="1001(a)",
        )
    covers.sort(key=lambda cover: cover.exposure, reverse=True)
    peaks = covers[: rule.peak_days]
    mean = Money.total(peak.exposure for peak in peaks) / len(peaks)
    which = "the largest daily exposure" if len(peaks) == 1 else f"the mean of the {count(len(peaks), 'largest day')}"
    return figure(
        f"Sizing stress tests: {which}",
        mean + rule.buffer,
        *(peak.working() for peak in peaks),
        step("Plus the buffer", rule.buffer) if rule.buffer else None,
        days_working,
        clause="1001(a)",
    )


def decrease_floor(prior: Figure | None, rule: SizingRule) -> Figure:
    if not rule.limit_decrease:
        label = "The limit on a decrease was not applied: it is not in force for this month"
        return Figure(Money.ZERO, step(label, clause="1001, Interpretation .01"))
    if not prior:
        label = "The limit on a decrease was not applied: no earlier month was sized"
        return Figure(Money.ZERO, step(label, clause="1001(a)"))
    kept = 1 - rule.largest_decrease
    return figure(f"Floor: {percent(kept)} of the prior size", prior.amount * kept, prior.working, clause="1001(a)")


def liquidity_floor(liquidity: Entry[LiquidityRecorded] | None, rule: SizingRule) -> Figure:
    if not liquidity:
        label = "The liquidity floor was not applied: no facilities are on record"
        return Figure(Money.ZERO, step(label, clause="1001(b)"))
    facilities = liquidity.event.facilities
    cash = liquidity.event.cash_requirement
    multiple = rule.liquidity_multiple
    if rule.liquidity_multiple_of == "sum":
        label = f"Floor: {percent(multiple)} of the facilities and the cash requirement"
        floor = (facilities + cash) * multiple
    else:
        label = f"Floor: {percent(multiple)} of the facilities, plus the cash requirement"
        floor = facilities * multiple + cash
    return figure(
        label,
        floor,
        step("Committed liquidity facilities", facilities, positions=[liquidity.position]),
        step("Cash requirement", cash, positions=[liquidity.position]),
        clause="1001(b)",
    )


def monthly_size(
    month: Month,
    need: Figure | Money,
    prior: Figure | None,
    liquidity: Entry[LiquidityRecorded] | None,
    rule: SizingRule,
) -> Sizing:
    """`need` is the stress term, or the amount that an officer gives. The floors apply either way."""
    terms: dict[SizeTerm, Figure] = {}
    if isinstance(need, Money):
        terms["given"] = figure("Amount given by the officer", need, clause="1001(a)")
    else:
        terms["stress"] = need
    terms["decrease"] = decrease_floor(prior, rule)
    terms["liquidity"] = liquidity_floor(liquidity, rule)
    largest = max(terms, key=lambda name: terms[name].amount)
    size = terms[largest].amount.rounded()
    bound_by = words_for(largest)
    label = f"Size for {month}, bound by {bound_by}"
    working = step(label, size, *(term.working for term in terms.values()), rule=rule)
    return Sizing(size, bound_by, working)


def increase_once_triggered(
    exposure: Money, size: Money, rule: ResizingRule, day: date
) -> tuple[Money, str, list[Step]]:
    """Rule 1001(c). Returns the increase, a few words on how it came about, and its working."""
    formula = rule.formula_at("formula")
    if formula:
        inputs = {"exposure": in_dollars(exposure), "fund": in_dollars(size)}
        increase = formula.amount(inputs, f"the tests of {day}").rounded()
        return increase, "by the rule's formula", [formula.working(inputs)]
    of_the_gap = (exposure - size) * rule.gap_multiple
    terms = [
        step("The minimum increase", rule.minimum_increase),
        step(f"{percent(rule.gap_multiple)} of the exposure less the fund", of_the_gap),
    ]
    return max(rule.minimum_increase, of_the_gap).rounded(), "the greater of two terms", terms


@dataclass(frozen=True)
class Resizing:
    exposure: Money
    """Net of margin called under Rule 609. This is what is compared with the trigger."""
    increase: Money
    working: Step
    increase_on: Money = Money.ZERO
    """The exposure that the increase is worked out from."""


def resizing(stress: StressDay, called: Mapping[str, Figure], size: Money, rule: ResizingRule) -> Resizing:
    netted = {group: each.amount for group, each in called.items()}
    if rule.netting == "after-ranking":
        cover = max((each.less(netted) for each in stress.scenarios()), key=lambda each: each.exposure)
    else:
        cover = stress.cover_2(netted)
    base = stress.cover_2() if rule.netting == "trigger-only" else cover
    increase = Money.ZERO
    outcome = "none"
    terms: list[Step] = []
    if cover.exposure > size * rule.trigger:
        increase, outcome, terms = increase_once_triggered(base.exposure, size, rule, stress.day)
        if base != cover:
            terms.append(step("The exposure before calls, on which the increase rests", base.exposure, base.working()))
    working = step(
        f"Increase on the tests of {stress.day}: {outcome}",
        increase,
        *terms,
        cover.working(netted),
        *(each.working for _, each in sorted(called.items())),
        step(f"{percent(rule.trigger)} of the fund of {size}", size * rule.trigger),
        rule=rule,
    )
    return Resizing(cover.exposure, increase, working, base.exposure)
