"""Finds the breaches that may await a decision and the calls that may stand, without reading those that are settled."""

from collections.abc import Iterable
from datetime import datetime

from clearledger.domain.calls.case import Case
from clearledger.domain.calls.events import (
    CALL_EVENTS,
    OFFICERS_EVENTS,
    BreachRecorded,
    BreachSuperseded,
    CallIssued,
    CallReleased,
    CaseEvent,
    CollateralLockedUp,
    Party,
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


def ids_of(entries: Iterable[Entry[CaseEvent]]) -> set[str]:
    return {entry.event.breach for entry in entries}


def cases_named(log: Log, ids: Iterable[str], until: datetime | None) -> list[Case]:
    """Each comes with its own events. Its status needs those of its pool too."""
    return read_cases(log, until, {subject("breach", each) for each in ids})


def _changed_since(log: Log, carried: CarriedForward, until: datetime | None) -> list[tuple[CaseEvent, bool]]:
    """The events that it does not cover, each with whether it was retracted or put back."""
    changed = [(row.position, False) for row in events_since(log, carried, _KINDS, until)]
    for retraction in retractions_since(log, carried):
        if retraction.of_kind in _NAMES and retraction.dated <= (until or retraction.dated):
            changed.append((retraction.position, True))
    events = [(log.entry(position).event, is_retracted) for position, is_retracted in changed]
    return [(event, is_retracted) for event, is_retracted in events if isinstance(event, CaseEvent)]


def ids_with_standing_calls(log: Log, time: datetime | None, position: int | None = None) -> set[str]:
    """Includes every breach with a call that stands at that time or later, going by the log up to that position.

    It also includes each breach of which an event has been retracted after that position.
    """
    carried = log.at(position or log.position).carried(NAME, time)
    if not carried:
        return ids_of(case_entries(log, CallIssued, CollateralLockedUp))
    ids = set(carried.value["called"])
    for row in events_since(log.at(position or log.position), carried, (CallIssued, CollateralLockedUp), None):
        ids |= ids_of(case_entries(log, CallIssued, CollateralLockedUp, stream=row.stream))
    for retraction in retractions_since(log, carried):
        event = log.entry(retraction.position).event if retraction.of_kind in _NAMES else None
        if isinstance(event, CaseEvent):
            ids.add(event.breach)
    return ids


def standing_calls(log: Log, time: datetime) -> list[Call]:
    cases = cases_named(log, ids_with_standing_calls(log, time), time)
    return [call for case in cases for call in case.calls if call.stands_at(time)]


def ids_in_pool(log: Log, party: Party, since: datetime, until: datetime | None) -> set[str]:
    """Includes every breach with a call that can count towards this party's breach of that time."""
    tags = party.pool_subjects
    if party.account or not log.carried(NAME, until):
        return ids_of(case_entries(log, *CALL_EVENTS, subjects=tags, until=until))
    # A group's members have a long history of calls, and one that was released before the breach counts for nothing.
    released = case_entries(log, CallReleased, subjects=tags, since=since, until=until)
    void = log.retracted(CallIssued, CollateralLockedUp, subjects=tags, until=until)
    return ids_of([*released, *(each.entry for each in void)]) | ids_with_standing_calls(log, until)


def with_pools(log: Log, breaches: Iterable[Entry[BreachRecorded]], until: datetime | None) -> list[Case]:
    """The cases of these breaches, each with the calls that count towards it."""
    wanted = set()
    accounts = set()
    groups: dict[Party, datetime] = {}
    for entry in breaches:
        breach = entry.event
        wanted.add(breach.breach)
        if breach.party.account:
            accounts.add(breach.party.subject)
        else:
            groups[breach.party] = min(breach.time, entry.envelope.known, groups.get(breach.party, breach.time))
    ids = wanted | ids_of(case_entries(log, CallIssued, CollateralLockedUp, subjects=accounts, until=until))
    for party, since in groups.items():
        ids |= ids_in_pool(log, party, since, until)
    return [case for case in cases_named(log, ids, until) if case.id in wanted]


def unsettled_cases(log: Log, time: datetime) -> list[Case]:
    """Includes every breach that is open at that time, and every one with a call that stands."""
    carried = log.carried(NAME, time)
    if not carried:
        return cases_named(log, ids_of(case_entries(log, BreachRecorded, *OFFICERS_EVENTS, until=time)), time)
    ids = {*carried.value["open"], *carried.value["called"]}
    for event, is_retracted in _changed_since(log, carried, time):
        ids.add(event.breach)
        # Without this call, a breach that it covered may be open again.
        is_release = isinstance(event, CallReleased)
        if event.party.account and (is_retracted or (isinstance(event, CallReleased) and event.cancelled)):
            ids |= ids_of(log.select(BreachRecorded, subjects=event.party.pool_subjects, until=time))
        elif not event.party.account and (is_retracted or is_release):
            ids.update(carried.value["covered"])
    return with_pools(log, (case.breach for case in cases_named(log, ids, time)), time)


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
