"""The parameters of Rules 1001 and 1003."""

from fractions import Fraction
from typing import Annotated, Literal

from pydantic import field_validator

from clearledger.domain.ranges import Range
from clearledger.domain.rule import Amount, Clock, Days, Divisor, Months, Multiple, Rule, Share
from clearledger.domain.values.model import Ratio
from clearledger.domain.values.numbers import shown

Measure = Literal["shortfall", "margin", "total_risk", "open_interest", "volume"]


class SizingRule(Rule):
    section = "sizing"
    peak_days: Annotated[int, Range("1", "2,500")]
    lookback_months: Months
    buffer: Amount
    limit_decrease: bool
    largest_decrease: Share
    liquidity_multiple: Multiple
    liquidity_multiple_of: Literal["facilities", "sum"]


class ResizingRule(Rule):
    section = "resizing"
    trigger: Share
    minimum_increase: Amount
    gap_multiple: Multiple
    nets_calls: Literal["issued", "paid"]


class AllocationRule(Rule):
    section = "allocation"
    fixed_amount: Amount
    weights: Annotated[dict[Measure, Ratio], Range("0", "1")]
    lookback_months: Months
    stock_loan_divisor: Divisor
    listed_contract_units: Divisor
    deficit_due_days: Days
    deficit_due_time: Clock

    @field_validator("weights")
    @classmethod
    def _sum_to_one(cls, weights: dict[Measure, Fraction]) -> dict[Measure, Fraction]:
        total = sum(weights.values())
        if total != 1:
            raise ValueError(f"sum to {shown(total)}, not 1")
        return weights
