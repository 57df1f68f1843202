"""Gathers the facts for Rule 1001, and calls it."""

from collections import defaultdict
from dataclasses import replace
from datetime import date, datetime
from fractions import Fraction

from clearledger.domain.calls.events import call_id
from clearledger.domain.events import Entry
from clearledger.domain.fund.rules import ResizingRule, SizingRule
from clearledger.domain.fund.size import FundSize, TemporaryIncrease
from clearledger.domain.fund.size_events import (
    FundSized,
    LiquidityRecorded,
    ResizeTested,
    TemporaryIncreaseEnded,
    TemporaryIncreaseMade,
    TemporaryIncreaseReviewed,
    fund_stream,
)
from clearledger.domain.fund.sizing import Resizing, Sizing, monthly_size, resizing, stress_term
from clearledger.domain.fund.stress import Cover2, Purpose, StressDay, StressRecorded, stress_stream
from clearledger.domain.refusal import Code, Refusal
from clearledger.domain.values.money import Money
from clearledger.domain.values.times import Month, day_of, end_of, start_of
from clearledger.domain.working import Figure, figure
from clearledger.projections.calls.cases import called_cases
from clearledger.projections.facts import Facts
from clearledger.projections.log import Log


def stress_on(log: Log, day: date, purpose: Purpose) -> StressDay:
    return StressDay.fold(day, log.select(StressRecorded, stream=stress_stream(day, purpose)))


def sufficiency_on(log: Log, day: date, clause: str) -> StressDay:
    if (stress := log.memo(("sufficiency", day), lambda: stress_on(log, day, "sufficiency"))).cents:
        return stress
    cause = f"Rule {clause}: there are no sufficiency stress results for {day}."
    raise Refusal(
        Code.MISSING_DAYS, cause, "Import a stress file whose rows for that day have the purpose `sufficiency`."
    )


def temporary_increases(log: Log, until: datetime | None = None) -> dict[str, TemporaryIncrease]:
    ended = {entry.event.increase: entry for entry in log.select(TemporaryIncreaseEnded, until=until)}
    reviews = {entry.event.increase: entry for entry in log.select(TemporaryIncreaseReviewed, until=until)}
    return {
        made.event.increase: TemporaryIncrease(made, ended.get(made.event.increase), reviews.get(made.event.increase))
        for made in log.select(TemporaryIncreaseMade, until=until)
    }


def _size(log: Log, sized: Entry[FundSized]) -> FundSize:
    tests = log.select(ResizeTested, stream=sized.event.stream)
    return FundSize(sized, tuple(tests), tuple(temporary_increases(log).values()))


def size_in_force(log: Log, time: datetime) -> FundSize | None:
    sized = log.latest(FundSized, until=time)
    return _size(log, sized) if sized else None


def size_of(log: Log, month: Month, clause: str) -> FundSize:
    if sized := log.latest(FundSized, stream=fund_stream(month)):
        return _size(log, sized)
    raise not_sized(month, clause)


def require_size_in_force(log: Log, time: datetime, clause: str) -> FundSize:
    if size := size_in_force(log, time):
        return size
    raise not_sized(Month.of(day_of(time)), clause)


def not_sized(month: Month, clause: str) -> Refusal:
    cause = f"Rule {clause} needs the size set under Rule 1001(a), and {month} has not been sized."
    return Refusal(Code.OUT_OF_ORDER, cause, f"Run `clearledger fund size --month {month}` first.")


def sizing_for(facts: Facts, month: Month, given: Money | None) -> tuple[Sizing, SizingRule]:
    log, rule = facts.log, facts.rules.on(SizingRule, month.first_day)
    prior = size_in_force(log, (month - 1).start)
    liquidity = log.latest(LiquidityRecorded, until=end_of(facts.trading.first_of(month)))
    need = _stress_term(facts, month, rule) if given is None else given
    return monthly_size(month, need, prior.closing() if prior else None, liquidity, rule), rule


def _sizing_cover(log: Log, day: date) -> Cover2 | None:
    return log.memo(("cover 2", day), lambda: each.cover_2() if (each := stress_on(log, day, "sizing")).cents else None)


def _stress_term(facts: Facts, month: Month, rule: SizingRule) -> Figure:
    lookback = facts.lookback("stress", month, rule.lookback_months)
    days = {day: cover for day in lookback.days if (cover := _sizing_cover(facts.log, day))}
    try:
        return stress_term(lookback, days, rule)
    except Refusal as refusal:
        raise Refusal(refusal.code, refusal.cause, f"{refusal.fix} Or give the size with --amount.") from None


def size_month(facts: Facts, month: Month, given: Money | None) -> FundSized:
    sizing, rule = sizing_for(facts, month, given)
    return FundSized(
        basis=facts.log.position,
        rule=rule.version,
        month=month,
        given=given,
        size=sizing.size,
        bound_by=sizing.bound_by,
    )


def resizing_for(facts: Facts, day: date, size: Money, time: datetime, position: int) -> tuple[Resizing, ResizingRule]:
    """Nets the sufficiency calls that stood at that time and position."""
    rule, by_group = facts.rules.on(ResizingRule, day), defaultdict(list)
    for case in called_cases(facts.log.at(position)):
        if case.call and case.breach.event.breach_kind == "sufficiency" and case.stands_at(time):
            amount, payments = (case.paid, case.payments) if rule.nets_calls == "paid" else (case.called, [])
            positions = [each.position for each in (case.call, *payments)]
            for member, part in case.call.event.parts.items():
                netted = figure(
                    f"{call_id(case.id)}, part of {member}",
                    part * Fraction(amount.cents, case.called.cents),
                    positions=positions,
                )
                by_group[facts.members.particulars(member, day).group].append(netted)
    called = {
        group: figure(
            f"Calls {rule.nets_calls} and standing for group {group}",
            Money.total(call.amount for call in standing).rounded(),
            *(call.working for call in standing),
        )
        for group, standing in by_group.items()
    }
    return resizing(sufficiency_on(facts.log, day, "1001(c)"), called, size, rule), rule


def resize_test(facts: Facts, day: date, size: FundSize, time: datetime, position: int) -> ResizeTested:
    before = size.before_test(day, time, position)
    result, rule = resizing_for(facts, day, before, time, position)
    return ResizeTested(
        basis=facts.log.position,
        rule=rule.version,
        month=size.month,
        date=day,
        tested_at=time,
        calls_at=position,
        size_before=before,
        exposure=result.exposure,
        increase=result.increase,
    )


def last_resize_test(log: Log, day: date) -> Entry[ResizeTested] | None:
    return next((e for e in reversed(log.select(ResizeTested, since=start_of(day))) if e.event.date == day), None)


def may_resize(facts: Facts, day: date, month: Month) -> bool:
    """The results of a month's last trading day arrive in the next, and may still raise that one's fund."""
    return day >= facts.trading.shift(month.first_day, -1)


def restated_size(facts: Facts, size: FundSize) -> FundSize:
    """The month's own decisions made again on these facts. Earlier months and calls stay as they are of record."""
    sized = size.sized.event
    event = size_month(facts.under_rules_at(sized.basis), sized.month, sized.given)
    restated = replace(size, sized=Entry(size.sized.envelope, event), tests=())
    for test in size.tests:
        was = test.event
        again = resize_test(facts.under_rules_at(was.basis), was.date, restated, was.tested_at, was.calls_at)
        restated = replace(restated, tests=(*restated.tests, Entry(test.envelope, again)))
    return restated
