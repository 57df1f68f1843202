"""Setting a month's charges again, and reviewing a day again."""

from clearledger.commands.context import Context
from clearledger.commands.intraday.charge import record_changes
from clearledger.commands.intraday.review import review_day
from clearledger.domain.events import Entry
from clearledger.domain.intraday.events import ChargesSet, DayReviewed, charges_stream, review_stream
from clearledger.projections.figures import differences
from clearledger.projections.intraday.charges import Charger
from clearledger.projections.intraday.schedule import Schedule
from clearledger.projections.subject import FigureChange


def charge_again(context: Context, entry: Entry[ChargesSet], reason: str) -> list[FigureChange]:
    """The whole month is set again, which takes the place of every change within it."""
    month = entry.event.month
    last = context.log.latest(ChargesSet, stream=charges_stream(month))
    if last and last.position > entry.position:
        return []
    context.record(Charger(context.facts, context.facts, month, month.start).decision(ChargesSet), reason=reason)
    record_changes(context, month, reason)
    schedule = Schedule.in_force(context.facts, month.start)
    decisions = [each.event for each in schedule.decisions if each.event.since <= entry.event.since] if schedule else []
    return differences(entry.event, decisions[-1] if decisions else None)


def review_again(context: Context, entry: Entry[DayReviewed], reason: str) -> list[FigureChange]:
    day = entry.event.date
    review_day(context, day, reason)
    reviewed = context.log.latest(DayReviewed, stream=review_stream(day))
    return differences(entry.event, reviewed.event if reviewed else None)
