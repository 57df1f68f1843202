"""Rule 1003(b): each member's proportionate share."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from fractions import Fraction

from clearledger.domain.calendar.lookback import Lookback
from clearledger.domain.formulas.formula import Formula, Values
from clearledger.domain.fund.measures import Days
from clearledger.domain.fund.rules import MEASURES, AllocationRule
from clearledger.domain.refusal import Code, Refusal
from clearledger.domain.values.numbers import Exact, percent, shown
from clearledger.domain.values.times import Month
from clearledger.domain.values.wording import count, listing
from clearledger.domain.working import Step, step

CLAUSES: dict[str, str] = {
    "margin": "1003(b)(i)",
    "total_risk": "1003(b)(i)",
    "shortfall": "1003(b)(ii)",
    "open_interest": "1003(b)(ii)",
    "volume": "1003(b)(iii)",
}
IN_DOLLARS = ("margin", "total_risk", "shortfall")


@dataclass(frozen=True)
class Measured:
    """One measure over the look-back."""

    measure: str
    daily: dict[date, Mapping[str, Exact]]
    """Each member's value on each day, in hundredths."""
    totals: dict[str, Fraction]
    total: Fraction
    formula: Formula | None = None
    sources: Mapping[str, "Measured"] = field(default_factory=dict)
    """For a measure that a formula defines, the supplied measures that it names."""

    @property
    def name(self) -> str:
        return self.measure.replace("_", " ")

    def part(self, member: str) -> Fraction:
        # The rule divides two daily averages over the same days, which is the ratio of the totals.
        return self.totals[member] / self.total if self.total else Fraction(0)


def daily_lists(sources: Mapping[str, Measured], member: str) -> Values:
    return {name: [values.get(member, 0) for values in each.daily.values()] for name, each in sources.items()}


@dataclass(frozen=True)
class Shares:
    rule: AllocationRule
    lookback: Lookback
    days: Days
    measures: dict[str, Measured]
    weights: dict[str, Fraction]
    """The rule's weights, after that of any measure that totals zero is spread over the others."""
    by_member: dict[str, Fraction]

    def weighted(self, measure: str) -> dict[str, Fraction]:
        """What the measure adds to each member's share."""
        measured = self.measures[measure]
        if not measured.total:
            return dict.fromkeys(self.by_member, self.weights[measure] / len(self.by_member))
        return {member: self.weights[measure] * measured.part(member) for member in self.by_member}

    def working(self, member: str) -> Step:
        return step(
            "Share, the sum of the weighted parts",
            self.by_member[member],
            *(self._measure_working(measured, member) for measured in self.measures.values()),
            self.lookback.working(),
            clause="1003(b)",
            rule=self.rule,
        )

    def _measure_working(self, measured: Measured, member: str) -> Step:
        weight = self.weights[measured.measure]
        stated = self.rule.weights[measured.measure]
        clause = CLAUSES.get(measured.measure, "1003(b)")
        places = 2 if measured.measure in IN_DOLLARS else 0
        if not measured.total and weight:
            label = f"{measured.name.capitalize()} totals zero, so all members share its {percent(stated)} equally"
            return step(label, weight / len(self.by_member), clause=clause)
        if not measured.total:
            label = f"{measured.name.capitalize()} totals zero, so its {percent(stated)} goes to the others"
            return step(label, 0, clause=clause)
        spread = "" if weight == stated else f" (raised from {percent(stated)})"
        return step(
            f"{percent(weight)}{spread} × its part of {measured.name}, {shown(measured.part(member)):f}",
            weight * measured.part(member),
            self._own_working(measured, member),
            step(
                f"÷ that of all {count(len(self.by_member), 'member')}",
                shown(measured.total, least=places),
                positions=self._all_positions(),
            ),
            clause=clause,
        )

    def _own_working(self, measured: Measured, member: str) -> Step:
        places = 2 if measured.measure in IN_DOLLARS else 0
        steps = [self._day_working(measured, member, day, places) for day in measured.daily]
        if measured.formula:
            steps = [measured.formula.working(daily_lists(measured.sources, member))]
            steps += [self._own_working(source, member) for source in measured.sources.values()]
        return step(
            f"{member}'s {measured.name} over the look-back", shown(measured.totals[member], least=places), *steps
        )

    def _all_positions(self) -> Iterator[int]:
        for day in self.lookback.days:
            for positions in self.days[day].positions.values():
                yield from positions

    def _day_working(self, measured: Measured, member: str, day: date, places: int) -> Step:
        inputs = self.days[day].inputs(measured.measure, member)
        note = ""
        if not inputs:
            note = ", no row"
        elif set(inputs) != {measured.measure}:
            note = ", from " + listing(f"{name} {shown(value):,f}" for name, value in inputs.items())
            if "stress_loss" in inputs and self.rule.shortfall == "by-account":
                note += ", account by account"
        merged = self.days[day].merged_into(member)
        if merged:
            note = f", with that of {listing(merged)}, since merged"
        value = shown(Fraction(measured.daily[day].get(member, 0), 100), least=places)
        return step(f"{day}{note}", value, positions=self.days[day].positions.get(member, ()))


def proportionate_shares(members: Sequence[str], days: Days, lookback: Lookback, rule: AllocationRule) -> Shares:
    lookback.require(days, "1003(b)")
    if not members:
        return Shares(rule, lookback, days, {}, {}, {})
    weighted = [measure for measure, weight in rule.weights.items() if weight]
    measures = {measure: measured_over(measure, members, days, lookback, rule) for measure in weighted}
    usable_weight = sum(rule.weights[measure] for measure, measured in measures.items() if measured.total)
    if not usable_weight:
        raise Refusal(
            Code.NOTHING_TO_ALLOCATE,
            f"Rule 1003(b): every measure totals zero from {lookback.first} to {lookback.last}.",
            "Check that the daily data is for the members being allocated.",
        )
    weights = {measure: rule.weights[measure] for measure in measures}
    if rule.zero_measure == "spread":
        for measure, measured in measures.items():
            weights[measure] = weights[measure] / usable_weight if measured.total else Fraction(0)
    shares = Shares(rule, lookback, days, measures, weights, dict.fromkeys(members, Fraction(0)))
    for measure in measures:
        for member, part in shares.weighted(measure).items():
            shares.by_member[member] += part
    return shares


def measured_over(
    measure: str, members: Sequence[str], days: Days, lookback: Lookback, rule: AllocationRule
) -> Measured:
    formula = rule.measure_formula(measure)
    if formula:
        sources = {
            name: measured_over(name, members, days, lookback, rule) for name in formula.names if name in MEASURES
        }
        month = Month.of(lookback.last) + 1
        values = {each: formula.value(daily_lists(sources, each), f"{each} in {month}") for each in members}
        return Measured(measure, {}, values, Fraction(sum(values.values())), formula, sources)
    return _supplied(measure, members, days, lookback, rule)


def _supplied(measure: str, members: Sequence[str], days: Days, lookback: Lookback, rule: AllocationRule) -> Measured:
    daily = {}
    missing = []
    for day in lookback.days:
        values = days[day].measure(measure, rule)
        if values is None:
            missing.append(day)
        else:
            daily[day] = values
    if missing:
        when = f"on {listing(missing)}" if daily else f"from {lookback.first} to {lookback.last}"
        columns = "shortfall, or stress_loss and margin," if measure == "shortfall" else measure
        raise Refusal(
            Code.MISSING_MEASURE,
            f"Rule {CLAUSES[measure]} weights {measure}, and none was supplied {when}.",
            f"Import a daily file with {columns} for those days. Where it really was nothing, give 0.",
        )
    totals = {}
    for member in members:
        hundredths = sum(of_day.get(member, 0) for of_day in daily.values())
        totals[member] = Fraction(hundredths, 100)
    return Measured(measure, daily, totals, Fraction(sum(totals.values())))
