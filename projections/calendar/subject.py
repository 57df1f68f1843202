"""The calendar's events, view and tasks."""

from clearledger.domain.calendar.holidays import HolidayChanged, HolidaysRecorded
from clearledger.domain.calendar.lookback import DayExclusion
from clearledger.projections.calendar.due import calendar_tasks
from clearledger.projections.calendar.views import CALENDAR
from clearledger.projections.subject import EventKind, InMembersHistory, Subject

SUBJECT = Subject(
    events=(
        EventKind(
            events=(DayExclusion,),
            is_fact=False,
            moves=("fund", "contributions", "charges"),
            for_members=InMembersHistory.DESCRIBED,
        ),
        EventKind(
            events=(HolidaysRecorded,),
            is_fact=True,
            moves=(),
            for_members=InMembersHistory.DESCRIBED,
            is_cited=False,
        ),
        EventKind(
            events=(HolidayChanged,),
            is_fact=True,
            moves=("calendar", "fund", "contributions", "charges"),
            for_members=InMembersHistory.DESCRIBED,
            is_cited=False,
        ),
    ),
    decisions=(),
    views=(CALENDAR,),
    tasks=calendar_tasks,
)
