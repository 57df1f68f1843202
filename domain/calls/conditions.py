"""What must hold before a call is issued."""

from datetime import datetime

from clearledger.domain.calls.events import BreachMonitored, BreachRecorded
from clearledger.domain.calls.rules import CallsRule
from clearledger.domain.values.times import central, day_of


def why_approval_is_needed(breach: BreachRecorded, now: datetime, rule: CallsRule) -> str | None:
    day = day_of(breach.time)
    if isinstance(breach, BreachMonitored):
        return "the breach is not at the noon snapshot"
    opens, closes = rule.standard_window
    if breach.breach_kind == "intraday-risk" and not central(day, opens) <= now <= central(day, closes):
        return f"it is not between {opens:%H:%M} and {closes:%H:%M} on {day}"
    if breach.breach_kind == "extended-hours" and now >= central(day, rule.extended_hours_deadline):
        return f"it is not before {rule.extended_hours_deadline:%H:%M} on {day}"
    return None
