"""Breaches that await a decision, and calls that await payment or release."""

from collections.abc import Iterator
from datetime import date

from clearledger.domain.calls.case import Case
from clearledger.domain.calls.events import call_id
from clearledger.domain.fund.size_events import FundSized
from clearledger.domain.values.times import end_of
from clearledger.projections.calls.cases import cases
from clearledger.projections.calls.views import BREACHES, CALLS
from clearledger.projections.log import Log
from clearledger.projections.moment import Moment
from clearledger.projections.task import Task, command_line


def release_day(log: Log, case: Case) -> date | None:
    """None until it is known: a sufficiency call waits for a later month to be sized."""
    if not case.call or case.call.event.fund_month is None:
        return case.call.event.release_on if case.call else None
    later = log.select(FundSized, since=(case.call.event.fund_month + 1).start)
    return min((entry.event.month.first_day for entry in later), default=None)


def call_tasks(moment: Moment) -> Iterator[Task]:
    for case in cases(moment.log, moment.as_of, monitored=False):
        breach = case.breach.event
        if case.status == "open":
            what = f"The {breach.breach_kind} breach by {breach.party} awaits a decision"
            issue = command_line("call issue", breach=case.id)
            yield Task("open-breach", case.id, what, issue, amount=breach.amount, explained_by=BREACHES)
        if not case.call or not case.stands_at(moment.as_of):
            continue
        call, status = call_id(case.id), case.call_status(moment.as_of)
        if status in ("issued", "overdue"):
            kind = "overdue-call" if status == "overdue" else "unpaid-call"
            pay = command_line("call pay", call=call)
            what = f"A call on {breach.party} is unpaid"
            yield Task(kind, call, what, pay, case.call.event.due, case.called - case.paid, explained_by=CALLS)
        if (day := release_day(moment.log, case)) and day <= moment.day:
            release = command_line("call release", date=moment.day)
            yield Task(
                "release", call, "A call is due for release", release, end_of(day), case.called, explained_by=CALLS
            )
