"""Gathers the facts for Rule 1001(a) and (b), and finds the size in force."""

from dataclasses import dataclass
from datetime import date, datetime

from clearledger.domain.calendar.lookback import Lookback
from clearledger.domain.events import Entry
from clearledger.domain.fund.rules import SizingRule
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
from clearledger.domain.fund.sizing import monthly_size, stress_term
from clearledger.domain.fund.stress import Cover2, Purpose, StressDay, StressRecorded, stress_stream
from clearledger.domain.refusal import Code, Refusal
from clearledger.domain.values.money import Money
from clearledger.domain.values.times import Month, day_of, end_of
from clearledger.domain.working import Figure
from clearledger.projections.facts import Facts
from clearledger.projections.log import Log
from clearledger.projections.methods import Worked


def stress_on(log: Log, day: date, purpose: Purpose) -> StressDay:
    return StressDay.fold(day, log.select(StressRecorded, stream=stress_stream(day, purpose)))


def sufficiency_on(log: Log, day: date, clause: str) -> StressDay:
    """A day whose results have all been retracted shows no exposure, so that its tests can be decided again."""
    stress = log.memo(("sufficiency", day), lambda: stress_on(log, day, "sufficiency"))
    if not stress.cents and not log.retracted(StressRecorded, stream=stress_stream(day, "sufficiency")):
        require_sufficiency(log, day, clause)
    return stress


def require_sufficiency(log: Log, day: date, clause: str) -> None:
    if not log.latest(StressRecorded, stream=stress_stream(day, "sufficiency")):
        cause = f"Rule {clause}: there are no sufficiency stress results for {day}."
        fix = "Import a stress file whose rows for that day have the purpose `sufficiency`."
        raise Refusal(Code.MISSING_DAYS, cause, fix)


def temporary_increases(log: Log, until: datetime | None = None) -> dict[str, TemporaryIncrease]:
    ended = {entry.event.increase: entry for entry in log.select(TemporaryIncreaseEnded, until=until)}
    reviews = {entry.event.increase: entry for entry in log.select(TemporaryIncreaseReviewed, until=until)}
    return {
        made.event.increase: TemporaryIncrease(made, ended.get(made.event.increase), reviews.get(made.event.increase))
        for made in log.select(TemporaryIncreaseMade, until=until)
    }


def _size(log: Log, sized: Entry[FundSized]) -> FundSize:
    tests = log.select(ResizeTested, stream=sized.event.stream)
    retracted = log.retracted(ResizeTested, stream=sized.event.stream)
    return FundSize(sized, tuple(tests), tuple(temporary_increases(log).values()), tuple(retracted))


def size_in_force(log: Log, time: datetime) -> FundSize | None:
    sized = log.latest(FundSized, until=time)
    if not sized:
        return None
    return _size(log, sized)


class FundSizes:
    """Gives the fund at many times, and reads each month's decisions once."""

    def __init__(self, log: Log) -> None:
        self._log = log
        self._sizes: dict[int, FundSize] = {}

    def at(self, time: datetime) -> Figure | None:
        sized = self._log.latest(FundSized, until=time)
        if not sized:
            return None
        if sized.position not in self._sizes:
            self._sizes[sized.position] = _size(self._log, sized)
        return self._sizes[sized.position].at(time)


def size_of(log: Log, month: Month, clause: str) -> FundSize:
    sized = log.latest(FundSized, stream=fund_stream(month))
    if sized:
        return _size(log, sized)
    raise not_sized(month, clause)


def require_size_in_force(log: Log, time: datetime, clause: str) -> FundSize:
    size = size_in_force(log, time)
    if size:
        return size
    raise not_sized(Month.of(day_of(time)), clause)


def not_sized(month: Month, clause: str) -> Refusal:
    cause = f"Rule {clause} needs the size set under Rule 1001(a), and {month} has not been sized."
    return Refusal(Code.OUT_OF_ORDER, cause, f"Run `clearledger fund size --month {month}` first.")


def _sizing_cover(log: Log, day: date, rule: SizingRule) -> Cover2 | None:
    def cover() -> Cover2 | None:
        stress = stress_on(log, day, "sizing")
        formula = rule.formula_at("cover")
        scenarios = stress.scenarios_by(formula) if formula else stress.scenarios()
        return max(scenarios, key=lambda each: each.exposure, default=None)

    # A formula may name any of the rule's parameters.
    return log.memo(("cover 2", day, rule.cover and rule.model_dump_json()), cover)


@dataclass
class SizingFacts:
    """What a month's size is worked out from."""

    facts: Facts
    month: Month

    def __post_init__(self) -> None:
        log = self.facts.log
        self.rule = self.facts.rules.on(SizingRule, self.month.first_day)
        before = size_in_force(log, (self.month - 1).start)
        self.previous = before.closing() if before else None
        self.prior = before.as_prior(self.rule, self.month) if before else None
        self.liquidity = log.latest(LiquidityRecorded, until=end_of(self.facts.trading.first_of(self.month)))

    @property
    def lookback(self) -> Lookback:
        return self.facts.lookback("stress", self.month, self.rule.lookback_months)

    def stress_term(self) -> Figure:
        lookback = self.lookback
        days = {}
        for day in lookback.days:
            cover = _sizing_cover(self.facts.log, day, self.rule)
            if cover:
                days[day] = cover
        try:
            return stress_term(lookback, days, self.rule, self.previous)
        except Refusal as refusal:
            fix = f"{refusal.fix} Or give the size with --amount."
            raise Refusal(refusal.code, refusal.cause, fix, refusal.details) from None


def size_month(facts: Facts, month: Month, given: Money | None) -> Worked[FundSized]:
    inputs = SizingFacts(facts, month)
    rule = inputs.rule
    need = inputs.stress_term() if given is None else given
    sizing = monthly_size(month, need, inputs.prior, inputs.liquidity, rule)
    sized = FundSized(
        basis=facts.log.position,
        rule=rule.version,
        month=month,
        given=given,
        size=sizing.size,
        bound_by=sizing.bound_by,
    )
    return Worked(sized, sizing.working)
