"""Members' daily measures."""

from collections import Counter
from collections.abc import Callable
from datetime import date
from fractions import Fraction

from clearledger.domain.calendar.lookback import Lookback
from clearledger.domain.fund.measures import DailyRecorded, DayMeasures, Days, DayTotals
from clearledger.domain.values.times import ONE_DAY, Month, end_of
from clearledger.projections.facts import Facts

SHORTFALL_MONTHS = 3


MeasuresOn = Callable[[Facts, date], DayMeasures]


def measures_on(facts: Facts, day: date) -> DayMeasures:
    """An account's rows count for its owner that day, as now known."""
    entries = facts.log.select(DailyRecorded, stream=f"daily/{day}")
    return DayMeasures.fold(entries, facts.accounts.rebooked(day))


def totals_on(facts: Facts, day: date, read: MeasuresOn = measures_on) -> DayTotals | None:
    def totals() -> DayTotals | None:
        measures = read(facts, day)
        if not measures.rows:
            return None
        return measures.by_member()

    return facts.log.memo(("daily totals", read, day), totals)


def daily_totals(facts: Facts, lookback: Lookback, month: Month, read: MeasuresOn = measures_on) -> Days:
    """A member that has merged by the month's first trading day counts as its survivor."""
    survivors = facts.members.survivors(facts.trading.first_of(month))
    days = {}
    for day in lookback.days:
        totals = totals_on(facts, day, read)
        if totals:
            days[day] = totals.after_mergers(survivors)
    return days


def latest_shortfalls(
    facts: Facts, members: tuple[str, ...], day: date, read: MeasuresOn = measures_on
) -> tuple[dict[str, Fraction], list[int]]:
    """Returns the members' shortfalls, and their log positions, from the latest day up to this one that has any.

    A member alone bears the whole call, so nothing is read for it.
    """
    earliest = (Month.of(day) - SHORTFALL_MONTHS).first_day
    survivors = facts.members.survivors(day)
    while len(members) > 1:
        entry = facts.log.latest(DailyRecorded, until=end_of(day))
        if not entry or entry.event.date < earliest:
            break
        totals = read(facts, entry.event.date).by_member().after_mergers(survivors)
        shortfalls: Counter[str] = Counter()
        for member, shortfall in (totals.shortfall() or {}).items():
            shortfalls[survivors.get(member, member)] += shortfall
        if shortfalls.keys() & set(members):
            positions = [position for member in members for position in totals.positions.get(member, [])]
            return {member: Fraction(shortfalls.get(member, 0), 100) for member in members}, positions
        day = entry.event.date - ONE_DAY
    return dict.fromkeys(members, Fraction(0)), []
