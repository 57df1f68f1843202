"""Breaches and calls."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import date, datetime

from clearledger.domain.calls.case import Case
from clearledger.domain.calls.events import CallIssued, CaseEvent, CollateralLockedUp, SufficiencyTested
from clearledger.domain.calls.issued import Call
from clearledger.domain.events import Event, subject
from clearledger.domain.values.money import Money
from clearledger.domain.values.times import clock_text, day_of, end_of, start_of
from clearledger.domain.working import Step, step
from clearledger.projections.calls.cases import breach_entries, cases, cases_between, find_call, find_case
from clearledger.projections.calls.member_access import GROUP_BREACHES, GROUP_CALLS
from clearledger.projections.calls.methods import BREACH_METHODS, CALL_METHODS
from clearledger.projections.calls.moved import breaches_moved, days_retested
from clearledger.projections.calls.restated import restated_breaches
from clearledger.projections.cases import case_entries
from clearledger.projections.facts import Facts
from clearledger.projections.moment import Moment
from clearledger.projections.restater import restated_facts
from clearledger.projections.schema import DATE, FLAG, MONEY, MONEY_BY_MEMBER, TEXT, TIME, Schema
from clearledger.projections.unsettled import (
    NAME,
    cases_named,
    ids_of,
    ids_with_standing_calls,
    unsettled_cases,
    with_pools,
)
from clearledger.projections.view import STAFF_ONLY, Filters, Row, View, attributed, nothing_to_explain, who_decided

_STANDING = ("issued", "paid", "overdue", "locked-up")
# A breach in one of these statuses was found at noon, or has been acted on.
_NOT_ONLY_MONITORED = ("open", "covered", "below-minimum", "called", "locked-up", "protective-measures", "declined")


def _cases(moment: Moment, filters: Filters, monitored: bool = True) -> list[Case]:
    subjects = _subjects(moment, filters)
    status = None if moment.restated else filters.get("status")
    if "date" in filters:
        found = _cases_of_day(moment, date.fromisoformat(filters["date"]), subjects)
    elif status == "open" and moment.log.carried(NAME, moment.as_of):
        found = unsettled_cases(moment.log, moment.as_of)
    else:
        monitored = monitored and "group" not in filters and status not in _NOT_ONLY_MONITORED
        found = cases(moment.log, moment.as_of, subjects, monitored=monitored)
    return _of_the_member(moment, found, filters)


def _of_the_member(moment: Moment, found: list[Case], filters: Filters) -> list[Case]:
    """A member's cases include those of the members that have merged into it."""
    members = _with_merged(moment, filters["member"]) if "member" in filters else None
    return [case for case in found if not members or members.intersection(case.breach.event.party.members)]


def _subjects(moment: Moment, filters: Filters) -> list[str] | None:
    if "account" in filters:
        return [subject("account", filters["account"])]
    if "member" in filters:
        return [subject("member", member) for member in _with_merged(moment, filters["member"])]
    return None


def _cases_of_day(moment: Moment, day: date, subjects: list[str] | None) -> list[Case]:
    breaches = breach_entries(moment.log, subjects=subjects, since=start_of(day), until=min(end_of(day), moment.as_of))
    return with_pools(moment.log, breaches, moment.as_of)


def _with_merged(moment: Moment, member: str) -> set[str]:
    survivors = moment.facts.members.survivors(moment.day)
    return {member, *(merged for merged, survivor in survivors.items() if survivor == member)}


def parts_now(facts: Facts, call: Call, time: datetime) -> dict[str, Money]:
    """A merged member's part is the survivor's, if the call still stood when they merged."""
    last = min(time, call.release.event.time) if call.release else time
    parts: dict[str, Money] = {}
    for member, part in call.issued.event.parts.items():
        survivor = facts.members.survivor(member, day_of(last))
        parts[survivor] = parts.get(survivor, Money.ZERO) + part
    return parts


def _shared(case: Case) -> Row:
    breach = case.breach.event
    member = breach.party.members[0] if breach.party.account else None
    return {"kind": breach.breach_kind, "account": breach.party.account, "group": breach.party.group, "member": member}


def breach_row(case: Case) -> Row:
    breach = case.breach.event
    decided = case.void or case.declined or case.superseded
    return _shared(case) | {
        "id": case.id,
        "date": day_of(breach.time),
        "time": breach.time,
        "amount": breach.amount.dollars,
        "status": case.status,
        "call": case.call.id if case.call else None,
        "reason": decided.envelope.reason if decided else None,
    }


def _breaches(moment: Moment, filters: Filters) -> list[Row]:
    rows = [breach_row(case) for case in _cases(moment, filters)]
    if moment.restated:
        return restated_breaches(moment, rows, filters)
    return rows


def _breaches_moved(event: Event, before: Moment, after: Moment, filters: Filters) -> Iterator[list[Row]]:
    moments = before, after
    if after.restated:
        days = days_retested(event, moments)
        for moment in moments:
            yield [row for day in days for row in _retested(moment, day, filters)]
        return
    breaches = breaches_moved(event, moments)
    for moment in moments:
        found = with_pools(moment.log, breaches, moment.as_of)
        yield [breach_row(case) for case in _of_the_member(moment, found, filters)]


def _retested(moment: Moment, day: date, filters: Filters) -> list[Row]:
    found = cases_between(moment.log, "sufficiency", [(start_of(day), min(end_of(day), moment.as_of))])
    cases = with_pools(moment.log, [case.breach for case in found], moment.as_of)
    recorded = [breach_row(case) for case in _of_the_member(moment, cases, filters)]
    return restated_breaches(moment, recorded, {**filters, "date": str(day)}, with_reviews=False)


def _declined(moment: Moment, filters: Filters) -> Iterator[Row]:
    for case in _cases(moment, filters, monitored=False):
        if case.decision and case.status != "called":
            envelope = case.decision.envelope
            ground = case.declined.event.ground if case.declined else None
            decided = {"decision": case.status, "ground": ground, "reason": envelope.reason}
            yield (
                breach_row(case)
                | decided
                | {"breach": case.id, "decided_by": envelope.actor, "decided": envelope.known}
            )


def explain_breach(moment: Moment, key: str) -> Step:
    case = find_case(moment.log, key, moment.as_of)
    if not case:
        raise nothing_to_explain(moment, "breaches", key, (each.id for each in _cases(moment, {}, False)))
    finder = BREACH_METHODS.of(case.breach.event, moment.restated)
    facts = moment.facts_behind(case.breach)
    if moment.restated and case.breach.event.breach_kind == "sufficiency":
        facts = restated_facts(moment, SufficiencyTested).under_rules_at(case.breach.event.basis)
    found = finder.finding(facts, case.breach.event, moment.restated)
    working = found.working if found else step("No breach", Money.ZERO, clause=case.clause)
    working = attributed(working, case.breach, case.breach.event.amount, moment, "Found")
    steps = list(working.steps)
    if case.approval:
        steps.append(who_decided(case.approval, "Approved"))
    if case.decision:
        steps.append(who_decided(case.decision, f"Decided ({case.status})"))
    if case.superseded:
        steps.append(who_decided(case.superseded, "Superseded"))
    if case.void:
        steps.append(who_decided(case.void, "Retracted"))
    return replace(working, steps=tuple(steps))


def _called_cases(moment: Moment, filters: Filters) -> list[Case]:
    """A call's row needs no other case, so its pool is not read."""
    if "date" in filters:
        day = date.fromisoformat(filters["date"])
        issued = case_entries(moment.log, CallIssued, CollateralLockedUp, since=start_of(day), until=end_of(day))
        return cases_named(moment.log, ids_of(issued), moment.as_of)
    if filters.get("status") in _STANDING:
        return cases_named(moment.log, ids_with_standing_calls(moment.log, moment.as_of), moment.as_of)
    subjects = _subjects(moment, filters)
    issued = case_entries(moment.log, CallIssued, CollateralLockedUp, subjects=subjects, until=moment.as_of)
    return cases_named(moment.log, ids_of(issued), moment.as_of)


def _calls(moment: Moment, filters: Filters) -> Iterator[Row]:
    return _call_rows(moment, _called_cases(moment, filters), filters)


def _calls_moved(event: Event, before: Moment, after: Moment, filters: Filters) -> Iterator[Iterator[Row]]:
    ids = [event.breach] if isinstance(event, CaseEvent) else []
    for moment in (before, after):
        yield _call_rows(moment, cases_named(moment.log, ids, moment.as_of), filters)


def _call_rows(moment: Moment, called: list[Case], filters: Filters) -> Iterator[Row]:
    for case in called:
        for call in case.calls:
            if "date" in filters and filters["date"] != str(day_of(call.issued.envelope.effective)):
                continue
            parts = parts_now(moment.facts, call, moment.as_of)
            if "member" in filters and filters["member"] not in parts:
                continue
            yield _shared(case) | {
                "id": call.id,
                "breach": case.id,
                "member": next(iter(parts)) if call.breach.party.account else None,
                "amount": call.amount.dollars,
                "paid": call.paid.dollars,
                "paid_at": call.paid_at,
                "status": call.status(moment.as_of),
                "issued": call.issued.envelope.effective,
                "due": None if call.is_lock_up else call.issued.event.due,
                "released": call.release.event.time if call.release else None,
                "was_overdue": call.was_overdue(moment.as_of),
                "parts": {member: part.dollars for member, part in parts.items()},
            }


def explain_call(moment: Moment, key: str) -> Step:
    found = find_call(moment.log, key, moment.as_of)
    if not found:
        raise nothing_to_explain(moment, "calls", key, (row["id"] for row in _calls(moment, {})))
    case, call = found
    issued = call.issued
    # A call is an officer's act, and so is the same restated as of record.
    facts = moment.facts.at(issued.event.basis)
    call_on = CALL_METHODS.of(issued.event)
    working = call_on(facts, find_case(facts.log, case.id) or case, issued.envelope.effective, None).working
    working = attributed(working, issued, call.amount, replace(moment, restated=False))
    later = []
    if case.approval:
        later.append(who_decided(case.approval, "Approved"))
    if call.is_lock_up:
        later.append(step("Excess collateral locked up: no payment is needed"))
    else:
        later.append(step("Due", clock_text(issued.event.due)))
    for payment in call.payments:
        label = f"Paid at {clock_text(payment.envelope.effective)}"
        later.append(step(label, payment.event.amount, positions=[payment.position]))
    if call.release:
        later.append(who_decided(call.release, "Released"))
    if call.void:
        later.append(who_decided(call.void, "Retracted, and so void,"))
    return replace(working, steps=(*working.steps, *later))


BREACHES = View(
    "breaches",
    "Breaches found so far, and what was decided on each.",
    Schema.of(
        id=TEXT,
        kind=TEXT,
        date=DATE,
        time=TIME,
        account=TEXT,
        group=TEXT,
        member=TEXT,
        amount=MONEY,
        status=TEXT,
        call=TEXT,
        reason=TEXT,
    ),
    _breaches,
    filters=("member", "account", "group", "date"),
    statuses=(
        "open",
        "monitored",
        "below-minimum",
        "covered",
        "superseded",
        "not-recorded",
        "called",
        "locked-up",
        "protective-measures",
        "declined",
        "void",
    ),
    loose=("member",),
    brief=("id", "kind", "date", "account", "group", "amount", "status", "reason"),
    explain=explain_breach,
    key="a breach's id",
    identity=("id", "time", "account", "group"),
    about=(("breach", "id"), ("account", "account")),
    access=GROUP_BREACHES,
    restates=(SufficiencyTested,),
    dated_by="date",
    rows_moved=_breaches_moved,
)
DECLINED = View(
    "declined",
    "The register of decisions not to call, each with its written basis.",
    Schema.of(
        breach=TEXT,
        kind=TEXT,
        date=DATE,
        account=TEXT,
        group=TEXT,
        member=TEXT,
        amount=MONEY,
        decision=TEXT,
        ground=TEXT,
        reason=TEXT,
        decided_by=TEXT,
        decided=TIME,
    ),
    _declined,
    filters=("member", "account", "group"),
    loose=("member",),
    brief=("breach", "amount", "decision", "ground", "decided_by", "reason"),
    explain=explain_breach,
    key="a breach's id",
    identity=("breach",),
    about=(("breach", "breach"),),
    dated_by="date",
    access=STAFF_ONLY,
)
CALLS = View(
    "calls",
    "Margin calls issued so far, or on one date, with each member's part.",
    Schema.of(
        id=TEXT,
        breach=TEXT,
        kind=TEXT,
        account=TEXT,
        group=TEXT,
        member=TEXT,
        amount=MONEY,
        paid=MONEY,
        status=TEXT,
        issued=TIME,
        due=TIME,
        released=TIME,
        was_overdue=FLAG,
        parts=MONEY_BY_MEMBER,
        paid_at=TIME,
    ),
    _calls,
    filters=("member", "account", "group", "date"),
    statuses=("issued", "paid", "overdue", "locked-up", "released", "void"),
    loose=("member",),
    brief=("id", "kind", "account", "group", "amount", "paid", "status", "due"),
    explain=explain_call,
    key="a call's id",
    identity=("id",),
    about=(("breach", "breach"),),
    access=GROUP_CALLS,
    restates=(),
    dated_by="issued",
    rows_moved=_calls_moved,
)
