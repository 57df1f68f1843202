"""The calculated decisions under Rule 601(i): the month's charges, and the day's review."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import date, datetime

from clearledger.domain.access.roles import FRM, OFFICER
from clearledger.domain.calendar.holidays import HolidayChanged
from clearledger.domain.calendar.lookback import DayExclusion
from clearledger.domain.events import Decision, Entry, Event
from clearledger.domain.fund.stress import StressRecorded
from clearledger.domain.intraday.events import ChargesChanged, ChargesSet, DayReviewed
from clearledger.domain.intraday.overrides import OverrideApproved, ParametersRecommended
from clearledger.domain.intraday.rules import IntradayRule
from clearledger.domain.intraday.snapshots import SnapshotObserved
from clearledger.domain.intraday.verification import ValueVerified
from clearledger.domain.members.events import (
    AccountsRecorded,
    AccountTransferred,
    ElectionMade,
    ElectionWithdrawn,
    MemberMerged,
    MemberRecorded,
)
from clearledger.domain.refusal import Code, Refusal
from clearledger.domain.rules.rulebook import RuleAdopted
from clearledger.domain.values.numbers import shown
from clearledger.domain.values.times import Month, day_of, end_of, start_of
from clearledger.domain.working import Step, step
from clearledger.projections.cases import breaches_found_by
from clearledger.projections.facts import Facts
from clearledger.projections.in_force import last_taking_effect
from clearledger.projections.intraday.charges import Charger, rests_on_last_month
from clearledger.projections.intraday.methods import CHARGE_METHODS, REVIEW_METHODS, charger_for
from clearledger.projections.intraday.retraction import chain_behind_the_change
from clearledger.projections.intraday.review import Review
from clearledger.projections.log import Log
from clearledger.projections.subject import (
    NOTHING,
    DecisionKind,
    Figures,
    InMembersHistory,
    Inputs,
    Retractable,
    Span,
    always_stands,
    by_stream,
    by_stream_and_time,
    not_before_its_month,
)

INTRADAY_VIEWS = ("verifications", "charges")
# A day's review comes after the month's decisions, and before its own breaches.
REVIEW_ORDER = 5
INTRADAY_FACTS = (
    SnapshotObserved,
    ValueVerified,
    DayExclusion,
    HolidayChanged,
    MemberRecorded,
    AccountsRecorded,
    ElectionMade,
    ElectionWithdrawn,
    MemberMerged,
    AccountTransferred,
    OverrideApproved,
    RuleAdopted,
)


def _charge_figures(charges: ChargesSet) -> Figures:
    figures = {}
    for account, charge, threshold in charges.charged():
        figures[account, "charge"] = charge.dollars
        figures[account, "threshold"] = threshold.dollars
    return figures


def _recompute_charges(charger: type[Charger], inputs: Inputs, entry: Entry[ChargesSet]) -> ChargesSet:
    month = entry.event.month
    return charger(inputs.facts, inputs.facts, month, month.start).decision(ChargesSet)


def _recompute_change(charger: type[Charger], inputs: Inputs, entry: Entry[ChargesSet]) -> ChargesSet:
    return charger.for_decision(inputs.facts, entry.event).decision(ChargesChanged)


def _restate_charges(inputs: Inputs, entry: Entry[ChargesSet]) -> ChargesSet:
    return charger_for(inputs.facts, entry.event, restated=True).decision(type(entry.event))


def _charges_working(
    method: type[Charger], log: Log, entry: Entry[ChargesSet], accounts: Sequence[str]
) -> Iterator[Step]:
    charger = method.for_decision(Facts(log), entry.event)
    for name in accounts:
        account = charger.accounts.by_id[name]
        yield step(f"Account {name}", None, *charger.charges_for(account.member).working(account))


def _is_still_the_months(log: Log, entry: Entry[ChargesSet]) -> bool:
    """Charges that are set again lose the changes within the month, and a change from its start takes their place."""
    later = [
        e for e in log.select(ChargesSet, ChargesChanged, stream=entry.event.stream) if e.position > entry.position
    ]
    return not any(each.event.since <= entry.event.since for each in later)


def _changes_to_the_charges(log: Log, charges: Entry[ChargesSet]) -> Iterator[Entry[Event]]:
    for entry in log.select(ChargesSet, ChargesChanged, stream=charges.event.stream):
        if entry.position <= charges.position:
            continue
        if not isinstance(entry.event, ChargesChanged):
            return
        yield entry


def _read_by_charges(facts: Facts, entry: Entry[ChargesSet], event: type[Event]) -> Span:
    month = entry.event.month
    if event in (SnapshotObserved, ValueVerified):
        return Span(_earliest_read(facts, month), end_of((month - 1).last_day))
    if event in (ChargesSet, ChargesChanged):
        return Span(until=end_of((month - 1).last_day)) if rests_on_last_month(facts) else NOTHING
    if event is OverrideApproved:
        return Span(until=entry.envelope.known)
    return Span(until=end_of(month.last_day))


def _earliest_read(facts: Facts, month: Month) -> datetime | None:
    """None if a look-back is in days or has been changed, which is too rare to be worth narrowing."""
    rules = facts.rules.versions(IntradayRule)
    changes = [entry.event.parameters for entry in facts.log.select(ParametersRecommended)]
    if any(rule.lookback_days for rule in rules) or any("lookback_days" in change for change in changes):
        return None
    return (month - max((rule.lookback_months for rule in rules), default=0)).start


def read_within_the_day(facts: Facts, entry: Entry[Decision], event: type[Event]) -> Span:
    day = day_of(entry.envelope.effective)
    until = min(end_of(day), max(entry.envelope.known, entry.envelope.effective))
    if event in (SnapshotObserved, ValueVerified, StressRecorded):
        return Span(start_of(day), until)
    if event is DayExclusion:
        # It moves a day's breaches only through the month's charges.
        return NOTHING
    if event in (ChargesSet, ChargesChanged):
        return Span(last_taking_effect(facts, ChargesSet, until), until)
    return Span(until=until)


CHARGING = DecisionKind[ChargesSet, type[Charger]](
    events=(ChargesSet,),
    is_fact=False,
    moves=("charges",),
    for_members=InMembersHistory.MENTIONED,
    retraction=Retractable(roles=OFFICER, goes_with_it=_changes_to_the_charges),
    methods=CHARGE_METHODS,
    rests_on=(*INTRADAY_FACTS, ChargesSet, ChargesChanged),
    order=lambda entry: (entry.event.month.first_day, 0, entry.position),
    reads=_read_by_charges,
    slot=by_stream,
    stands=_is_still_the_months,
    figures=_charge_figures,
    recompute=_recompute_charges,
    restate=_restate_charges,
    working=_charges_working,
)
RECHARGING = replace(
    CHARGING,
    events=(ChargesChanged,),
    slot=by_stream_and_time,
    retraction=Retractable(roles=OFFICER, approval_chain=chain_behind_the_change),
    redate=not_before_its_month,
    recompute=_recompute_change,
)


def restated_review(inputs: Inputs, day: date, now: datetime, rules_at: int) -> Review:
    """The breaches that one review recorded share the work of restating it."""
    rules = inputs.facts.under_rules_at(rules_at).rules
    key = "review", day, now, tuple(entry.position for entry in rules.adopted)
    return inputs.once(key, lambda facts: Review.of(Facts(facts.log, rules), day, now))


def _review_figures(review: DayReviewed) -> Figures:
    day = str(review.date)
    return {(day, "breaches"): shown(review.breaches), (day, "noon breaches"): shown(review.noon_breaches)}


def recomputed_review(method: type[Review], inputs: Inputs, day: date, now: datetime) -> Review:
    """A review shares its work with the breaches that it recorded."""
    return inputs.once((method.__name__, day, now), lambda facts: method.of(facts, day, now))


def _recompute_review(review: type[Review], inputs: Inputs, entry: Entry[DayReviewed]) -> DayReviewed:
    return recomputed_review(review, inputs, entry.event.date, entry.envelope.known).summary()


def _restate_review(inputs: Inputs, entry: Entry[DayReviewed]) -> DayReviewed:
    review = restated_review(inputs, entry.event.date, entry.envelope.known, entry.event.basis)
    if not review.snapshots:
        cause = f"Rule 601(i): every snapshot of {entry.event.date} has been retracted."
        raise Refusal(Code.MISSING_DAYS, cause, f"Import the true ones, or retract position {entry.position} too.")
    return review.summary()


def _review_working(review: type[Review], log: Log, entry: Entry[DayReviewed], _: Sequence[str]) -> Iterator[Step]:
    return review.of(Facts(log.at(entry.event.basis)), entry.event.date, entry.envelope.known).working()


REVIEWING = DecisionKind(
    events=(DayReviewed,),
    is_fact=False,
    moves=(),
    for_members=InMembersHistory.MENTIONED,
    retraction=Retractable(roles=FRM, goes_with_it=breaches_found_by),
    methods=REVIEW_METHODS,
    rests_on=(*INTRADAY_FACTS, ChargesSet, ChargesChanged),
    order=lambda entry: (entry.event.date, REVIEW_ORDER, entry.position),
    reads=read_within_the_day,
    slot=by_stream,
    stands=always_stands,
    figures=_review_figures,
    recompute=_recompute_review,
    restate=_restate_review,
    working=_review_working,
)
