"""The parameters of Rules 1001 and 1003."""

import re
from fractions import Fraction
from typing import Annotated, Literal

from pydantic import Field, ValidationInfo, field_validator

from clearledger.domain.formulas.formula import Formula
from clearledger.domain.ranges import Range
from clearledger.domain.refusal import suggestion
from clearledger.domain.rule import Amount, Clock, Days, Divisor, FormulaPlace, Months, Multiple, Rule, Share
from clearledger.domain.values.model import Ratio
from clearledger.domain.values.numbers import shown
from clearledger.domain.values.wording import listing, quoted

# The measures that daily files supply. A rule may define more, by formulas on these.
MEASURES = ("shortfall", "margin", "total_risk", "open_interest", "volume")
RANKS = ("first", "second", "third")


class SizingRule(Rule):
    section = "sizing"
    formula_places = {  # noqa: RUF012
        "cover": FormulaPlace(numbers=RANKS),
        "formula": FormulaPlace(numbers=("previous",), lists=("exposures",), replaces=("peak_days", "buffer")),
    }
    peak_days: Annotated[int, Range("1", "2,500")]
    lookback_months: Months
    buffer: Amount
    limit_decrease: bool
    largest_decrease: Share
    liquidity_multiple: Multiple
    liquidity_multiple_of: Literal["facilities", "sum"]
    prior_month: Literal["closing", "as-set", "with-temporary"] = "closing"
    cover: str | None = None
    formula: str | None = None


class ResizingRule(Rule):
    section = "resizing"
    formula_places = {  # noqa: RUF012
        "formula": FormulaPlace(numbers=("exposure", "fund"), replaces=("minimum_increase", "gap_multiple"))
    }
    trigger: Share
    minimum_increase: Amount
    gap_multiple: Multiple
    nets_calls: Literal["issued", "paid"]
    netting: Literal["before-ranking", "after-ranking", "trigger-only"] = "before-ranking"
    fund: Literal["with-temporary", "without-temporary"] = "with-temporary"
    formula: str | None = None


class AllocationRule(Rule):
    section = "allocation"
    formula_places = {"measures": FormulaPlace(lists=MEASURES)}  # noqa: RUF012
    fixed_amount: Amount
    minimum: Literal["added", "floor"] = "added"
    measures: dict[str, str] = Field(default_factory=dict)
    weights: Annotated[dict[str, Ratio], Range("0", "1")]
    lookback_months: Months
    shortfall: Literal["by-member", "by-account"] = "by-member"
    zero_measure: Literal["spread", "equal"] = "spread"
    stock_loan_divisor: Divisor
    listed_contract_units: Divisor
    deficit_due_days: Days
    deficit_due_time: Clock

    def measure_formula(self, measure: str) -> Formula | None:
        if measure not in self.measures:
            return None
        return self.as_formula(f"measures.{measure}", self.measures[measure])

    @field_validator("measures")
    @classmethod
    def _have_new_names(cls, measures: dict[str, str]) -> dict[str, str]:
        for name in measures:
            if not re.fullmatch(r"[A-Za-z][A-Za-z0-9_]{0,39}", name):
                raise ValueError(f"names {quoted(name)}. A name is a letter, and up to 39 more letters, digits or _")
            if name.lower() in MEASURES:
                raise ValueError(f"names {name}, which daily files supply. Give the new measure another name")
        return measures

    @field_validator("weights")
    @classmethod
    def _sum_to_one(cls, weights: dict[str, Fraction], info: ValidationInfo) -> dict[str, Fraction]:
        # A table of measures that is at fault has been reported already.
        known = [*MEASURES, *info.data.get("measures", weights)]
        for name in weights:
            if name not in known:
                cause = f"names {quoted(name)}, which is not a measure.{suggestion(name, known)}"
                raise ValueError(f"{cause} The measures are {listing(known)}")
        total = sum(weights.values())
        if total != 1:
            raise ValueError(f"sum to {shown(total)}, not 1")
        return weights
