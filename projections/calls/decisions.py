"""The calculated decisions under Rule 609: a breach, and the call on one."""

from collections.abc import Sequence
from dataclasses import replace

from clearledger.domain.calls.events import (
    BreachMonitored,
    BreachRecorded,
    BreachSuperseded,
    CallApproved,
    CallIssued,
    CollateralLockedUp,
    Party,
    call_id,
)
from clearledger.domain.calls.top_up import restated_call
from clearledger.domain.events import Entry
from clearledger.domain.fund.stress import StressRecorded
from clearledger.domain.intraday.events import ChargesChanged, ChargesSet
from clearledger.domain.values.money import Money
from clearledger.domain.values.times import day_of
from clearledger.domain.working import Step
from clearledger.projections.calls.cases import case_of_breach
from clearledger.projections.calls.findings import BreachFinder
from clearledger.projections.calls.methods import BREACH_METHODS, CALL_METHODS, CallOn
from clearledger.projections.calls.views import explain_breach, explain_call
from clearledger.projections.facts import Facts
from clearledger.projections.intraday.decisions import INTRADAY_FACTS, restated_review
from clearledger.projections.log import Log
from clearledger.projections.moment import just_after
from clearledger.projections.subject import DecisionKind, InMembersHistory, Inputs, always_stands, by_stream

CASE_VIEWS = ("breaches", "calls")
_RESTS_ON = (StressRecorded, *INTRADAY_FACTS, ChargesSet, ChargesChanged)


def _whose(party: Party) -> str:
    return party.account or party.group or ""


def _recompute_breach(finder: BreachFinder, inputs: Inputs, entry: Entry[BreachRecorded]) -> BreachRecorded | None:
    breach = entry.event
    if breach.observed:
        again = _breaches_at_snapshot(finder, inputs, entry).get(breach.party.account)
        return again.model_copy(update={"breach": breach.breach}) if again else None
    found = finder.finding(inputs.facts, breach)
    return breach.model_copy(update={"amount": found.amount}) if found else None


def _breaches_at_snapshot(
    finder: BreachFinder, inputs: Inputs, entry: Entry[BreachRecorded]
) -> dict[str | None, BreachRecorded]:
    """By account. One review records many breaches, which share the work."""
    time = entry.event.time
    day = day_of(time)
    now = entry.envelope.known
    review = inputs.once((finder, day, now), lambda facts: finder.review.of(facts, day, now))

    def by_account(_: Facts) -> dict[str | None, BreachRecorded]:
        snapshots = [snapshot for snapshot in review.snapshots if snapshot.time == time]
        return {breach.party.account: breach for snapshot in snapshots for breach in review.breaches(snapshot)}

    return inputs.once((finder, time, now), by_account)


def _restated_amount(inputs: Inputs, entry: Entry[BreachRecorded], rules_at: int) -> Money:
    breach = entry.event
    if breach.observed:
        review = restated_review(inputs, day_of(breach.time), entry.envelope.known, rules_at)
        found = review.finding(breach.time, str(breach.party.account))
    else:
        found = BREACH_METHODS.current.finding(inputs.facts.under_rules_at(rules_at), breach)
    return found.amount if found else Money.ZERO


def _restate_breach(inputs: Inputs, entry: Entry[BreachRecorded]) -> BreachRecorded:
    return entry.event.model_copy(update={"amount": _restated_amount(inputs, entry, entry.event.basis)})


def _is_not_superseded(log: Log, entry: Entry[BreachRecorded]) -> bool:
    return log.latest(BreachSuperseded, stream=entry.event.stream) is None


def _breach_working(_: BreachFinder, log: Log, entry: Entry[BreachRecorded], accounts: Sequence[str]) -> list[Step]:
    return [explain_breach(just_after(log, entry), entry.event.breach)]


BREACH = DecisionKind[BreachRecorded, BreachFinder](
    events=(BreachRecorded,),
    is_fact=False,
    moves=CASE_VIEWS,
    for_members=InMembersHistory.DESCRIBED,
    methods=BREACH_METHODS,
    rests_on=_RESTS_ON,
    slot=by_stream,
    stands=_is_not_superseded,
    figures=lambda breach: {(_whose(breach.party), "breach"): breach.amount.dollars},
    recompute=_recompute_breach,
    restate=_restate_breach,
    working=_breach_working,
)
# These need no decision and are by far the most, so only the review that counts them is restated.
MONITORED_BREACH = replace(BREACH, events=(BreachMonitored,), is_fact=True, rests_on=())


def _recompute_call(call_on: CallOn, inputs: Inputs, entry: Entry[CallIssued]) -> CallIssued:
    call = entry.event
    case = case_of_breach(inputs.facts.log, call.breach)
    again = call_on(inputs.facts, case, entry.envelope.known, call.due).decision
    # A lock-up is worked out as a call is.
    return type(call)(**vars(again))


def _restate_call(inputs: Inputs, entry: Entry[CallIssued]) -> CallIssued:
    call = entry.event
    breach = case_of_breach(inputs.facts.log, call.breach).breach
    amount = restated_call(call.amount, breach.event.amount, _restated_amount(inputs, breach, call.basis))
    return call.model_copy(update={"amount": amount})


def _call_working(_: CallOn, log: Log, entry: Entry[CallIssued], accounts: Sequence[str]) -> list[Step]:
    moment = just_after(log, entry)
    breach = entry.event.breach
    return [explain_breach(moment, breach), explain_call(moment, call_id(breach))]


CALL = DecisionKind[CallIssued, CallOn](
    events=(CallIssued, CollateralLockedUp),
    is_fact=False,
    moves=CASE_VIEWS,
    for_members=InMembersHistory.DESCRIBED,
    approval_steps={CallApproved: "approved"},
    methods=CALL_METHODS,
    rests_on=(*_RESTS_ON, BreachRecorded),
    slot=by_stream,
    stands=always_stands,
    figures=lambda call: {(_whose(call.party), "call"): call.amount.dollars},
    recompute=_recompute_call,
    restate=_restate_call,
    working=_call_working,
)
