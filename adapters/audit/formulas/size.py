"""Rule 1001 in formulas: from each scenario's exposures to the month's size, and to an increase within the month."""

import io
from fractions import Fraction
from typing import Any

from clearledger.adapters.audit.formulas.grid import MONEY, PLAIN, Cells, Formula, Grid, Parameters, add_notes, workbook
from clearledger.adapters.audit.formulas.translation import Place, Translator
from clearledger.domain.fund.rules import RANKS
from clearledger.domain.fund.size_events import FundSized, ResizeTested
from clearledger.domain.values.money import Money
from clearledger.projections.fund.resizing import Resizer
from clearledger.projections.fund.size import SizingFacts, stress_on

# What the parameters give, where the rule has no formula of its own.
_COVER = "first + second"
_SIZE = "AVERAGE(TOP(exposures, peak_days)) + buffer"
_INCREASE = "MAX(minimum_increase, gap_multiple * (exposure - fund))"
_FIGURES = {"figure": PLAIN, "amount": MONEY}


def size_workbook(inputs: SizingFacts, sized: FundSized, title: str) -> bytes:
    rule = inputs.rule
    data = io.BytesIO()
    with workbook(data) as book:
        sheet = Grid(book, "size", _FIGURES)
        parameters = Parameters(book)
        translator = Translator(book, parameters)
        if sized.given is None:
            previous = inputs.previous.amount if inputs.previous else Money.ZERO
            places: dict[str, Place] = {
                "exposures": _add_days(book, inputs, translator),
                "previous": parameters.add("last month's closing size", previous.dollars),
            }
            need = translator.live(rule.as_formula("formula", rule.formula or _SIZE), places, str(sized.month))
            sheet.add("stress exposure", Formula(need))
        else:
            sheet.add("the officer's amount", sized.given.dollars)
        _add_floors(sheet, inputs, parameters)
        _add_result(sheet, "size", f"MAX({sheet.since('amount', 2)})", sized.size)
        add_notes(book, [title, "Each scenario starts from its three largest group exposures."])
    return data.getvalue()


def _add_days(book: Any, inputs: SizingFacts, translator: Translator) -> Cells:
    """Writes the sheets of days and scenarios, and returns the days' exposures."""
    formula = inputs.rule.as_formula("cover", inputs.rule.cover or _COVER)
    days = Grid(book, "days", {"date": PLAIN, "exposure": MONEY})
    columns = {"date": PLAIN, "scenario": PLAIN, "groups": PLAIN, **dict.fromkeys(RANKS, MONEY), "exposure": MONEY}
    scenarios = Grid(book, "scenarios", columns)
    for day in inputs.lookback.days:
        first = scenarios.row + 1
        for cover in stress_on(inputs.facts.log, day, "sizing").scenarios_by(formula):
            exposure = translator.live(formula, {rank: scenarios.here(rank) for rank in RANKS}, str(day))
            groups = ", ".join(group for group, _ in cover.groups)
            scenarios.add(day, cover.scenario, groups, *cover.ranked.values(), Formula(exposure))
        days.add(day, Formula(f"MAX({scenarios.since('exposure', first)})"))
    return days.since("exposure", 2)


def _add_floors(sheet: Grid, inputs: SizingFacts, parameters: Parameters) -> None:
    rule = inputs.rule
    if rule.limit_decrease and inputs.prior:
        prior = parameters.add("the prior size", inputs.prior.amount.dollars)
        decrease = parameters.add("largest_decrease", rule.largest_decrease)
        sheet.add("the limit on a decrease", Formula(f"{prior}*(1-{decrease})"))
    if inputs.liquidity:
        facilities = parameters.add("facilities", inputs.liquidity.event.facilities.dollars)
        cash = parameters.add("cash requirement", inputs.liquidity.event.cash_requirement.dollars)
        multiple = parameters.add("liquidity_multiple", rule.liquidity_multiple)
        floor = f"{multiple}*{facilities}+{cash}"
        if rule.liquidity_multiple_of == "sum":
            floor = f"{multiple}*({facilities}+{cash})"
        sheet.add("the liquidity floor", Formula(floor))


def increase_workbook(resizer: Resizer, test: ResizeTested, title: str) -> bytes:
    rule = resizer.rule
    found = resizer.against(test.size_before)
    data = io.BytesIO()
    with workbook(data) as book:
        sheet = Grid(book, "increase", _FIGURES)
        parameters = Parameters(book)

        def given(name: str, amount: Money) -> str:
            return sheet.cells("amount", sheet.add(name, Fraction(amount.cents, 100)))

        fund = given("fund", test.size_before)
        net = exposure = given("exposure, net of calls", found.exposure)
        if found.increase_on != found.exposure:
            exposure = given("exposure before calls", found.increase_on)
        formula = rule.as_formula("formula", rule.formula or _INCREASE)
        increase = Translator(book, parameters).live(formula, {"exposure": exposure, "fund": fund}, str(test.date))
        trigger = parameters.add("trigger", rule.trigger)
        _add_result(sheet, "increase", f"IF({net}>{trigger}*{fund},{increase},0)", test.increase)
        add_notes(book, [title, "It starts from the exposure. The working shows how the calls were netted."])
    return data.getvalue()


def _add_result(sheet: Grid, name: str, formula: str, recorded: Money) -> None:
    worked_out = sheet.cells("amount", sheet.add(name, Formula(f"ROUND({formula},2)")))
    of_record = sheet.cells("amount", sheet.add("of record", recorded.dollars))
    sheet.add("difference", Formula(f"ROUND({worked_out}-{of_record},2)"))
