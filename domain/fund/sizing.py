"""Rule 1001(a) to (c): the month's size, its two floors, and the increase within a month."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from datetime import date

from clearledger.domain.calendar.lookback import Lookback
from clearledger.domain.events import Entry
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


def stress_term(lookback: Lookback, days: Mapping[date, Cover2], rule: SizingRule) -> Figure:
    lookback.require(days, "1001(a)")
    peaks = sorted((days[day] for day in lookback.days), key=lambda cover: -cover.exposure)[: rule.peak_days]
    mean = Money.total(peak.exposure for peak in peaks) / len(peaks)
    which = "the largest daily exposure" if len(peaks) == 1 else f"the mean of the {count(len(peaks), 'largest day')}"
    everything = (position for cover in days.values() for position in cover.positions)
    return figure(
        f"Sizing stress tests: {which}",
        mean + rule.buffer,
        *(peak.working() for peak in peaks),
        step("Plus the buffer", rule.buffer) if rule.buffer else None,
        replace(lookback.working(), positions=tuple(sorted(everything))),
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
    whole = rule.liquidity_multiple_of == "sum"
    return figure(
        f"Floor: {percent(multiple)} of the facilities{' and' if whole else ', plus'} the cash requirement",
        (facilities + cash) * multiple if whole else facilities * multiple + cash,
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
    return Sizing(size, bound_by, step(label, size, *(term.working for term in terms.values()), rule=rule))


def intra_month_increase(exposure: Money, size: Money, rule: ResizingRule) -> Money:
    """Rule 1001(c). `exposure` is already net of margin called under Rule 609."""
    if exposure <= size * rule.trigger:
        return Money.ZERO
    return max(rule.minimum_increase, (exposure - size) * rule.gap_multiple).rounded()


@dataclass(frozen=True)
class Resizing:
    exposure: Money
    increase: Money
    working: Step


def resizing(stress: StressDay, called: Mapping[str, Figure], size: Money, rule: ResizingRule) -> Resizing:
    netted = {group: each.amount for group, each in called.items()}
    cover = stress.cover_2(netted)
    increase = intra_month_increase(cover.exposure, size, rule)
    terms = [
        step("The minimum increase", rule.minimum_increase),
        step(
            f"{percent(rule.gap_multiple)} of the exposure less the fund", (cover.exposure - size) * rule.gap_multiple
        ),
    ]
    working = step(
        f"Increase on the tests of {stress.day}" + (": the greater of two terms" if increase else ": none"),
        increase,
        *(terms if increase else []),
        cover.working(netted),
        *(each.working for _, each in sorted(called.items())),
        step(f"{percent(rule.trigger)} of the fund of {size}", size * rule.trigger),
        rule=rule,
    )
    return Resizing(cover.exposure, increase, working)
