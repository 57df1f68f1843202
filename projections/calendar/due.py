"""Warnings that the ledger's calendar is about to run out, or has fallen behind the published one."""

from collections.abc import Iterator
from datetime import date

from clearledger.domain.calendar.holidays import FIRST_YEAR, YEARS_AHEAD, HolidayChanged
from clearledger.domain.values.times import YEARS, end_of, start_of
from clearledger.projections.calendar.published import published_holidays
from clearledger.projections.facts import Facts
from clearledger.projections.moment import Moment
from clearledger.projections.task import Task, command_line


def calendar_tasks(moment: Moment) -> Iterator[Task]:
    if not moment.facts.rules.adopted:
        return
    last_year = moment.facts.holidays.recorded_through
    if last_year is not None and moment.day.year >= last_year:
        what = f"The ledger's holidays end with {last_year}"
        yield Task("calendar-ending", str(last_year), what, "calendar update", end_of(date(last_year, 12, 31)))
    published = published_holidays(FIRST_YEAR, last_year or min(moment.day.year + YEARS_AHEAD, YEARS[-1]))
    for change in moment.facts.holidays.changes_to(published):
        if not _is_settled_by_the_rulebook(moment.facts, change):
            what = f"{change.describe()}, says the installed holidays package, and the ledger says otherwise"
            update = command_line("calendar update", reason="...")
            yield Task("calendar-differs", f"{change.market}@{change.date}", what, update, start_of(change.date))


def _is_settled_by_the_rulebook(facts: Facts, change: HolidayChanged) -> bool:
    calendar = facts.trading if change.market == "exchanges" else facts.settlement
    return change.date in calendar.added or change.date in calendar.removed
