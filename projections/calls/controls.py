"""Whether each breach was decided, each call paid, and each approval given by another person."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import datetime

from clearledger.domain.calls.case import Case
from clearledger.domain.calls.deadlines import decision_due
from clearledger.domain.calls.events import (
    BreachRecorded,
    CallApproved,
    CallDeclined,
    CallIssued,
    ProtectionRecommended,
)
from clearledger.domain.calls.issued import Call
from clearledger.domain.calls.rules import CallsRule
from clearledger.domain.calls.top_up import is_below_minimum
from clearledger.domain.events import Entry, Event
from clearledger.domain.values.money import Money
from clearledger.domain.values.times import clock_text, day_of
from clearledger.projections.calls.cases import find_case
from clearledger.projections.calls.hours import regular_close
from clearledger.projections.calls.views import BREACHES, CALLS
from clearledger.projections.control import (
    DUTIES_SEPARATED,
    Control,
    Item,
    Period,
    known_time,
    positions_of,
    stood_when_due,
)
from clearledger.projections.log import Log
from clearledger.projections.moment import Moment
from clearledger.projections.separation import approval_item
from clearledger.projections.unsettled import cases_named, ids_of, with_pools


def _calls_paid(moment: Moment, period: Period) -> Iterator[Item]:
    issued = moment.log.select(CallIssued, since=period.since, until=period.until)
    wanted = {entry.position for entry in issued}
    for case in cases_named(moment.log, ids_of(issued), None):
        for call in case.calls:
            if call.position in wanted:
                yield _payment_item(call)


def _payment_item(call: Call) -> Item:
    due = call.issued.event.due
    in_time = Money.total(each.event.amount for each in call.payments if each.envelope.effective <= due)
    done = _paid_in_full_at(call)
    remark = f"Only {in_time} of {call.amount} came in time." if in_time else ""
    if call.release and not call.stands_at(due):
        # Nothing was owed any longer when it fell due.
        done = call.release.event.time
    elif call.release and not done:
        remark += f" It was released unpaid at {clock_text(call.release.event.time)}."
    return Item(
        subject=call.id,
        what=f"Payment by {call.breach.party}",
        arose=call.issued.envelope.effective,
        due=due,
        done=done,
        remark=remark.strip(),
        amount=call.amount - in_time,
        position=call.position,
        positions=positions_of(*call.payments, call.release),
        explained_by=CALLS,
    )


def _paid_in_full_at(call: Call) -> datetime | None:
    paid = Money.ZERO
    for payment in sorted(call.payments, key=lambda each: each.envelope.effective):
        paid += payment.event.amount
        if paid >= call.amount:
            return payment.envelope.effective
    return None


def _breaches_decided(moment: Moment, period: Period) -> Iterator[Item]:
    log = moment.log
    found = log.select(BreachRecorded, since=period.since, until=period.until)
    found = [entry for entry in found if not is_below_minimum(entry.event.amount, entry.event.minimum)]
    declined = log.retracted(CallDeclined, ProtectionRecommended)
    for case in with_pools(log, found, None):
        breach = case.breach.event
        rule = moment.facts.rules.on(CallsRule, day_of(breach.time))
        due = decision_due(breach, case.breach.envelope.known, rule, regular_close(moment.facts, breach.time))
        retracted: list[tuple[Entry[Event], datetime]]
        retracted = [(each.entry, each.time) for each in declined if each.entry.event.breach == case.id]
        retracted += [(call.issued, call.void.envelope.known) for call in case.calls if call.void]
        settled: Entry[Event] | None = case.decision
        if case.status != "open":
            settled = next(iter(stood_when_due(retracted, due)), settled)
        is_in_time = settled is not None and settled.envelope.known <= due
        if not is_in_time and case.status != "open":
            if not _awaited_a_decision(log, case, due):
                continue
            settled = settled or case.superseded or _covering_call(case, due)
        yield Item(
            subject=case.id,
            what=f"A decision on the {breach.breach_kind} breach by {breach.party}",
            arose=breach.time,
            due=due,
            done=known_time(settled),
            remark=_how_it_was_found(case, due),
            amount=breach.amount,
            position=case.breach.position,
            positions=positions_of(settled),
            explained_by=BREACHES,
        )


def _awaited_a_decision(log: Log, case: Case, due: datetime) -> bool:
    """Whether it was open at its deadline, or as it was recorded if that was later."""
    position = max(log.position_known_by(due), case.breach.position)
    then = find_case(log.at(position), case.id)
    return then is not None and then.status not in ("covered", "below-minimum", "superseded")


def _covering_call(case: Case, due: datetime) -> Entry[Event] | None:
    """The first of the later calls in its pool after which it needed no decision of its own."""
    calls = [call for each in case.pool for call in each.calls if call.issued.envelope.known > due]
    for last in sorted(call.position for call in calls):
        pool = [replace(each, calls=[call for call in each.calls if call.position <= last]) for each in case.pool]
        if replace(case, pool=pool).status != "open":
            return next(call.issued for call in calls if call.position == last)
    return None


def _how_it_was_found(case: Case, due: datetime) -> str:
    recorded = case.breach.envelope.known
    if recorded <= due:
        return ""
    return f"The breach was not recorded until {clock_text(recorded)}."


def _approvals(moment: Moment, period: Period) -> Iterator[Item]:
    approved = moment.log.select(CallApproved, until=period.until)
    for case in cases_named(moment.log, ids_of(approved), None):
        for call in case.calls:
            if case.approval and case.approval.position < call.position and call.issued.envelope.known in period:
                yield approval_item(call.id, "A call outside the standard window", [case.approval, call.issued])


CONTROLS = (
    Control(
        name="call-paid",
        clause="609",
        population="Calls issued, other than void ones and lock-ups",
        exception="Was not paid in full by its due time",
        items=_calls_paid,
    ),
    Control(
        name="breach-decided",
        clause="609",
        population="Breaches that need a decision",
        exception="Was not decided by its deadline",
        items=_breaches_decided,
    ),
    replace(DUTIES_SEPARATED, items=_approvals),
)
