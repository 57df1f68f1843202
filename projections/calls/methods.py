"""The methods of the calculations under Rule 609. A superseded one is kept here, away from today's rule."""

from collections.abc import Callable
from dataclasses import replace
from datetime import datetime

from clearledger.domain.calls.case import Case
from clearledger.domain.calls.events import BreachRecorded, CallIssued
from clearledger.domain.events import Entry
from clearledger.projections.calls.cases import cases
from clearledger.projections.calls.findings import BreachFinder, call_in_pool, call_on
from clearledger.projections.calls.hours import pool_of
from clearledger.projections.facts import Facts
from clearledger.projections.fund.methods import OWNERS_CORRECTED, an_owner_was_corrected, measures_as_booked
from clearledger.projections.intraday.methods import EXCLUDED_NOON, ReviewKeepingExcludedNoon, day_has_verifications
from clearledger.projections.log import Log
from clearledger.projections.methods import Methods, Superseded, Worked

CallOn = Callable[[Facts, Case, datetime, datetime | None], Worked[CallIssued]]


def call_on_rows_as_booked(facts: Facts, case: Case, now: datetime, due: datetime | None) -> Worked[CallIssued]:
    """Method 1 of the call. An account's calls under another owner did not count towards it either."""
    party = case.breach.event.party
    if party.account:
        case = replace(case, pool=[each for each in case.pool if each.breach.event.party == party])
    return call_in_pool(facts, case, now, due, measures_as_booked)


def pool_as_recorded(facts: Facts, breach: BreachRecorded) -> str | None:
    """Methods 1 and 2 of the breach, which pooled extended-hours breaches by the calendar day."""
    return breach.pool


def shares_a_pool_with_another_night(log: Log, entry: Entry[BreachRecorded]) -> bool:
    """Otherwise the breach's own status does not turn on its pool, and a call on it is worked out by the night."""
    breach = entry.event
    if breach.breach_kind != "extended-hours":
        return False
    facts = Facts(log)
    own = cases(log, subjects=breach.party.pool_subjects, monitored=False)
    called = [case.breach.event for case in own if case.call and case.breach.event.pool == breach.pool]
    return any(pool_of(facts, each) != pool_of(facts, breach) for each in called)


def is_for_extended_hours(log: Log, entry: Entry[CallIssued]) -> bool:
    breach = log.latest(BreachRecorded, stream=entry.event.stream)
    return breach is not None and breach.event.breach_kind == "extended-hours"


BY_THE_NIGHT = "An account's extended-hours calls top each other up within one night, and not within one calendar day."
BREACH_METHODS = Methods(
    "breach",
    BreachFinder(),
    (
        Superseded(
            BreachFinder(review=ReviewKeepingExcludedNoon, pool=pool_as_recorded), EXCLUDED_NOON, day_has_verifications
        ),
        Superseded(BreachFinder(pool=pool_as_recorded), BY_THE_NIGHT, shares_a_pool_with_another_night),
    ),
)
CALL_METHODS = Methods[CallOn](
    "call",
    call_on,
    (
        Superseded(call_on_rows_as_booked, OWNERS_CORRECTED, an_owner_was_corrected),
        Superseded(call_in_pool, BY_THE_NIGHT, is_for_extended_hours),
    ),
)
