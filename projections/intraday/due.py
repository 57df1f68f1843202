"""What the Intraday Risk Charge needs done."""

from collections.abc import Iterator
from datetime import date, datetime, timedelta
from functools import cache

from clearledger.domain.intraday.events import ChargesChanged, ChargesSet, DayReviewed
from clearledger.domain.intraday.monitoring import noon_wait
from clearledger.domain.intraday.overrides import ThresholdsReviewed
from clearledger.domain.intraday.rules import IntradayRule
from clearledger.domain.intraday.snapshots import SnapshotObserved
from clearledger.domain.intraday.verification import ValueVerified
from clearledger.domain.rules.rulebook import RuleAdopted
from clearledger.domain.values.times import Month, day_of, end_of, start_of
from clearledger.domain.values.wording import count
from clearledger.projections.carried import Carry, events_since, retractions_since
from clearledger.projections.facts import Facts
from clearledger.projections.intraday.overrides import OVERRIDES, overrides
from clearledger.projections.log import IndexEntry, Search
from clearledger.projections.moment import Moment
from clearledger.projections.task import Task, command_line

# How long before it falls due the annual review is listed.
REVIEW_NOTICE = timedelta(days=30)
_BEAR_ON_REVIEWS = (SnapshotObserved, ValueVerified, DayReviewed, ChargesSet, ChargesChanged, RuleAdopted)


def is_charged(facts: Facts, month: Month) -> bool:
    """A ledger that had no snapshot before the month is not being used for the charge."""
    observed = facts.log.latest(SnapshotObserved, until=end_of((month - 1).last_day))
    return observed is not None and facts.rules.on(IntradayRule, month.first_day).in_force


def unreviewed_days(facts: Facts, first: date, until: datetime) -> list[date]:
    """Lists the days with values or thresholds that no review has covered. It reads only the index."""
    kinds = [kind.kind for kind in (SnapshotObserved, ValueVerified, DayReviewed)]
    values: dict[date, list[IndexEntry]] = {}
    reviews: dict[date, IndexEntry] = {}
    for mark in facts.log.index_entries(
        Search(kinds, effective_since=start_of(first), effective_until=end_of(day_of(until)))
    ):
        if mark.kind == DayReviewed.kind:
            reviews[day_of(mark.effective)] = mark
        elif mark.effective <= until:
            values.setdefault(day_of(mark.effective), []).append(mark)
    limits = facts.log.index_entries(Search([ChargesSet.kind, ChargesChanged.kind], effective_until=until))
    rule_for = cache(lambda month: facts.rules.on(IntradayRule, month.first_day))

    def is_seen(day: date, review: IndexEntry) -> bool:
        in_force = [mark for mark in limits if mark.effective <= review.effective]
        if in_force and max(in_force, key=lambda mark: (mark.effective, mark.position)).position > review.position:
            return False
        for value in values[day]:
            if value.position > review.position or value.effective > review.effective:
                return False
            wait_ends = noon_wait(value.effective, rule_for(Month.of(day)))
            if wait_ends and review.known <= wait_ends < until:
                return False
        return True

    return sorted(day for day in values if day not in reviews or not is_seen(day, reviews[day]))


def _all_unreviewed_days(moment: Moment) -> list[date]:
    """Since the first charges. A day before any change since the last carrying forward is as it was then."""
    log = moment.log
    charged = log.index_entries(Search([ChargesSet.kind]))
    if not charged:
        return []
    first = day_of(min(mark.effective for mark in charged))
    carried = log.carried(UNREVIEWED_DAYS.name, moment.as_of)
    if not carried:
        return unreviewed_days(moment.facts, first, moment.as_of)
    kinds = [kind.kind for kind in _BEAR_ON_REVIEWS]
    changes = [mark.effective for mark in events_since(log, carried, _BEAR_ON_REVIEWS, end_of(moment.day))]
    changes += [each.dated for each in retractions_since(log, carried) if each.of_kind in kinds]
    # The wait for a noon value may run past midnight.
    recent = max(first, day_of(min([carried.time - timedelta(days=1), *changes])))
    settled = [day for day in map(date.fromisoformat, carried.value) if first <= day < recent]
    return settled + unreviewed_days(moment.facts, recent, moment.as_of)


UNREVIEWED_DAYS = Carry("unreviewed days", lambda moment: [str(day) for day in _all_unreviewed_days(moment)])


def intraday_tasks(moment: Moment) -> Iterator[Task]:
    month = Month.of(moment.day)
    charges = moment.log.latest(ChargesSet, until=moment.as_of)
    if not (charges and charges.event.month == month) and is_charged(moment.facts, month):
        due = end_of(moment.facts.trading.first_of(month))
        command = command_line("intraday charge", month=month)
        yield Task("not-charged", str(month), "The month's Intraday Risk Charges are not set", command, due)
    if charges:
        yield from _reviews(moment)
    for name, each in overrides(moment.log, moment.as_of).items():
        step = {"recommended": "review", "escalated": "approve"}.get(each.status)
        if step:
            what = f"An override is {each.status}: {each.recommended.change}"
            command = command_line(f"override {step}", override=name)
            yield Task(f"override-{each.status}", name, what, command, explained_by=OVERRIDES)
        elif each.awaits_notice:
            what = "The Risk Committee has not been notified of a change"
            command = command_line("override notify", override=name)
            yield Task("pending-notice", name, what, command, explained_by=OVERRIDES)


def next_review_due(facts: Facts, last: datetime, under_rule_of: date) -> datetime:
    since = day_of(last)
    anniversary = Month.of(since) + facts.rules.on(IntradayRule, under_rule_of).review_months
    return end_of(anniversary.first_day.replace(day=min(since.day, anniversary.last_day.day)))


def _reviews(moment: Moment) -> Iterator[Task]:
    log = moment.log
    waiting = [day for day in _all_unreviewed_days(moment) if day in moment.facts.trading]
    if waiting:
        what = f"Snapshots of {count(len(waiting), 'day')} are not reviewed"
        command = command_line("intraday review", date=waiting[0])
        yield Task("not-reviewed", str(waiting[0]), what, command, end_of(waiting[0]))
    last = log.latest(ThresholdsReviewed, until=moment.as_of) or next(log.search(Search([ChargesSet.kind])))
    due = next_review_due(moment.facts, last.envelope.effective, moment.day)
    if moment.as_of > due - REVIEW_NOTICE:
        what = "The annual review of thresholds, calculation and look-back"
        yield Task("annual-review", "601(i)", what, command_line("intraday annual-review", reason="..."), due)
