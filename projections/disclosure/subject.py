"""The events, views and tasks of the quarterly disclosure."""

from clearledger.domain.disclosure.events import FallReported
from clearledger.projections.disclosure.falls import fall_tasks
from clearledger.projections.disclosure.views import DISCLOSURE, RESOURCES
from clearledger.projections.subject import EventKind, InMembersHistory, Retractable, Subject

SUBJECT = Subject(
    events=(
        EventKind(
            events=(FallReported,),
            is_fact=False,
            moves=(),
            for_members=InMembersHistory.HIDDEN,
            retraction=Retractable(),
        ),
    ),
    decisions=(),
    views=(DISCLOSURE, RESOURCES),
    tasks=fall_tasks,
)
