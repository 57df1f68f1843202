"""Finds the breaches that one event can have changed, without reading the others."""

from collections.abc import Sequence
from datetime import date

from clearledger.domain.calls.events import BreachRecorded, CaseEvent, SufficiencyTested
from clearledger.domain.events import Entry, Event
from clearledger.domain.fund.stress import StressRecorded
from clearledger.projections.calls.cases import breach_entries
from clearledger.projections.cases import case_entries
from clearledger.projections.moment import Moment
from clearledger.projections.restater import restated_positions
from clearledger.projections.unsettled import LONGEST_ACCOUNT_POOL, unsettled_cases


def breaches_moved(event: Event, moments: Sequence[Moment]) -> list[Entry[BreachRecorded]]:
    """The event's own breach, and those that a call on it can cover."""
    if not isinstance(event, CaseEvent):
        return []
    log = moments[-1].log
    own = breach_entries(log, stream=event.stream)
    if not own or not own[0].event.pool:
        return own
    breach = own[0].event
    if breach.party.account:
        since = breach.time - LONGEST_ACCOUNT_POOL
        until = breach.time + LONGEST_ACCOUNT_POOL
        others = case_entries(log, BreachRecorded, subjects=[breach.party.subject], since=since, until=until)
    else:
        # A group's breach has no minimum, so one that a call covers or uncovers is open either before or after.
        others = [case.breach for moment in moments for case in unsettled_cases(moment.log, moment.as_of)]
    found = {entry.position: entry for entry in own}
    for entry in others:
        if isinstance(entry.event, BreachRecorded) and entry.event.pool == breach.pool:
            found[entry.position] = Entry(entry.envelope, entry.event)
    return list(found.values())


def days_retested(event: Event, moments: Sequence[Moment]) -> list[date]:
    """The stress dates whose 75% test can come out differently, restated, at these moments."""
    days = {event.date} if isinstance(event, StressRecorded) else set()
    for moment in moments:
        for entry in map(moment.log.entry, restated_positions(moment, SufficiencyTested)):
            if isinstance(entry.event, SufficiencyTested):
                days.add(entry.event.date)
    return sorted(days)
