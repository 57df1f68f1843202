"""The methods of the calculations under Rule 601(i). A superseded one is kept here, away from today's rule."""

from dataclasses import replace
from datetime import date, datetime, time
from functools import cached_property

from clearledger.domain.events import Decision, Entry
from clearledger.domain.intraday.events import ChargesSet
from clearledger.domain.intraday.monitoring import noon_accounts
from clearledger.domain.intraday.overrides import ParametersRecommended
from clearledger.domain.intraday.rules import IntradayRule
from clearledger.domain.intraday.snapshots import SnapshotObserved
from clearledger.domain.intraday.verification import ValueVerified, verification_stream
from clearledger.domain.members.events import ElectionWithdrawn
from clearledger.domain.rule import Window
from clearledger.domain.values.columns import Flags
from clearledger.domain.values.times import CENTRAL, day_of, start_of
from clearledger.projections.facts import Facts
from clearledger.projections.intraday.charges import Charger, lookback_for
from clearledger.projections.intraday.review import Review
from clearledger.projections.log import Log, Search
from clearledger.projections.methods import Methods, Superseded


class ChargerWithNoFloor(Charger):
    """Method 3 of the charges."""

    def floor_rules(self, changes: list[ParametersRecommended]) -> dict[str, IntradayRule]:
        return {}


class ChargerCountingCrossMarginedDays(ChargerWithNoFloor):
    """Method 2 of the charges."""

    def counted_on(self, day: date) -> Flags:
        return self.measured.accounts.open_flags(day, self.measured.members)


class ChargerCountingEmptyWindows(ChargerCountingCrossMarginedDays):
    """Method 1 of the charges. A snapshot at any hour gave a day its data."""

    def required_windows(self, general: IntradayRule) -> tuple[Window, ...]:
        return ((time.min, time.max),)


class ReviewKeepingExcludedNoon(Review):
    """Method 1 of the review. It chose the noon value among the raw ones."""

    @cached_property
    def noon(self) -> dict[datetime, Flags]:
        unverified = [replace(snapshot, increases=snapshot.raw) for snapshot in self.snapshots]
        return noon_accounts(unverified, self.rule, self.now)


def day_has_verifications(log: Log, entry: Entry[Decision]) -> bool:
    return bool(log.select(ValueVerified, stream=verification_stream(day_of(entry.envelope.effective))))


def _parameters_were_changed(log: Log, _: Entry[ChargesSet]) -> bool:
    return bool(log.select(ParametersRecommended))


def _an_election_has_ended(log: Log, _: Entry[ChargesSet]) -> bool:
    return any(entry.event.election == "cross-margin" for entry in log.select(ElectionWithdrawn))


def _a_window_may_be_empty(log: Log, entry: Entry[ChargesSet]) -> bool:
    if _parameters_were_changed(log, entry):
        return True
    facts = Facts(log.at(entry.event.measured_at))
    month = entry.event.month
    rule = facts.rules.on(IntradayRule, month.first_day)
    days = lookback_for(facts, month, rule).days
    search = Search([SnapshotObserved.kind], effective_since=start_of(min(days)), effective_until=month.start)
    times = [each.effective.astimezone(CENTRAL) for each in facts.log.index_entries(search)]
    for first, last in (rule.charge_window, rule.threshold_window):
        if not {each.date() for each in times if first <= each.time() <= last}.issuperset(days):
            return True
    return False


EXCLUDED_NOON = "An excluded value stayed the noon value, and hid a breach at the next nearest snapshot."

CHARGE_METHODS = Methods[type[Charger]](
    "charges",
    Charger,
    (
        Superseded(
            ChargerCountingEmptyWindows,
            "A day with no snapshot at all in a window counted as zero, and not as missing data.",
            _a_window_may_be_empty,
        ),
        Superseded(
            ChargerCountingCrossMarginedDays,
            "The days on which an account was cross-margined counted towards its charge and its threshold.",
            _an_election_has_ended,
        ),
        Superseded(
            ChargerWithNoFloor,
            "A change of parameters for some members could take a charge below the general rule's with no ground.",
            _parameters_were_changed,
        ),
    ),
)
REVIEW_METHODS = Methods[type[Review]](
    "review", Review, (Superseded(ReviewKeepingExcludedNoon, EXCLUDED_NOON, day_has_verifications),)
)


def charger_for(facts: Facts, decision: ChargesSet, restated: bool = False) -> Charger:
    """By the method that made the decision; or, restated, by the current one and on these facts."""
    return CHARGE_METHODS.of(decision, restated).for_decision(facts, decision, restated)
