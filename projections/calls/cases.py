"""Breaches with their decisions, payments and releases."""

from collections.abc import Collection, Iterable
from datetime import datetime

from clearledger.domain.calls.case import Case, fold_cases, in_time_order
from clearledger.domain.calls.events import (
    CALL_EVENTS,
    CASE_EVENTS,
    OFFICERS_EVENTS,
    BreachKind,
    BreachMonitored,
    BreachRecorded,
    CallIssued,
    CaseEvent,
    CollateralLockedUp,
    breach_stream,
    call_id,
)
from clearledger.domain.events import Entry, subject
from clearledger.domain.refusal import Code, Refusal, suggestion
from clearledger.projections.log import Log


def _whole(log: Log, entries: Iterable[Entry[CaseEvent]], until: datetime | None = None) -> list[Case]:
    """The cases that these events belong to, each with all of its events."""
    return _in_order(
        log.select(*CASE_EVENTS, subjects={subject("breach", e.event.breach) for e in entries}, until=until)
    )


def _in_order(entries: Iterable[Entry[CaseEvent]]) -> list[Case]:
    return in_time_order(fold_cases(entries).values())


def cases(
    log: Log, until: datetime | None = None, subjects: Collection[str] | None = None, *, monitored: bool = True
) -> list[Case]:
    """Monitored breaches are by far the most. Without `monitored`, only those that someone acted on are read."""
    if monitored:
        return _in_order(log.select(*CASE_EVENTS, subjects=subjects, until=until))
    return _whole(log, log.select(BreachRecorded, *OFFICERS_EVENTS, subjects=subjects, until=until), until)


def called_cases(log: Log, until: datetime | None = None) -> list[Case]:
    return _whole(log, log.select(CallIssued, CollateralLockedUp, until=until), until)


def cases_at(log: Log, kind: BreachKind, times: Iterable[datetime]) -> list[Case]:
    found = (e for time in times for e in log.select(BreachRecorded, BreachMonitored, since=time, until=time))
    return _whole(log, (entry for entry in found if entry.event.breach_kind == kind))


def find_case(log: Log, breach: str, until: datetime | None = None) -> Case | None:
    """With the calls on its party, which it needs for those that stand in its pool."""
    own = log.select(BreachRecorded, BreachMonitored, stream=breach_stream(breach), until=until)
    if not own:
        return None
    calls = log.select(*CALL_EVENTS, subjects=own[0].event.party.pool_subjects, until=until)
    return next(case for case in _whole(log, [*own, *calls], until) if case.id == breach)


def case_of_breach(log: Log, breach: str) -> Case:
    if case := find_case(log, breach):
        return case
    cause = f"No breach {breach} is on record.{suggestion(breach, (case.id for case in cases(log, monitored=False)))}"
    raise Refusal(Code.NOT_FOUND, cause, "See the ids with `clearledger show breaches`.")


def breach_of(call: str) -> str:
    return call.removeprefix(call_id(""))


def case_of_call(log: Log, call: str) -> Case:
    if (case := find_case(log, breach_of(call))) and case.call:
        return case
    cause = f"No call {call} has been issued.{suggestion(call, (call_id(case.id) for case in called_cases(log)))}"
    raise Refusal(Code.NOT_FOUND, cause, "See the ids with `clearledger show calls`.")


def free_breach_ids(log: Log, wanted: list[str]) -> list[str]:
    """A breach found again with another amount is a new one, numbered after the first."""

    def held(names: list[str]) -> set[str]:
        entries = log.select(BreachRecorded, BreachMonitored, subjects=[subject("breach", name) for name in names])
        return {entry.event.breach for entry in entries}

    taken, free = held(wanted), []
    for first in wanted:
        name, number = first, 1
        while name in taken or (number > 1 and held([name])):
            number += 1
            name = f"{first}.{number}"
        taken.add(name)
        free.append(name)
    return free
