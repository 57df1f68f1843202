"""Members' daily measures."""

from datetime import date
from fractions import Fraction

from clearledger.domain.calendar.lookback import Lookback
from clearledger.domain.fund.measures import DailyRecorded, DayMeasures, Days, DayTotals
from clearledger.domain.values.times import ONE_DAY, Month, end_of
from clearledger.projections.log import Log

SHORTFALL_MONTHS = 3


def measures_on(log: Log, day: date) -> DayMeasures:
    return DayMeasures.fold(log.select(DailyRecorded, stream=f"daily/{day}"))


def totals_on(log: Log, day: date) -> DayTotals | None:
    def totals() -> DayTotals | None:
        measures = measures_on(log, day)
        if not measures.rows:
            return None
        return measures.by_member()

    return log.memo(("daily totals", day), totals)


def daily_totals(log: Log, lookback: Lookback) -> Days:
    days = {}
    for day in lookback.days:
        totals = totals_on(log, day)
        if totals:
            days[day] = totals
    return days


def latest_shortfalls(log: Log, members: tuple[str, ...], day: date) -> tuple[dict[str, Fraction], list[int]]:
    """Returns the members' shortfalls, and their log positions, from the latest day up to this one that has any.

    A member alone bears the whole call, so nothing is read for it.
    """
    earliest = (Month.of(day) - SHORTFALL_MONTHS).first_day
    while len(members) > 1:
        entry = log.latest(DailyRecorded, until=end_of(day))
        if not entry or entry.event.date < earliest:
            break
        totals = measures_on(log, entry.event.date).by_member()
        shortfalls = totals.shortfall() or {}
        if shortfalls.keys() & set(members):
            positions = [position for member in members for position in totals.positions.get(member, [])]
            return {member: Fraction(shortfalls.get(member, 0), 100) for member in members}, positions
        day = entry.event.date - ONE_DAY
    return dict.fromkeys(members, Fraction(0)), []
