"""Breaches that await a decision or a further call, and calls that await payment or release."""

from collections.abc import Hashable, Iterator
from datetime import date

from clearledger.domain.calls.case import Case
from clearledger.domain.calls.events import BreachRecorded
from clearledger.domain.calls.issued import Call
from clearledger.domain.calls.top_up import is_below_minimum
from clearledger.domain.fund.size_events import FundSized
from clearledger.domain.refusal import Refusal
from clearledger.domain.values.times import end_of
from clearledger.projections.calls.findings import breach_holds
from clearledger.projections.calls.methods import BREACH_METHODS
from clearledger.projections.calls.views import BREACHES, CALLS
from clearledger.projections.facts import Facts
from clearledger.projections.log import Log
from clearledger.projections.moment import Moment
from clearledger.projections.task import Task, command_line
from clearledger.projections.unsettled import unsettled_cases


def release_day(log: Log, call: Call) -> date | None:
    """Returns the day on which a call is released. For a sufficiency call it is None until a later month is sized."""
    issued = call.issued.event
    if issued.fund_month is None:
        return issued.release_on
    later = log.select(FundSized, since=(issued.fund_month + 1).start)
    return min((entry.event.month.first_day for entry in later), default=None)


def call_tasks(moment: Moment) -> Iterator[Task]:
    found = unsettled_cases(moment.log, moment.as_of)
    for case in found:
        breach = case.breach.event
        if case.status == "open":
            what = f"The {breach.breach_kind} breach by {breach.party} awaits a decision"
            issue = command_line("call issue", breach=case.id)
            yield Task("open-breach", case.id, what, issue, amount=breach.amount, explained_by=BREACHES)
        for call in case.calls:
            if call.stands_at(moment.as_of):
                yield from _standing_call_tasks(moment, call)
    yield from _under_called(moment, found)


def _standing_call_tasks(moment: Moment, call: Call) -> Iterator[Task]:
    status = call.status(moment.as_of)
    if status in ("issued", "overdue"):
        kind = "overdue-call" if status == "overdue" else "unpaid-call"
        pay = command_line("call pay", call=call.id)
        what = f"A call on {call.breach.party} is unpaid"
        yield Task(kind, call.id, what, pay, call.issued.event.due, call.amount - call.paid, explained_by=CALLS)
    day = release_day(moment.log, call)
    if day and day <= moment.day:
        release = command_line("call release", date=moment.day)
        what = "A call is due for release"
        yield Task("release", call.id, what, release, end_of(day), call.amount, explained_by=CALLS)


def _under_called(moment: Moment, found: list[Case]) -> Iterator[Task]:
    """Yields a task for each party's largest breach in a pool that still holds, and that is now called too little."""
    largest: dict[Hashable, Case] = {}
    for case in sorted(found, key=lambda each: each.breach.event.amount):
        breach = case.breach.event
        missing = case.under_called_by(moment.as_of)
        if missing and not is_below_minimum(missing, breach.minimum) and _holds(moment.facts, breach):
            largest[breach.pool or case.id, breach.party.subject] = case
    for case in largest.values():
        what = f"A call on {case.breach.event.party} was withdrawn, and those left do not cover {case.id}"
        issue = command_line("call issue", breach=case.id, reason="...")
        yield Task(
            "under-called", case.id, what, issue, amount=case.under_called_by(moment.as_of), explained_by=BREACHES
        )


def _holds(facts: Facts, breach: BreachRecorded) -> bool:
    try:
        return breach_holds(facts, breach, BREACH_METHODS.current)
    except Refusal:
        # The facts behind it have been retracted.
        return False
