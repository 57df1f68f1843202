"""Breaches and calls."""

from collections.abc import Iterator
from dataclasses import replace

from clearledger.domain.calls.case import Case
from clearledger.domain.calls.events import call_id
from clearledger.domain.events import subject
from clearledger.domain.values.money import Money
from clearledger.domain.values.times import clock_text, day_of
from clearledger.domain.working import Step, step
from clearledger.projections.calls.cases import breach_of, cases, find_case
from clearledger.projections.calls.member_access import GROUP_BREACHES, GROUP_CALLS
from clearledger.projections.calls.methods import BREACH_METHODS, CALL_METHODS
from clearledger.projections.calls.restated import restated_breaches
from clearledger.projections.moment import Moment
from clearledger.projections.view import STAFF_ONLY, Filters, Row, View, attributed, nothing_to_explain, who_decided


def _cases(moment: Moment, filters: Filters, monitored: bool = True) -> list[Case]:
    subjects = [subject(name, filters[name]) for name in ("account", "member") if name in filters]
    found = cases(moment.log, moment.as_of, subjects[:1] or None, monitored=monitored and "group" not in filters)
    return [case for case in found if "member" not in filters or filters["member"] in case.breach.event.party.members]


def _shared(case: Case) -> Row:
    breach = case.breach.event
    member = breach.party.members[0] if breach.party.account else None
    return {"kind": breach.breach_kind, "account": breach.party.account, "group": breach.party.group, "member": member}


def breach_row(case: Case) -> Row:
    breach, decided = case.breach.event, case.declined or case.superseded
    return _shared(case) | {
        "id": case.id,
        "date": day_of(breach.time),
        "time": breach.time,
        "amount": breach.amount.dollars,
        "status": case.status,
        "call": call_id(case.id) if case.call else None,
        "reason": decided.envelope.reason if decided else None,
    }


def _breaches(moment: Moment, filters: Filters) -> list[Row]:
    rows = [breach_row(case) for case in _cases(moment, filters)]
    return restated_breaches(moment, rows, filters) if moment.restated else rows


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
    found = finder.finding(moment.facts_behind(case.breach), case.breach.event, moment.restated)
    working = found.working if found else step("No breach", Money.ZERO, clause=case.clause)
    working = attributed(working, case.breach, case.breach.event.amount, moment, "Found")
    later = [(case.approval, "Approved"), (case.decision, f"Decided ({case.status})"), (case.superseded, "Superseded")]
    return replace(working, steps=(*working.steps, *(who_decided(entry, verb) for entry, verb in later if entry)))


def _calls(moment: Moment, filters: Filters) -> Iterator[Row]:
    for case in _cases(moment, filters, monitored=False):
        if call := case.call:
            yield _shared(case) | {
                "id": call_id(case.id),
                "breach": case.id,
                "amount": case.called.dollars,
                "paid": case.paid.dollars,
                "status": case.call_status(moment.as_of),
                "issued": call.envelope.effective,
                "due": None if case.is_lock_up else call.event.due,
                "released": case.release.event.time if case.release else None,
                "was_overdue": case.was_overdue(moment.as_of),
                "parts": {member: part.dollars for member, part in call.event.parts.items()},
            }


def explain_call(moment: Moment, key: str) -> Step:
    case = find_case(moment.log, breach_of(key), moment.as_of)
    if not case or not case.call:
        raise nothing_to_explain(moment, "calls", key, (row["id"] for row in _calls(moment, {})))
    # A call is an officer's act, and so is the same restated as of record.
    facts, call = moment.facts.at(case.call.event.basis), case.call
    call_on = CALL_METHODS.of(call.event)
    working = call_on(facts, find_case(facts.log, case.id) or case, call.envelope.effective, None).working
    working = attributed(working, call, case.called, replace(moment, restated=False))
    later = [
        *([who_decided(case.approval, "Approved")] if case.approval else []),
        step("Excess collateral locked up: no payment is needed")
        if case.is_lock_up
        else step("Due", clock_text(call.event.due)),
        *(
            step(f"Paid at {clock_text(p.envelope.effective)}", p.event.amount, positions=[p.position])
            for p in case.payments
        ),
        *([who_decided(case.release, "Released")] if case.release else []),
    ]
    return replace(working, steps=(*working.steps, *later))


BREACHES = View(
    "breaches",
    "Breaches found so far, and what was decided on each.",
    ("id", "kind", "date", "time", "account", "group", "member", "amount", "status", "call", "reason"),
    _breaches,
    filters=("member", "account", "group", "date"),
    statuses=(
        *("open", "monitored", "below-minimum", "covered", "superseded", "not-recorded"),
        *("called", "locked-up", "protective-measures", "declined"),
    ),
    loose=("member",),
    brief=("id", "kind", "date", "account", "group", "amount", "status", "reason"),
    explain=explain_breach,
    key="a breach's id",
    identity=("id", "time", "account", "group"),
    about=(("breach", "id"), ("account", "account")),
    access=GROUP_BREACHES,
)
DECLINED = View(
    "declined",
    "The register of decisions not to call, each with its written basis.",
    (
        "breach",
        "kind",
        "date",
        "account",
        "group",
        "member",
        "amount",
        "decision",
        "ground",
        "reason",
        "decided_by",
        "decided",
    ),
    _declined,
    filters=("member", "account", "group"),
    loose=("member",),
    brief=("breach", "amount", "decision", "ground", "decided_by", "reason"),
    explain=explain_breach,
    key="a breach's id",
    identity=("breach",),
    about=(("breach", "breach"),),
    access=STAFF_ONLY,
)
CALLS = View(
    "calls",
    "Margin calls issued so far, with each member's part.",
    (
        *("id", "breach", "kind", "account", "group", "member", "amount", "paid", "status"),
        *("issued", "due", "released", "was_overdue", "parts"),
    ),
    _calls,
    filters=("member", "account", "group"),
    statuses=("issued", "paid", "overdue", "locked-up", "released"),
    loose=("member",),
    brief=("id", "kind", "account", "group", "amount", "paid", "status", "due"),
    explain=explain_call,
    key="a call's id",
    identity=("id",),
    about=(("breach", "breach"),),
    access=GROUP_CALLS,
)
