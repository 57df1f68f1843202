"""The parameters of Rule 601(i)."""

from fractions import Fraction
from typing import Annotated, Literal

from pydantic import AfterValidator, Field

from clearledger.domain.rule import Clock, Months, Rate, Rule, Window

MOST_DEVIATIONS = 100


def _at_most_the_limit(deviations: Fraction) -> Fraction:
    if deviations > MOST_DEVIATIONS:
        raise ValueError(f"cannot be more than {MOST_DEVIATIONS}")
    return deviations


class IntradayRule(Rule):
    section = "intraday"
    in_force: bool
    charge_window: Window
    threshold_window: Window
    lookback_months: Months
    lookback_days: Annotated[int, Field(ge=0, le=2500)]
    """A look-back of this many trading days replaces `lookback_months`, unless it is zero."""
    deviations: Annotated[Rate, AfterValidator(_at_most_the_limit)]
    standard_deviation: Literal["sample", "population"]
    count_quiet_days: bool
    noon: Clock
    noon_tolerance_minutes: Annotated[int, Field(ge=0, le=720)]
    call_snapshots: Literal["noon", "regular-hours"]
    regular_hours: Window
    review_months: Months
