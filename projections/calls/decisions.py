"""The calculated decisions under Rule 609: a breach, and the call on one."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from datetime import date, datetime
from typing import cast

from clearledger.domain.access.roles import FRM
from clearledger.domain.calls.events import (
    BreachMonitored,
    BreachRecorded,
    BreachSuperseded,
    CallApproved,
    CallIssued,
    CallReleased,
    CollateralLockedUp,
    Party,
    SufficiencyTested,
)
from clearledger.domain.calls.issued import Call
from clearledger.domain.calls.top_up import amount_to_call, restated_call
from clearledger.domain.events import Decision, Entry, Event, subject
from clearledger.domain.fund.stress import StressRecorded
from clearledger.domain.intraday.events import ChargesChanged, ChargesSet
from clearledger.domain.intraday.snapshots import SnapshotObserved
from clearledger.domain.intraday.verification import ValueVerified
from clearledger.domain.values.money import Money
from clearledger.domain.values.times import day_of
from clearledger.domain.working import Step
from clearledger.projections.calls.cases import case_of_breach, party_as_now_known
from clearledger.projections.calls.findings import BreachFinder, has_another_party
from clearledger.projections.calls.hours import pool_of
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
    recomputed_review,
    restated_review,
)
from clearledger.projections.log import Log
from clearledger.projections.log_decorator import undecorated
from clearledger.projections.moment import Moment, just_after
from clearledger.projections.subject import (
    REDECIDE,
    DecisionKind,
    FigureChange,
    InMembersHistory,
    Inputs,
    Retractable,
    Span,
    always_stands,
    by_stream,
)
from clearledger.projections.task import command_line
from clearledger.projections.unsettled import cases_named, ids_in_pool, ids_with_standing_calls

_Found = BreachRecorded | CallIssued
CASE_VIEWS = ("breaches", "calls")
_RESTS_ON = (StressRecorded, *INTRADAY_FACTS, ChargesSet, ChargesChanged, SufficiencyTested)
_READ_BY_THE_TEST = (StressRecorded, SufficiencyTested)
_READ_BY_THE_REVIEW = (SnapshotObserved, ValueVerified, ChargesSet, ChargesChanged)
# Putting one of these back can make a later call too large.
_POOLED = (CallIssued, CollateralLockedUp, CallReleased)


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
    (case,) = cases_named(moment.log, [breach.breach], None)
    # Testing again finds it against the right members, and shows whether their calls cover it.
    is_on_others = case.call and breach.breach_kind == "sufficiency" and restated and restated.party != breach.party
    if case.decision and not is_on_others:
        return None
    if breach.breach_kind == "sufficiency":
        return REDECIDE
    return command_line("retract", position=entry.position, reason="...")


def _next_step_on_call(moment: Moment, entry: Entry[CallIssued], restated: CallIssued | None) -> str | None:
    """An officer withdraws a call that is too large, or on the wrong member. A new breach tops up a small one."""
    is_too_large = restated is None or restated.amount < entry.event.amount
    is_on_others = restated is not None and restated.party != entry.event.party
    if (is_too_large or is_on_others) and entry.event.call in _standing_call_ids(moment):
        return command_line("call cancel", call=entry.event.call, reason="...")
    return None


def _standing_call_ids(moment: Moment) -> set[str]:
    """A call that has since been retracted is void, whatever the time asked about."""
    key = "standing calls", moment.as_of
    if key not in moment.facts.worked_out:
        cases = cases_named(moment.log, ids_with_standing_calls(moment.log, moment.as_of), None)
        moment.facts.worked_out[key] = {
            call.id for case in cases for call in case.calls if call.stands_at(moment.as_of)
        }
    return cast("set[str]", moment.facts.worked_out[key])


def _read_by_call(facts: Facts, entry: Entry[CallIssued], event: type[Event]) -> Span:
    if event in _POOLED:
        return Span(until=entry.envelope.known, tags=entry.event.party.pool_subjects)
    key = "breach", entry.event.breach
    if key not in facts.worked_out:
        facts.worked_out[key] = facts.log.select(BreachRecorded, BreachMonitored, stream=entry.event.stream)[0]
    return _read_by_breach(facts, facts.worked_out[key], event)


def _read_by_breach(facts: Facts, entry: Entry[BreachRecorded], event: type[Event]) -> Span:
    breach = entry.event
    if event is BreachRecorded:
        return Span(breach.time, breach.time, [subject("breach", breach.breach)])
    if event in _READ_BY_THE_TEST and breach.breach_kind != "sufficiency":
        return Span(tags=())
    if event in _READ_BY_THE_REVIEW and not breach.observed:
        return Span(tags=())
    if event is SufficiencyTested:
        return Span(breach.time, breach.time)
    return read_within_the_day(facts, entry, event)


def _recompute_breach(finder: BreachFinder, inputs: Inputs, entry: Entry[BreachRecorded]) -> BreachRecorded | None:
    breach = entry.event
    if breach.observed:
        again = _breaches_at_snapshot(finder, inputs, entry).get(breach.party.account)
        return again.model_copy(update={"breach": breach.breach}) if again else None
    found = finder.finding(inputs.facts, breach)
    if not found:
        return None
    return breach.model_copy(update={"amount": found.amount, "pool": finder.pool(inputs.facts, breach)})


def _breaches_at_snapshot(
    finder: BreachFinder, inputs: Inputs, entry: Entry[BreachRecorded]
) -> dict[str | None, BreachRecorded]:
    """By account. One review records many breaches, which share the work."""
    time = entry.event.time
    day = day_of(time)
    now = entry.envelope.known
    review = recomputed_review(finder.review, inputs, day, now)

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
    breach = entry.event
    party = party_as_now_known(inputs.facts, breach) if has_another_party(inputs.facts, breach) else breach.party
    return breach.model_copy(update={"amount": _restated_amount(inputs, entry, breach.basis), "party": party})


def _is_not_superseded(log: Log, entry: Entry[BreachRecorded]) -> bool:
    return log.latest(BreachSuperseded, stream=entry.event.stream) is None


def _changes_of(figure: str) -> Callable[[_Found, _Found], Iterator[FigureChange]]:
    def changes(before: _Found, after: _Found) -> Iterator[FigureChange]:
        whose = _whose(before.party)
        if before.amount != after.amount:
            yield FigureChange(whose, figure, before.amount.dollars, after.amount.dollars)
        if before.party != after.party:
            yield FigureChange(whose, "members", _members_text(before.party), _members_text(after.party))

    return changes


def _breach_changes(before: BreachRecorded, after: BreachRecorded) -> Iterator[FigureChange]:
    yield from _changes_of("breach")(before, after)
    if before.pool != after.pool:
        yield FigureChange(_whose(before.party), "pool", before.pool, after.pool)


def _members_text(party: Party) -> str:
    return ", ".join([*party.members, *(f"formerly {member}" for member in party.former)])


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
    reads=_read_by_breach,
    next_step=_next_step_on_breach,
    changes=_breach_changes,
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
    (case,) = cases_named(undecorated(inputs.facts.log), [call.breach], None)
    breach = case.breach
    whole = _restated_amount(inputs, breach, call.basis)
    party = party_as_now_known(inputs.facts, breach.event)
    held = [each.held_against(party) for each in _earlier_calls(inputs.facts, entry, breach.event, party)]
    amount = min(restated_call(call.amount, breach.event.amount, whole), max(Money.ZERO, amount_to_call(whole, held)))
    # A part follows its member into a merger, so only a part that has lost its party is wrong.
    is_on_others = not set(call.parts) <= {*party.members, *_merged_into(inputs.facts, party, breach.event)}
    return call.model_copy(update={"amount": amount, "party": party if is_on_others else call.party})


def _merged_into(facts: Facts, party: Party, breach: BreachRecorded) -> tuple[str, ...]:
    return facts.members.former_members(party.members, day_of(breach.time), party.group)


def _earlier_calls(facts: Facts, entry: Entry[CallIssued], breach: BreachRecorded, party: Party) -> Iterator[Call]:
    """The calls that counted towards this one when it was issued, as now known, and have not been withdrawn."""
    log = facts.log
    pool = pool_of(facts, breach)
    # They count as they are of record, since money moves only when an officer says so.
    recorded = undecorated(log)
    since = min(breach.time, entry.envelope.known)
    for case in cases_named(recorded, ids_in_pool(recorded, [party], since, None), None):
        other = case.breach.event
        is_pooled = pool and (pool_of(facts, other), other.party.account) == (pool, party.account)
        if not is_pooled and case.id != breach.breach:
            continue
        for call in case.calls:
            counted = call.stood_at(entry.envelope) or call.counts_after_release
            if call.position < entry.position and counted and not call.withdrawal:
                # Reading it lets a trace name its retractions as causes.
                log.entry(call.position)
                yield call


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
    rests_on_record=_POOLED,
    changes=_changes_of("call"),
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
