"""One parameter, tried at each of several values on top of a proposal."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from fractions import Fraction
from typing import Any

from clearledger.domain.ranges import range_problems
from clearledger.domain.refusal import Code, Refusal, suggestion
from clearledger.domain.rules.proposal import Amendment, Proposal, parameters_of, plain
from clearledger.domain.rules.rulebook import SECTIONS
from clearledger.domain.values.numbers import parse_number, shown
from clearledger.projections.rules.views import value_text
from clearledger.projections.schema import MONEY, PERCENT, QUANTITY, TEXT, Schema
from clearledger.projections.study.aggregates import average, largest_jump, made, mean, percent_covered
from clearledger.projections.study.comparison import Comparison
from clearledger.projections.view import Row

MOST_VALUES = 25
SWEEP_COLUMNS = Schema.of(
    value=TEXT,
    fund=MONEY,
    charges=MONEY,
    calls=QUANTITY,
    mean_call=MONEY,
    percent_covered=PERCENT,
    charge_jump=MONEY,
    contribution_jump=MONEY,
    left_out=TEXT,
)


@dataclass(frozen=True)
class Sweep:
    parameter: str
    values: list[Any]

    @classmethod
    def parse(cls, table: Mapping[str, Any]) -> "Sweep | None":
        if not table:
            return None
        known = [f"{section}.{name}" for section in SECTIONS for name in parameters_of(section)]
        parameter = str(table.get("parameter"))
        values = table.get("values")
        try:
            if set(table) != {"parameter", "values"}:
                raise ValueError("takes `parameter` and `values`, and nothing else.")
            if parameter not in known and not _is_in_a_table(parameter):
                raise ValueError(f"{parameter} is not a parameter.{suggestion(parameter, known)}")
            listed = plain(values) if isinstance(values, list) else _from_text(str(values))
            if not 0 < len(listed) <= MOST_VALUES:
                raise ValueError(f"takes from 1 to {MOST_VALUES} values.")
        except ValueError as error:
            fix = "Write it as intraday.deviations=1,2,3 or, with a step, as intraday.deviations=1..4/0.5."
            raise Refusal(Code.BAD_RULEBOOK, f"[sweep] {error}", fix) from None
        _require_in_range(parameter, listed)
        return cls(parameter, listed)

    @property
    def calls(self) -> str | None:
        """The kind of call that the parameter bears on. None is every kind."""
        section = self.parameter.partition(".")[0]
        if section == "intraday":
            return "intraday-risk"
        if section in ("calls", "calendar"):
            return None
        return "sufficiency"

    def proposals(self, proposal: Proposal, default_date: date) -> dict[str, Proposal]:
        """Each value holds from the proposal's own date for that rule."""
        section, _, name = self.parameter.partition(".")
        dates = [each.effective for each in proposal.amendments if each.section == section] or [default_date]
        found = {}
        for value in self.values:
            swept = Amendment(section=section, effective=min(dates), parameters=_setting(name, value))
            found[value_text(value)] = proposal.model_copy(update={"amendments": (*proposal.amendments, swept)})
        return found


def _is_in_a_table(parameter: str) -> bool:
    """Whether it names one formula of a table, as allocation.measures.NAME does."""
    section, place, *rest = f"{parameter}.".split(".")
    return section in SECTIONS and place in SECTIONS[section].formula_places and len(rest) == 2


def _setting(name: str, value: Any) -> dict[str, Any]:
    place, _, entry = name.partition(".")
    return {place: {entry: value} if entry else value}


def _require_in_range(parameter: str, values: list[Any]) -> None:
    section, _, name = parameter.partition(".")
    problems = []
    for value in values:
        problems += [f"[sweep] {section}.{problem}" for problem in range_problems(SECTIONS[section], {name: value})]
    if problems:
        raise Refusal(Code.BAD_RULEBOOK, "The sweep has a value that cannot be used.", "Mend each one.", problems)


def _one_value(text: str) -> str | list[str]:
    """A window such as 11:00-12:30 becomes its two times. Any other value stays as text."""
    if text.count(":") == 2 and "-" in text:
        return text.split("-")
    return text


def _split_outside_brackets(text: str) -> list[str]:
    """A formula has commas of its own."""
    values = [""]
    depth = 0
    for character in text:
        depth += (character == "(") - (character == ")")
        if character == "," and depth <= 0:
            values.append("")
        else:
            values[-1] += character
    return values


def _from_text(text: str) -> list[Any]:
    if ".." not in text:
        return [_one_value(each.strip()) for each in _split_outside_brackets(text)]
    span, _, stride = text.partition("/")
    first_text, last_text = span.split("..", 1)
    first = Fraction(parse_number(first_text))
    last = Fraction(parse_number(last_text))
    step = Fraction(parse_number(stride or "1"))
    if step <= 0 or last < first:
        raise ValueError("runs upwards, in steps above zero.")
    return [f"{shown(first + step * at):f}" for at in range(min(MOST_VALUES + 1, int((last - first) / step) + 1))]


def sweep_row(value: str, comparison: Comparison, kind: str | None) -> Row:
    calls = made(comparison.calls[1], kind)
    covered = percent_covered(comparison, 1)
    lost = comparison.lost
    fund = comparison.amounts("fund")
    charges = comparison.amounts("charges")
    contributions = comparison.amounts("contributions")
    return {
        "value": value,
        "fund": average(fund)[1].dollars if fund else None,
        "charges": average(charges)[1].dollars if charges else None,
        "calls": shown(len(calls)) if fund or charges or calls else None,
        "mean_call": mean(calls).dollars,
        "percent_covered": covered,
        "charge_jump": largest_jump(charges, 1).dollars if charges else None,
        "contribution_jump": largest_jump(contributions, 1).dollars if contributions else None,
        "left_out": ", ".join(f"{subject} {month}" for subject, month in lost) or None,
    }
