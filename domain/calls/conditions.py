"""What must hold before a call is issued."""

from datetime import date, datetime, time

from clearledger.domain.calls.events import BreachMonitored, BreachRecorded
from clearledger.domain.calls.rules import CallsRule
from clearledger.domain.values.times import ONE_DAY, central, day_of


def morning_of(found: datetime, close: time) -> date:
    """The day on which an extended-hours breach's night ends. After the regular close, that is the coming night."""
    day = day_of(found)
    if found > central(day, close):
        return day + ONE_DAY
    return day


def why_approval_is_needed(breach: BreachRecorded, now: datetime, rule: CallsRule, close: time) -> str | None:
    """`close` is the end of regular hours on the breach's day."""
    day = day_of(breach.time)
    if isinstance(breach, BreachMonitored):
        return "the breach is not at the noon snapshot"
    opens, closes = rule.standard_window
    if breach.breach_kind == "intraday-risk" and not central(day, opens) <= now <= central(day, closes):
        return f"it is not between {opens:%H:%M} and {closes:%H:%M} on {day}"
    morning = morning_of(breach.time, close)
    if breach.breach_kind == "extended-hours" and now >= central(morning, rule.extended_hours_deadline):
        return f"it is not before {rule.extended_hours_deadline:%H:%M} on {morning}"
    return None
