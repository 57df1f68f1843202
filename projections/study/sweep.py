"""One parameter, tried at each of several values on top of a proposal."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from fractions import Fraction
from typing import Any

from clearledger.domain.refusal import Code, Refusal, suggestion
from clearledger.domain.rules.proposal import Amendment, Proposal, parameters_of, plain
from clearledger.domain.rules.rulebook import SECTIONS
from clearledger.domain.values.numbers import parse_number, shown
from clearledger.projections.rules.views import value_text
from clearledger.projections.study.aggregates import average, in_percent, largest_jump, made, mean
from clearledger.projections.study.comparison import Comparison
from clearledger.projections.view import Row

MOST_VALUES = 25


@dataclass(frozen=True)
class Sweep:
    parameter: str
    values: list[Any]

    @classmethod
    def parse(cls, table: Mapping[str, Any]) -> "Sweep | None":
        if not table:
            return None
        known = [f"{section}.{name}" for section in SECTIONS for name in parameters_of(section)]
        parameter, values = str(table.get("parameter")), table.get("values")
        try:
            if set(table) != {"parameter", "values"}:
                raise ValueError("takes `parameter` and `values`, and nothing else.")
            if parameter not in known:
                raise ValueError(f"{parameter} is not a parameter.{suggestion(parameter, known)}")
            listed = plain(values) if isinstance(values, list) else _from_text(str(values))
            if not 0 < len(listed) <= MOST_VALUES:
                raise ValueError(f"takes from 1 to {MOST_VALUES} values.")
        except ValueError as error:
            fix = "Write it as intraday.deviations=1,2,3 or, with a step, as intraday.deviations=1..4/0.5."
            raise Refusal(Code.BAD_RULEBOOK, f"[sweep] {error}", fix) from None
        return cls(parameter, listed)

    @property
    def calls(self) -> str | None:
        """The kind of call that the parameter bears on. None is every kind."""
        section = self.parameter.partition(".")[0]
        return "intraday-risk" if section == "intraday" else None if section in ("calls", "calendar") else "sufficiency"

    def proposals(self, proposal: Proposal, default_date: date) -> dict[str, Proposal]:
        """Each value holds from the proposal's own date for that rule."""
        section, _, name = self.parameter.partition(".")
        dates = [each.effective for each in proposal.amendments if each.section == section] or [default_date]
        found = {}
        for value in self.values:
            swept = Amendment(section=section, effective=min(dates), parameters={name: value})
            found[value_text(value)] = proposal.model_copy(update={"amendments": (*proposal.amendments, swept)})
        return found


def _from_text(text: str) -> list[Any]:
    if ".." not in text:
        return [
            each.strip().split("-") if each.count(":") == 2 and "-" in each else each.strip()
            for each in text.split(",")
        ]
    span, _, stride = text.partition("/")
    first, last, step = (Fraction(parse_number(each)) for each in (*span.split("..", 1), stride or "1"))
    if step <= 0 or last < first:
        raise ValueError("runs upwards, in steps above zero.")
    return [f"{shown(first + step * at):f}" for at in range(min(MOST_VALUES + 1, int((last - first) / step) + 1))]


def sweep_row(value: str, comparison: Comparison, kind: str | None) -> Row:
    calls = made(comparison.calls[1], kind)
    covered = comparison.coverage(1)
    lost = comparison.lost
    return {
        "value": value,
        "fund": average(comparison.amounts("fund"))[1].dollars if comparison.amounts("fund") else None,
        "charges": average(comparison.amounts("charges"))[1].dollars if comparison.amounts("charges") else None,
        "calls": shown(len(calls)) if comparison.amounts("fund") or comparison.amounts("charges") or calls else None,
        "mean_call": mean(calls).dollars,
        "percent_covered": None if covered is None else in_percent(covered, 1),
        "charge_jump": largest_jump(comparison.amounts("charges"), 1).dollars
        if comparison.amounts("charges")
        else None,
        "contribution_jump": largest_jump(comparison.amounts("contributions"), 1).dollars
        if comparison.amounts("contributions")
        else None,
        "left_out": ", ".join(f"{subject} {month}" for subject, month in lost) or None,
    }
