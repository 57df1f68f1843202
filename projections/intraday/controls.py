"""Whether each day was reviewed, each month charged, and each change approved, notified and reviewed."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from datetime import date, datetime
from functools import cache

from clearledger.domain.events import Entry, Event
from clearledger.domain.intraday.events import ChargesSet, DayReviewed, charges_stream, review_stream
from clearledger.domain.intraday.overrides import (
    OverrideApproved,
    ParametersRecommended,
    RiskCommitteeNotified,
    ThresholdsReviewed,
)
from clearledger.domain.intraday.snapshots import SnapshotObserved
from clearledger.domain.values.times import Month, day_of, end_of, start_of
from clearledger.projections.control import (
    DUTIES_SEPARATED,
    MONTH_ON_TIME,
    REVIEWS_HELD,
    Control,
    Item,
    Period,
    first_decision,
    known_time,
    month_item,
    opening_day,
    positions_of,
)
from clearledger.projections.intraday.due import is_charged, next_review_due
from clearledger.projections.intraday.overrides import OVERRIDES, overrides
from clearledger.projections.intraday.retraction import OVERRIDE_STEPS
from clearledger.projections.log import IndexEntry, Search
from clearledger.projections.moment import Moment
from clearledger.projections.separation import approval_item

# The filing gives no time for the notice, so this is a reading.
NOTICE_TRADING_DAYS = 5


def _is_in_force(moment: Moment, month: Month) -> bool:
    if moment.log.index_entries(Search([ChargesSet.kind], stream=charges_stream(month))):
        return True
    return opening_day(moment.log) <= moment.facts.trading.first_of(month) and is_charged(moment.facts, month)


def _days_reviewed(moment: Moment, period: Period) -> Iterator[Item]:
    search = Search([SnapshotObserved.kind], effective_since=period.since, effective_until=period.until)
    snapshots: dict[date, list[IndexEntry]] = defaultdict(list)
    for row in moment.log.index_entries(search):
        snapshots[day_of(row.effective)].append(row)
    is_in_force = cache(lambda month: _is_in_force(moment, month))
    for day in period.trading_days(moment):
        if not is_in_force(Month.of(day)):
            continue
        due = end_of(moment.facts.trading.shift(day, 1))
        review = _whole_review(moment, day, snapshots[day], due)
        yield Item(
            subject=str(day),
            what=f"The review of all the snapshots of {day}",
            arose=start_of(day),
            due=due,
            done=known_time(review),
            remark="" if snapshots[day] else "There are no snapshots.",
            position=snapshots[day][-1].position if snapshots[day] else None,
            positions=positions_of(review),
        )


def _whole_review(moment: Moment, day: date, snapshots: list[IndexEntry], due: datetime) -> Entry[Event] | None:
    """A value that arrives only after the deadline does not make an earlier review late."""
    if not snapshots:
        return None
    in_time = [row for row in snapshots if row.known <= due] or snapshots
    last = max(row.effective for row in in_time)
    return first_decision(moment.log, DayReviewed, due, lambda each: each.through >= last, stream=review_stream(day))


def _months_charged(moment: Moment, period: Period) -> Iterator[Item]:
    for month in period.months():
        if _is_in_force(moment, month):
            yield month_item(moment, month, "charges", ChargesSet, charges_stream(month))


def _approvals(moment: Moment, period: Period) -> Iterator[Item]:
    """An approval that was later retracted was in force for a time, so it is tested too."""
    log = moment.log
    approvals = [*log.select(OverrideApproved), *(each.entry for each in log.retracted(OverrideApproved))]
    for approval in approvals:
        if approval.envelope.known in period:
            steps = log.at(approval.position).select(*OVERRIDE_STEPS, stream=approval.event.stream)
            yield approval_item(approval.event.override, "An override", steps)


def _notices_given(moment: Moment, period: Period) -> Iterator[Item]:
    for name, override in overrides(moment.log).items():
        approval = override.step_of(OverrideApproved)
        changes_method = isinstance(override.recommended, ParametersRecommended)
        if not (approval and changes_method and approval.envelope.known in period):
            continue
        notice = override.step_of(RiskCommitteeNotified)
        yield Item(
            subject=name,
            what="Notice of a change to the Risk Committee",
            arose=approval.envelope.known,
            due=end_of(moment.facts.trading.shift(day_of(approval.envelope.known), NOTICE_TRADING_DAYS)),
            done=known_time(notice),
            position=approval.position,
            positions=positions_of(notice),
            explained_by=OVERRIDES,
        )


def _yearly_reviews(moment: Moment, period: Period) -> Iterator[Item]:
    """Each belongs to the month in which it was held, or fell due if that came first."""
    log = moment.log
    last = next(log.search(Search([ChargesSet.kind])), None)
    if not last:
        return
    for review in (*log.select(ThresholdsReviewed), None):
        due = next_review_due(moment.facts, last.envelope.effective, day_of(last.envelope.effective))
        arose = min(due, known_time(review) or due)
        if arose in period:
            yield Item(
                subject="601(i)",
                what="The yearly review of thresholds, calculation and look-back",
                arose=arose,
                due=due,
                done=known_time(review),
                position=last.position,
                positions=positions_of(review),
            )
        last = review or last


CONTROLS = (
    Control(
        name="day-reviewed",
        clause="601(i)",
        population="Trading days on which the charge is in force",
        exception="Lacks snapshots, or their review by the end of the next trading day",
        items=_days_reviewed,
    ),
    replace(MONTH_ON_TIME, items=_months_charged),
    replace(DUTIES_SEPARATED, items=_approvals),
    replace(REVIEWS_HELD, items=_notices_given),
    replace(REVIEWS_HELD, items=_yearly_reviews),
)
