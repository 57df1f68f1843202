"""The calculated decisions under Rule 601(i): the month's charges, and the day's review."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import date, datetime

from clearledger.domain.calendar.holidays import HolidayChanged
from clearledger.domain.calendar.lookback import DayExclusion
from clearledger.domain.events import Entry
from clearledger.domain.intraday.events import ChargesChanged, ChargesSet, DayReviewed
from clearledger.domain.intraday.snapshots import SnapshotObserved
from clearledger.domain.intraday.verification import ValueVerified
from clearledger.domain.members.events import AccountsRecorded, ElectionMade, ElectionWithdrawn, MemberRecorded
from clearledger.domain.values.numbers import shown
from clearledger.domain.working import Step, step
from clearledger.projections.facts import Facts
from clearledger.projections.intraday.charges import Charger
from clearledger.projections.intraday.methods import CHARGE_METHODS, REVIEW_METHODS, charger_for
from clearledger.projections.intraday.review import Review
from clearledger.projections.log import Log
from clearledger.projections.subject import (
    DecisionKind,
    Figures,
    InMembersHistory,
    Inputs,
    always_stands,
    by_stream,
    by_stream_and_time,
)

INTRADAY_VIEWS = ("verifications", "charges")
INTRADAY_FACTS = (
    SnapshotObserved,
    ValueVerified,
    DayExclusion,
    HolidayChanged,
    MemberRecorded,
    AccountsRecorded,
    ElectionMade,
    ElectionWithdrawn,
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
    return charger_for(inputs.facts, entry.event, restated=True).decision(ChargesSet)


def _charges_working(
    method: type[Charger], log: Log, entry: Entry[ChargesSet], accounts: Sequence[str]
) -> Iterator[Step]:
    charger = method.for_decision(Facts(log), entry.event)
    for name in accounts:
        account = charger.measured.accounts.by_id[name]
        yield step(f"Account {name}", None, *charger.charges_for(account.member).working(account))


def _follows_the_months_charges(log: Log, entry: Entry[ChargesSet]) -> bool:
    """A month whose charges are set again loses the changes made within it."""
    monthly = log.latest(ChargesSet, stream=entry.event.stream)
    return monthly is not None and monthly.position < entry.position


CHARGING = DecisionKind[ChargesSet, type[Charger]](
    events=(ChargesSet,),
    is_fact=False,
    moves=INTRADAY_VIEWS,
    for_members=InMembersHistory.MENTIONED,
    methods=CHARGE_METHODS,
    rests_on=INTRADAY_FACTS,
    slot=by_stream,
    stands=always_stands,
    figures=_charge_figures,
    recompute=_recompute_charges,
    restate=_restate_charges,
    working=_charges_working,
)
RECHARGING = replace(
    CHARGING,
    events=(ChargesChanged,),
    slot=by_stream_and_time,
    stands=_follows_the_months_charges,
    recompute=_recompute_change,
)


def restated_review(inputs: Inputs, day: date, now: datetime, rules_at: int) -> Review:
    """A day's review on the facts as now known. A month's charges are restated once, for all of its days."""
    review = Review.of(inputs.facts.under_rules_at(rules_at), day, now, restated=True)
    key = "restated charges", review.schedule.decisions[0].position
    review.schedule = inputs.once(key, lambda shared: replace(review.schedule, facts=shared))
    return review


def _review_figures(review: DayReviewed) -> Figures:
    day = str(review.date)
    return {(day, "breaches"): shown(review.breaches), (day, "noon breaches"): shown(review.noon_breaches)}


def _recompute_review(review: type[Review], inputs: Inputs, entry: Entry[DayReviewed]) -> DayReviewed:
    return review.of(inputs.facts, entry.event.date, entry.envelope.known).summary()


def _restate_review(inputs: Inputs, entry: Entry[DayReviewed]) -> DayReviewed:
    return restated_review(inputs, entry.event.date, entry.envelope.known, entry.event.basis).summary()


def _review_working(review: type[Review], log: Log, entry: Entry[DayReviewed], _: Sequence[str]) -> Iterator[Step]:
    return review.of(Facts(log.at(entry.event.basis)), entry.event.date, entry.envelope.known).working()


REVIEWING = DecisionKind(
    events=(DayReviewed,),
    is_fact=False,
    moves=INTRADAY_VIEWS,
    for_members=InMembersHistory.MENTIONED,
    methods=REVIEW_METHODS,
    rests_on=(*INTRADAY_FACTS, ChargesSet, ChargesChanged),
    slot=by_stream,
    stands=always_stands,
    figures=_review_figures,
    recompute=_recompute_review,
    restate=_restate_review,
    working=_review_working,
)
