"""The calendar's events, view and tasks."""

from clearledger.domain.calendar.holidays import HolidayChanged, HolidaysRecorded
from clearledger.domain.calendar.lookback import DayExclusion
from clearledger.domain.events import Entry
from clearledger.projections.calendar.due import calendar_tasks
from clearledger.projections.calendar.views import CALENDAR
from clearledger.projections.facts import Facts
from clearledger.projections.subject import EventKind, InMembersHistory, NotRetractable, Retractable, Subject


def _recorded_since(facts: Facts, change: Entry[HolidayChanged]) -> list[Entry[HolidaysRecorded]]:
    year = change.event.date.year
    later = [entry for entry in facts.log.select(HolidaysRecorded) if entry.position > change.position]
    return [entry for entry in later if entry.event.first_year <= year <= entry.event.last_year]


SUBJECT = Subject(
    events=(
        EventKind(
            events=(DayExclusion,),
            is_fact=False,
            moves=("fund", "contributions", "charges"),
            for_members=InMembersHistory.DESCRIBED,
            retraction=Retractable(),
        ),
        EventKind(
            events=(HolidaysRecorded,),
            is_fact=True,
            moves=(),
            for_members=InMembersHistory.DESCRIBED,
            retraction=NotRetractable(
                "It changes no day. Retract a change to one, or run `clearledger calendar update`."
            ),
            is_cited=False,
        ),
        EventKind(
            events=(HolidayChanged,),
            is_fact=True,
            moves=("calendar", "fund", "contributions", "charges"),
            for_members=InMembersHistory.DESCRIBED,
            retraction=Retractable(rests_on_it=_recorded_since),
            is_cited=False,
        ),
    ),
    decisions=(),
    views=(CALENDAR,),
    tasks=calendar_tasks,
)
