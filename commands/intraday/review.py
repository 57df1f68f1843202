"""The daily review of snapshots."""

from clearledger.commands import fields
from clearledger.commands.calls.breaches import replace_breaches
from clearledger.commands.command import FRM, Command, Result
from clearledger.commands.context import Context
from clearledger.domain.events import Entry, Event
from clearledger.domain.intraday.events import ChargesChanged, ChargesSet, DayReviewed, review_stream
from clearledger.domain.intraday.monitoring import near_noon
from clearledger.domain.intraday.overrides import OverrideApproved
from clearledger.domain.intraday.snapshots import Snapshot
from clearledger.domain.members.events import AccountsRecorded, ElectionMade, ElectionWithdrawn, MemberRecorded
from clearledger.domain.refusal import Code, Refusal
from clearledger.domain.rules.rulebook import RuleAdopted
from clearledger.domain.values.times import Month, end_of
from clearledger.projections.calls.cases import cases_at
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
        review = Review.of(context.facts, self.date, context.now)
        if not review.snapshots:
            cause = f"Rule 601(i): there is no snapshot of {self.date} to review yet."
            raise Refusal(Code.MISSING_DAYS, cause, "Import a snapshots file for that day.")
        month = review.schedule.decisions[0].event.month
        if month != Month.of(self.date):
            context.notes.append(f"{Month.of(self.date)} has no charges of its own, so those of {month} apply.")
        last = context.log.latest(DayReviewed, stream=review_stream(self.date))
        summary = review.summary()
        if (
            not last
            or not summary.same_outcome(last.event)
            or unreviewed_days(context.facts, self.date, min(context.now, end_of(self.date)))
        ):
            context.record(summary)
        snapshots = _snapshots_to_review(context, review, last)
        found = [breach for snapshot in snapshots for breach in review.breaches(snapshot)]
        earlier = cases_at(context.log, "intraday-risk", [snapshot.time for snapshot in snapshots])
        rows = replace_breaches(context, earlier, found, None, lambda breach: (breach.time, breach.party.account))
        return Result(f"{summary.describe()}.", rows)


def _snapshots_to_review(context: Context, review: Review, last: Entry[DayReviewed] | None) -> list[Snapshot]:
    """Skips the snapshots that the last review settled, so that a late review costs no more than an early one."""
    if not last or any(context.log.search(Search([kind.kind for kind in _MOVE_LIMITS], after=last.event.basis))):
        return review.snapshots
    noon = {snapshot.time for snapshot in near_noon(review.snapshots, review.rule)}
    return [
        each
        for each in review.snapshots
        if each.time in noon or each.time > last.event.through or each.last_position > last.event.basis
    ]
