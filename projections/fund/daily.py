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
    return log.memo(("daily totals", day), lambda: held.by_member() if (held := measures_on(log, day)).rows else None)


def daily_totals(log: Log, lookback: Lookback) -> Days:
    return {day: totals for day in lookback.days if (totals := totals_on(log, day))}


def latest_shortfalls(log: Log, members: tuple[str, ...], day: date) -> tuple[dict[str, Fraction], list[int]]:
    """From the last day, up to this one, that has a shortfall for any of them. Also gives its positions.

    A member alone bears the whole call, so nothing is read for it.
    """
    earliest = (Month.of(day) - SHORTFALL_MONTHS).first_day
    while len(members) > 1 and (entry := log.latest(DailyRecorded, until=end_of(day))) and entry.event.date >= earliest:
        totals = measures_on(log, entry.event.date).by_member()
        shortfalls = totals.shortfall() or {}
        if shortfalls.keys() & set(members):
            positions = [position for member in members for position in totals.positions.get(member, [])]
            return {member: Fraction(shortfalls.get(member, 0), 100) for member in members}, positions
        day = entry.event.date - ONE_DAY
    return dict.fromkeys(members, Fraction(0)), []
