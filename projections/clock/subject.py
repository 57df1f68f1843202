"""The events and tasks of a wrong clock."""

from clearledger.domain.clock.events import ClockConfirmed, ClockReset
from clearledger.projections.clock.due import clock_tasks
from clearledger.projections.subject import EventKind, InMembersHistory, NotRetractable, Subject, keep_its_times

SUBJECT = Subject(
    events=(
        EventKind(
            events=(ClockConfirmed, ClockReset),
            is_fact=False,
            moves=(),
            for_members=InMembersHistory.HIDDEN,
            retraction=NotRetractable(
                "Later entries are dated by it. If the ledger is ahead of the clock, run `clearledger clock reset`."
            ),
            redate=keep_its_times,
            is_cited=False,
        ),
    ),
    decisions=(),
    views=(),
    tasks=clock_tasks,
)
