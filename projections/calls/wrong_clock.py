"""Breaches, calls and releases that were entered while the ledger was ahead of the clock."""

from datetime import datetime

from clearledger.domain.calls.call import due_time, release_date
from clearledger.domain.calls.conditions import morning_of
from clearledger.domain.calls.events import BreachRecorded, CallIssued, CallPaid, CallReleased, CaseEvent
from clearledger.domain.calls.rules import CallsRule
from clearledger.domain.clock.redating import Redating, with_true_times
from clearledger.domain.events import Entry
from clearledger.domain.values.times import day_of
from clearledger.projections.calls.cases import call_named, case_of_breach
from clearledger.projections.calls.due import release_day
from clearledger.projections.calls.hours import regular_close
from clearledger.projections.facts import Facts
from clearledger.projections.fund.size import size_in_force
from clearledger.projections.moment import Moment
from clearledger.projections.task import Task, command_line, misdated


def redate_breach(facts: Facts, breach: BreachRecorded, redating: Redating) -> BreachRecorded:
    """A loss joins the pool of its true day, so that a later call that day only tops it up. Its id stays."""
    breach = with_true_times(breach, redating)
    if not breach.loss:
        return breach
    day = day_of(breach.time)
    if breach.breach_kind == "extended-hours":
        day = morning_of(breach.time, regular_close(facts, breach.time))
    return breach.model_copy(update={"pool": f"{breach.breach_kind} on {day}"})


def redate_call(facts: Facts, call: CallIssued, redating: Redating) -> CallIssued:
    """The time to pay runs from the reset, since the member was never told an earlier deadline."""
    breach = case_of_breach(facts.log, call.breach).breach.event
    rule = facts.rules.on(CallsRule, day_of(redating.false))
    usual = due_time(breach.model_copy(update={"forecast": None}), redating.false, facts.settlement, rule)
    due = redating.reset + (call.due - redating.false)
    if breach.forecast and call.due != usual:
        # A funding date comes from the forecast, and not from the clock.
        due = call.due
    elif breach.forecast:
        due = due_time(breach, redating.reset, facts.settlement, rule)
    fund_month = call.fund_month
    size = size_in_force(facts.log, redating.true)
    if fund_month and size:
        fund_month = size.month
    release_on = release_date(breach, redating.true, facts.settlement)
    return call.model_copy(update={"due": due, "release_on": release_on, "fund_month": fund_month})


def redate_payment(facts: Facts, payment: CallPaid, redating: Redating) -> CallPaid:
    """A time of payment had to follow the call's, so one that is still to come was given by the false time."""
    if payment.paid_at and payment.paid_at > redating.reset:
        return payment.model_copy(update={"paid_at": redating.true})
    return payment


def call_held_too_long(moment: Moment, entry: Entry[CallIssued], far_future: datetime) -> Task | None:
    issued = entry.event
    if not issued.release_on or issued.release_on < max(day_of(far_future), moment.day):
        return None
    if not call_named(moment.log, issued.call).stands_at(moment.as_of):
        return None
    cancel = command_line("call cancel", call=issued.call, reason="...")
    return misdated(entry, f"It is not released until {issued.release_on}", cancel)


def released_too_soon(moment: Moment, entry: Entry[CaseEvent], far_future: datetime) -> Task | None:
    """The collateral may have gone back already, so the release stands until an officer retracts it."""
    release = entry.event
    if not isinstance(release, CallReleased) or release.cancelled:
        return None
    day = release_day(moment.log, call_named(moment.log, release.call))
    if day and max(day_of(release.time), moment.day) < day:
        return misdated(entry, f"The call should stand until {day}")
    return None
