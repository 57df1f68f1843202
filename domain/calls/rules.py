"""The parameters of Rule 609."""

from typing import Annotated, Literal

from clearledger.domain.ranges import Range
from clearledger.domain.rule import Amount, Clock, Days, Rule, Share, Window


class CallsRule(Rule):
    section = "calls"
    due_minutes: Annotated[int, Range("1", "10,000")]
    minimum_call: Amount
    standard_window: Window
    revaluation_trigger: Share
    extended_hours_trigger: Share
    extended_hours_deadline: Clock
    sufficiency_trigger: Share
    cash_funding_days: Days
    cash_funding_days_at_most: Days
    cash_funding_time: Clock
    extended_hours_add_on: Amount
    extended_hours_capital_share: Share
    sufficiency_amount: Literal["over-threshold", "over-fund", "grossed-up"] = "over-threshold"
    sufficiency_split: Literal["larger-first", "pro-rata", "larger-only"] = "larger-first"
    members_parts: Literal["shortfall", "equal"] = "shortfall"
    losses: Literal["whole", "excess"] = "whole"
