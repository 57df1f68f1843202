"""When regular hours end, and a night of extended hours begins."""

from datetime import datetime, time

from clearledger.domain.calls.conditions import morning_of
from clearledger.domain.calls.events import BreachRecorded
from clearledger.domain.intraday.rules import IntradayRule
from clearledger.domain.values.times import day_of
from clearledger.projections.facts import Facts


def regular_close(facts: Facts, when: datetime) -> time:
    """The end of that day's regular hours. The intraday rule's first version also serves for earlier days."""
    first = facts.rules.versions(IntradayRule)[0]
    rule = facts.rules.on(IntradayRule, max(day_of(when), first.effective))
    _, close = rule.regular_hours
    return close


def night_pool(facts: Facts, found: datetime) -> str:
    """An account's extended-hours breaches of one night share a pool, which is named after its morning."""
    return f"extended-hours on {morning_of(found, regular_close(facts, found))}"


def pool_of(facts: Facts, breach: BreachRecorded) -> str | None:
    """The pool that the breach belongs to by today's method, whichever it was recorded in."""
    if breach.breach_kind == "extended-hours":
        return night_pool(facts, breach.time)
    return breach.pool
