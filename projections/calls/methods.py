"""The methods of the calculations under Rule 609. A superseded one is kept here, away from today's rule."""

from collections.abc import Callable
from dataclasses import replace
from datetime import datetime

from clearledger.domain.calls.case import Case
from clearledger.domain.calls.events import CallIssued
from clearledger.projections.calls.findings import BreachFinder, call_on
from clearledger.projections.facts import Facts
from clearledger.projections.fund.methods import OWNERS_CORRECTED, an_owner_was_corrected, measures_as_booked
from clearledger.projections.intraday.methods import EXCLUDED_NOON, ReviewKeepingExcludedNoon, day_has_verifications
from clearledger.projections.methods import Methods, Superseded, Worked

CallOn = Callable[[Facts, Case, datetime, datetime | None], Worked[CallIssued]]


def call_on_rows_as_booked(facts: Facts, case: Case, now: datetime, due: datetime | None) -> Worked[CallIssued]:
    """Method 1 of the call. An account's calls under another owner did not count towards it either."""
    party = case.breach.event.party
    if party.account:
        case = replace(case, pool=[each for each in case.pool if each.breach.event.party == party])
    return call_on(facts, case, now, due, measures_as_booked)


BREACH_METHODS = Methods(
    "breach",
    BreachFinder(),
    (Superseded(BreachFinder(review=ReviewKeepingExcludedNoon), EXCLUDED_NOON, day_has_verifications),),
)
CALL_METHODS = Methods[CallOn](
    "call", call_on, (Superseded(call_on_rows_as_booked, OWNERS_CORRECTED, an_owner_was_corrected),)
)
