"""By when a breach must be decided."""

from datetime import datetime, time

from clearledger.domain.calls.conditions import morning_of
from clearledger.domain.calls.events import BreachRecorded
from clearledger.domain.calls.rules import CallsRule
from clearledger.domain.values.times import central, day_of, end_of


def decision_due(breach: BreachRecorded, recorded: datetime, rule: CallsRule, close: time) -> datetime:
    """`close` is the end of regular hours on the breach's day."""
    if breach.breach_kind == "intraday-risk":
        _, closes = rule.standard_window
        return central(day_of(breach.time), closes)
    if breach.breach_kind == "extended-hours":
        morning = morning_of(breach.time, close)
        due = central(morning, rule.extended_hours_deadline)
        # One that is found after that morning's deadline has no night left in which to be decided.
        return due if breach.time <= due else end_of(day_of(recorded))
    return end_of(day_of(recorded))
