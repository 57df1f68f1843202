"""The parameters of Rule 601(i)."""

from typing import Annotated, Literal

from clearledger.domain.ranges import Range
from clearledger.domain.rule import Clock, FormulaPlace, Months, Multiple, Rule, Window


class IntradayRule(Rule):
    section = "intraday"
    formula_places = {  # noqa: RUF012
        "charge_formula": FormulaPlace(numbers=("previous",), lists=("peaks",)),
        "threshold_formula": FormulaPlace(
            numbers=("previous", "charge"), lists=("peaks",), replaces=("deviations", "standard_deviation")
        ),
    }
    in_force: bool
    charge_window: Window
    threshold_window: Window
    lookback_months: Months
    lookback_days: Annotated[int, Range("0", "2,500")]
    """A look-back of this many trading days replaces `lookback_months`, unless it is zero."""
    deviations: Multiple
    standard_deviation: Literal["sample", "population"]
    count_quiet_days: bool
    noon: Clock
    noon_tolerance_minutes: Annotated[int, Range("0", "720")]
    call_snapshots: Literal["noon", "regular-hours"]
    regular_hours: Window
    review_months: Months
    per_account: bool = True
    """If false, each member has one threshold, for the sum of its accounts' increases."""
    charge_formula: str | None = None
    threshold_formula: str | None = None

    @property
    def uses_previous(self) -> bool:
        """Whether a month's figures rest on the last month's."""
        return any("previous" in formula.names for formula in self.formulas())
