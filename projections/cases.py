"""Reads breaches with their decisions, payments and releases. The fund nets them, and the calls subject lists them."""

from collections.abc import Collection, Iterable
from datetime import datetime
from typing import Any

from clearledger.domain.calls.case import Case, fold_cases, in_time_order
from clearledger.domain.calls.events import (
    CASE_EVENTS,
    BreachRecorded,
    BreachSuperseded,
    CallIssued,
    CaseEvent,
    CollateralLockedUp,
)
from clearledger.domain.calls.issued import Call
from clearledger.domain.events import Entry, Event, subject
from clearledger.projections.log import Log
from clearledger.projections.subject import recorded_straight_after


def read_cases(log: Log, until: datetime | None = None, subjects: Collection[str] | None = None) -> list[Case]:
    entries = log.select(*CASE_EVENTS, subjects=subjects, until=until)
    retracted = log.retracted(*CASE_EVENTS, subjects=subjects, until=until)
    return in_time_order(fold_cases(entries, retracted, until).values())


def case_entries(log: Log, *kinds: type[CaseEvent], **narrowing: Any) -> list[Entry[CaseEvent]]:
    """Retracted ones too, since a void breach or call is still shown."""
    return [*log.select(*kinds, **narrowing), *(each.entry for each in log.retracted(*kinds, **narrowing))]


def whole_cases(log: Log, entries: Iterable[Entry[CaseEvent]], until: datetime | None = None) -> list[Case]:
    """The cases that these events belong to, each with all of its events."""
    return read_cases(log, until, {subject("breach", entry.event.breach) for entry in entries})


def called_cases(log: Log, until: datetime | None = None) -> list[Case]:
    return whole_cases(log, case_entries(log, CallIssued, CollateralLockedUp, until=until), until)


def all_calls(log: Log, until: datetime | None = None) -> list[Call]:
    return [call for case in called_cases(log, until) for call in case.calls]


def breaches_found_by(log: Log, test: Entry[Event]) -> Iterable[Entry[Event]]:
    """The breaches that a test or a review recorded, and the earlier ones that it superseded."""
    return recorded_straight_after(log, test, BreachRecorded, BreachSuperseded)
