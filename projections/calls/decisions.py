"""The calculated decisions under Rule 609: a breach, and the call on one."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date, datetime

from clearledger.domain.access.roles import FRM
from clearledger.domain.calls.events import (
    BreachMonitored,
    BreachRecorded,
    BreachSuperseded,
    CallApproved,
    CallIssued,
    CollateralLockedUp,
    Party,
    SufficiencyTested,
)
from clearledger.domain.calls.top_up import restated_call
from clearledger.domain.events import Decision, Entry, Event
from clearledger.domain.fund.stress import StressRecorded
from clearledger.domain.intraday.events import ChargesChanged, ChargesSet
from clearledger.domain.values.money import Money
from clearledger.domain.values.times import day_of
from clearledger.domain.working import Step
from clearledger.projections.calls.cases import call_named, case_of_breach
from clearledger.projections.calls.findings import BreachFinder
from clearledger.projections.calls.methods import BREACH_METHODS, CALL_METHODS, CallOn
from clearledger.projections.calls.retraction import (
    CANCEL_THE_CALL,
    needs_the_breach,
    payments_on_the_call,
    release_of_the_call,
    rivals_on_the_breach,
    steps_that_move_no_money,
)
from clearledger.projections.calls.views import explain_breach, explain_call
from clearledger.projections.calls.wrong_clock import call_held_too_long, redate_breach, redate_call
from clearledger.projections.facts import Facts
from clearledger.projections.intraday.decisions import (
    INTRADAY_FACTS,
    REVIEW_ORDER,
    read_within_the_day,
    restated_review,
)
from clearledger.projections.log import Log
from clearledger.projections.log_decorator import undecorated
from clearledger.projections.moment import Moment, just_after
from clearledger.projections.subject import (
    REDECIDE,
    DecisionKind,
    InMembersHistory,
    Inputs,
    Retractable,
    Span,
    always_stands,
    by_stream,
)
from clearledger.projections.task import command_line

CASE_VIEWS = ("breaches", "calls")
_RESTS_ON = (StressRecorded, *INTRADAY_FACTS, ChargesSet, ChargesChanged, SufficiencyTested)


def _whose(party: Party) -> str:
    return party.account or party.group or ""


def _order(entry: Entry[Decision], time: datetime, rank: int) -> tuple[date, int, int]:
    day = day_of(time)
    if isinstance(entry.event, BreachRecorded) and entry.event.breach_kind == "sufficiency":
        # Its test may have been run against the fund of a month after the stress date's.
        day = day_of(entry.envelope.known)
    return day, rank, entry.position


def _next_step_on_breach(moment: Moment, entry: Entry[BreachRecorded], restated: BreachRecorded | None) -> str | None:
    """Once a breach is decided, what is out of date is its call, and the test that gave its amount."""
    breach = entry.event
    if breach.observed:
        # A review only counts breaches, so it does not fall out of date when one of them has another amount.
        return REDECIDE
    if case_of_breach(moment.log, breach.breach).decision:
        return None
    if breach.breach_kind == "sufficiency":
        return REDECIDE
    return command_line("retract", position=entry.position, reason="...")


def _next_step_on_call(moment: Moment, entry: Entry[CallIssued], restated: CallIssued | None) -> str | None:
    """A call that is too large is for an officer to withdraw. One that is too small is topped up on a new breach."""
    is_too_large = restated is None or restated.amount < entry.event.amount
    if is_too_large and call_named(moment.log, entry.event.call).stands_at(moment.as_of):
        return command_line("call cancel", call=entry.event.call, reason="...")
    return None


def _read_by_call(facts: Facts, entry: Entry[CallIssued], event: type[Event]) -> Span:
    key = "breach", entry.event.breach
    if key not in facts.worked_out:
        facts.worked_out[key] = facts.log.select(BreachRecorded, BreachMonitored, stream=entry.event.stream)[0]
    return read_within_the_day(facts, facts.worked_out[key], event)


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
    retraction=Retractable(
        roles=FRM,
        goes_with_it=steps_that_move_no_money,
        rests_on_it=needs_the_breach,
        otherwise="leave it. A call on it is ended with `clearledger call cancel`",
    ),
    redate=redate_breach,
    methods=BREACH_METHODS,
    rests_on=_RESTS_ON,
    order=lambda entry: _order(entry, entry.event.time, REVIEW_ORDER + 1),
    reads=read_within_the_day,
    next_step=_next_step_on_breach,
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
    breach = case_of_breach(undecorated(inputs.facts.log), call.breach).breach
    amount = restated_call(call.amount, breach.event.amount, _restated_amount(inputs, breach, call.basis))
    return call.model_copy(update={"amount": amount})


def _call_working(_: CallOn, log: Log, entry: Entry[CallIssued], accounts: Sequence[str]) -> list[Step]:
    moment = just_after(log, entry)
    breach = entry.event.breach
    return [explain_breach(moment, breach), explain_call(moment, entry.event.call)]


CALL = DecisionKind[CallIssued, CallOn](
    events=(CallIssued, CollateralLockedUp),
    is_fact=False,
    moves=CASE_VIEWS,
    for_members=InMembersHistory.DESCRIBED,
    retraction=Retractable(
        goes_with_it=release_of_the_call,
        rests_on_it=payments_on_the_call,
        otherwise=CANCEL_THE_CALL,
        in_its_place=rivals_on_the_breach,
    ),
    approval_steps={CallApproved: "approved"},
    redate=redate_call,
    left_by_reset=call_held_too_long,
    methods=CALL_METHODS,
    rests_on=(*_RESTS_ON, BreachRecorded),
    order=lambda entry: _order(entry, entry.envelope.known, REVIEW_ORDER + 2),
    reads=_read_by_call,
    next_step=_next_step_on_call,
    slot=lambda entry: entry.event.call,
    stands=always_stands,
    figures=lambda call: {(_whose(call.party), "call"): call.amount.dollars},
    recompute=_recompute_call,
    restate=_restate_call,
    working=_call_working,
)
