"""Finds the breaches that may await a decision and the calls that may stand, without reading those that are settled."""

from collections.abc import Collection, Iterable, Iterator
from datetime import datetime, timedelta
from typing import cast

from clearledger.domain.calls.case import Case
from clearledger.domain.calls.events import (
    OFFICERS_EVENTS,
    BreachRecorded,
    BreachSuperseded,
    CallIssued,
    CallReleased,
    CaseEvent,
    CollateralLockedUp,
    Party,
    breach_of_stream,
)
from clearledger.domain.calls.issued import Call
from clearledger.domain.events import Entry, subject
from clearledger.projections.carried import Carry, events_since, retractions_since
from clearledger.projections.cases import case_entries, read_cases
from clearledger.projections.log import CarriedForward, Log
from clearledger.projections.moment import Moment

NAME = "cases"
_KINDS: tuple[type[CaseEvent], ...] = (BreachRecorded, BreachSuperseded, *OFFICERS_EVENTS)
_NAMES = {kind.kind for kind in _KINDS}
_CALLS = (CallIssued, CollateralLockedUp)
# An account's breaches pool by the day or by the night, and a night can span a closure of the markets.
LONGEST_ACCOUNT_POOL = timedelta(days=14)


def ids_of(entries: Iterable[Entry[CaseEvent]]) -> set[str]:
    return {entry.event.breach for entry in entries}


def cases_named(log: Log, ids: Iterable[str], until: datetime | None) -> list[Case]:
    """Each comes with its own events. Its status needs those of its pool too."""
    return read_cases(log, until, {subject("breach", each) for each in ids})


def _retracted_since(log: Log, carried: CarriedForward, until: datetime | None) -> Iterator[CaseEvent]:
    """The events of cases that have been retracted or put back."""
    for retraction in retractions_since(log, carried):
        if retraction.of_kind in _NAMES and retraction.dated <= (until or retraction.dated):
            yield cast("CaseEvent", log.entry(retraction.position).event)


def ids_with_standing_calls(log: Log, time: datetime | None, position: int | None = None) -> set[str]:
    """Includes every breach with a call that stands at that time, going by the log up to that position.

    It also includes each breach of which an event has been retracted after that position.
    """
    then = log.at(position or log.position)
    carried = then.carried(NAME, time)
    if not carried:
        return ids_of(case_entries(log, *_CALLS, until=time))
    issued = events_since(then, carried, _CALLS, time)
    ids = {*carried.value["called"], *(breach_of_stream(row.stream) for row in issued)}
    return ids | {event.breach for event in _retracted_since(log, carried, time)}


def standing_calls(log: Log, time: datetime) -> list[Call]:
    cases = cases_named(log, ids_with_standing_calls(log, time), time)
    return [call for case in cases for call in case.calls if call.stands_at(time)]


def ids_in_pool(log: Log, parties: Collection[Party], since: datetime, until: datetime | None) -> set[str]:
    """Includes every breach with a call that can count towards one against these parties, of that time or later."""
    accounts = {party.subject for party in parties if party.account}
    members = {tag for party in parties if not party.account for tag in party.pool_subjects}
    if not log.carried(NAME, until):
        return ids_of(case_entries(log, *_CALLS, subjects=accounts | members, until=until))
    ids = ids_of(case_entries(log, *_CALLS, subjects=accounts, since=since - LONGEST_ACCOUNT_POOL, until=until))
    if not members:
        return ids
    # A call on a group that was released before the breach counts for nothing.
    released = case_entries(log, CallReleased, subjects=members, since=since, until=until)
    void = [each.entry for each in log.retracted(*_CALLS, subjects=members, until=until)]
    return ids | ids_of([*released, *void]) | ids_with_standing_calls(log, until)


def with_pools(log: Log, breaches: Collection[Entry[BreachRecorded]], until: datetime | None) -> list[Case]:
    """The cases of these breaches, each with the calls that count towards it."""
    if not breaches:
        return []
    wanted = ids_of(breaches)
    since = min(min(entry.event.time, entry.envelope.known) for entry in breaches)
    pooled = ids_in_pool(log, [entry.event.party for entry in breaches], since, until)
    return [case for case in cases_named(log, wanted | pooled, until) if case.id in wanted]


def unsettled_cases(log: Log, time: datetime) -> list[Case]:
    """Includes every breach that is open at that time, and every one with a call that stands."""
    carried = log.carried(NAME, time)
    if not carried:
        return cases_named(log, ids_of(case_entries(log, BreachRecorded, *OFFICERS_EVENTS, until=time)), time)
    recorded = events_since(log, carried, _KINDS, time)
    ids = {*carried.value["open"], *carried.value["called"], *(breach_of_stream(row.stream) for row in recorded)}
    retracted = list(_retracted_since(log, carried, time))
    ids.update(event.breach for event in retracted)
    cases = cases_named(log, ids, time)
    calls = [call for case in cases for call in case.calls]
    withdrawn = [event.party for event in retracted] + [call.breach.party for call in calls if call.withdrawal]
    breaches = [case.breach for case in cases]
    # Without a call that has been withdrawn, a breach that it covered may be open again.
    breaches += log.select(BreachRecorded, subjects=[each.subject for each in withdrawn if each.account], until=time)
    if any(party.group for party in withdrawn):
        covered = [subject("breach", each) for each in carried.value["covered"]]
        breaches += log.select(BreachRecorded, subjects=covered, until=time)
    # Once it is released, a call on one month's fund no longer covers a breach of a later month.
    months = [call.issued.event.fund_month for call in calls if call.release and call.issued.event.fund_month]
    if months:
        later = log.select(BreachRecorded, since=(min(months) + 1).start, until=time)
        breaches += [entry for entry in later if entry.event.party.group]
    return with_pools(log, breaches, time)


def _carry(moment: Moment) -> dict[str, list[str]]:
    """A call follows its members from group to group, so tags cannot find the groups' breaches that it covers."""
    time = moment.as_of
    cases = unsettled_cases(moment.log, time)
    carried = moment.log.carried(NAME, time)
    covered = set(carried.value["covered"] if carried else ()) - {case.id for case in cases}
    for case in cases:
        if not case.breach.event.party.account and case.status in ("covered", "below-minimum"):
            covered.add(case.id)
    return {
        "open": sorted(case.id for case in cases if case.status == "open"),
        "called": sorted(case.id for case in cases if any(call.stands_at(time) for call in case.calls)),
        "covered": sorted(covered),
    }


UNSETTLED_CASES = Carry(NAME, _carry)
