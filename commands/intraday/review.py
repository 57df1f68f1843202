"""The daily review of snapshots."""

from datetime import date

from clearledger.commands import fields
from clearledger.commands.calls.breaches import replace_breaches
from clearledger.commands.command import Command, Result
from clearledger.commands.context import Context
from clearledger.domain.access.roles import FRM
from clearledger.domain.events import Entry, Event
from clearledger.domain.intraday.events import ChargesChanged, ChargesSet, DayReviewed, review_stream
from clearledger.domain.intraday.monitoring import near_noon
from clearledger.domain.intraday.overrides import OverrideApproved
from clearledger.domain.intraday.snapshots import Snapshot
from clearledger.domain.members.events import (
    AccountsRecorded,
    AccountTransferred,
    ElectionMade,
    ElectionWithdrawn,
    MemberMerged,
    MemberRecorded,
)
from clearledger.domain.refusal import Code, Refusal
from clearledger.domain.repairs.events import EntryRetracted
from clearledger.domain.rules.rulebook import RuleAdopted
from clearledger.domain.values.times import Month, end_of, start_of
from clearledger.projections.calls.cases import cases_at, cases_between
from clearledger.projections.intraday.due import unreviewed_days
from clearledger.projections.intraday.review import Review
from clearledger.projections.log import Search

# Any of these can change what an unchanged snapshot shows.
_MOVE_LIMITS: tuple[type[Event], ...] = (
    ChargesSet,
    ChargesChanged,
    OverrideApproved,
    RuleAdopted,
    MemberRecorded,
    AccountsRecorded,
    ElectionMade,
    ElectionWithdrawn,
    MemberMerged,
    AccountTransferred,
    EntryRetracted,
)


class ReviewDay(Command):
    """Set a day's verified snapshots against the thresholds, and record each breach.

    Run it as often as snapshots arrive. A noon breach needs a decision; the others are only monitored.
    """

    name = "intraday review"
    roles = FRM
    clause = "601(i)"
    example = "--date 2026-02-05"

    date: fields.Date
    """The day."""

    def run(self, context: Context) -> Result:
        context.require_past(self.date)
        return review_day(context, self.date, None)


def review_day(context: Context, day: date, reason: str | None) -> Result:
    """With a reason this is a repair, and looks at every snapshot again."""
    review = Review.of(context.facts, day, context.now)
    last = context.log.latest(DayReviewed, stream=review_stream(day))
    if not review.snapshots and not last:
        cause = f"Rule 601(i): there is no snapshot of {day} to review yet."
        raise Refusal(Code.MISSING_DAYS, cause, "Import a snapshots file for that day.")
    month = review.schedule.decisions[0].event.month
    if month != Month.of(day):
        context.notes.append(f"{Month.of(day)} has no charges of its own, so those of {month} apply.")
    summary = review.summary()
    is_due = bool(unreviewed_days(context.facts, day, min(context.now, end_of(day))))
    if not last or is_due or not summary.same_outcome(last.event):
        context.record(summary, reason=reason)
    if last and not reason and not _limits_may_have_moved(context, last):
        snapshots = _unsettled_snapshots(review, last)
        earlier = cases_at(context.log, "intraday-risk", [snapshot.time for snapshot in snapshots])
    else:
        # The whole day, so that the breaches of a snapshot that was retracted lapse too.
        snapshots = review.snapshots
        earlier = cases_between(context.log, "intraday-risk", [(start_of(day), end_of(day))])
    found = [breach for snapshot in snapshots for breach in review.breaches(snapshot)]
    rows = replace_breaches(context, earlier, found, reason, lambda breach: (breach.time, breach.party.account))
    return Result(f"{summary.describe()}.", rows)


def _limits_may_have_moved(context: Context, last: Entry[DayReviewed]) -> bool:
    return any(context.log.search(Search([kind.kind for kind in _MOVE_LIMITS], after=last.event.basis)))


def _unsettled_snapshots(review: Review, last: Entry[DayReviewed]) -> list[Snapshot]:
    """Skips the snapshots that the last review settled, so that a late review costs no more than an early one."""
    noon = {snapshot.time for snapshot in near_noon(review.snapshots, review.rule)}
    return [
        each
        for each in review.snapshots
        if each.time in noon or each.time > last.event.through or each.last_position > last.event.basis
    ]
