"""When regular hours end, and a night of extended hours begins."""

from datetime import datetime, time

from clearledger.domain.intraday.rules import IntradayRule
from clearledger.domain.values.times import day_of
from clearledger.projections.facts import Facts


def regular_close(facts: Facts, when: datetime) -> time:
    """The end of that day's regular hours. The intraday rule's first version also serves for earlier days."""
    first = facts.rules.versions(IntradayRule)[0]
    rule = facts.rules.on(IntradayRule, max(day_of(when), first.effective))
    _, close = rule.regular_hours
    return close
