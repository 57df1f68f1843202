"""The parameters of Rule 609."""

from typing import Annotated

from pydantic import Field

from clearledger.domain.rule import Amount, Clock, Days, Rule, Share, Window


class CallsRule(Rule):
    section = "calls"
    due_minutes: Annotated[int, Field(ge=1, le=10_000)]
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
