"""The days on which the exchanges or the banks depart from the ordinary week."""

from datetime import date

from clearledger.domain.calendar.holidays import CalendarEvent, HolidayChanged, HolidaysRecorded
from clearledger.domain.refusal import Code, Refusal
from clearledger.domain.values.time_text import parse_day
from clearledger.domain.values.times import ONE_DAY
from clearledger.domain.working import Step, step
from clearledger.projections.facts import Facts
from clearledger.projections.moment import Moment
from clearledger.projections.schema import DATE, FLAG, TEXT, Schema
from clearledger.projections.view import PUBLIC, Filters, Row, View, ViewResult, who_decided


def _row(facts: Facts, day: date) -> Row:
    return {"date": day, "weekday": f"{day:%A}", "trading": day in facts.trading, "settlement": day in facts.settlement}


def _rows(moment: Moment, _: Filters) -> ViewResult:
    facts = moment.facts
    if not facts.rules.adopted:
        return ViewResult([], [])
    rows = []
    day = date(moment.day.year, 1, 1)
    while day.year <= moment.day.year + 1:
        is_weekday = day.weekday() < 5
        if (day in facts.trading, day in facts.settlement) != (is_weekday, is_weekday):
            rows.append(_row(facts, day))
        day += ONE_DAY
    last_year = facts.holidays.recorded_through
    if last_year is None:
        return ViewResult(rows, ["This ledger has the holidays of format 1, and has recorded none of its own."])
    return ViewResult(rows, [f"The ledger's holidays are recorded through {last_year}."])


def _explain(moment: Moment, key: str) -> Step:
    try:
        day = parse_day(key)
    except ValueError as error:
        raise Refusal(Code.BAD_VALUE, f"{error}.", "Name a date.") from None
    facts = moment.facts
    sources = [
        step(entry.event.describe(), None, who_decided(entry, "Recorded"))
        for entry in moment.log.select(HolidaysRecorded, HolidayChanged)
        if _bears_on(entry.event, day)
    ]
    return step(
        f"{day:%A} {day}",
        None,
        step("A trading day", "yes" if day in facts.trading else "no"),
        step("A settlement day", "yes" if day in facts.settlement else "no"),
        *(sources or [step("The ledger has not recorded that year, so it has the holidays of format 1")]),
        step("The rulebook may add or remove a day", rule=facts.rules.calendars),
    )


def _bears_on(event: CalendarEvent, day: date) -> bool:
    if isinstance(event, HolidaysRecorded):
        return event.first_year <= day.year <= event.last_year
    return isinstance(event, HolidayChanged) and event.date == day


CALENDAR = View(
    "calendar",
    "The holidays of the exchanges and the banks, in the as-of year and the next.",
    Schema.of(date=DATE, weekday=TEXT, trading=FLAG, settlement=FLAG),
    _rows,
    identity=("date",),
    explain=_explain,
    key="a date",
    is_of_one_day=True,
    access=PUBLIC,
)
