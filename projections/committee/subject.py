"""The Securities Committee's events and views."""

from clearledger.domain.committee.events import ConflictDeclared, PanelDecided, PolicyDecided, SeatChanged
from clearledger.projections.committee.views import COMMITTEE, PANELS, POLICIES
from clearledger.projections.subject import EventKind, InMembersHistory, Retractable, Subject, no_tasks

SUBJECT = Subject(
    events=(
        EventKind(
            events=(SeatChanged, ConflictDeclared, PolicyDecided, PanelDecided),
            is_fact=False,
            moves=("committee", "policies", "panels"),
            for_members=InMembersHistory.DESCRIBED,
            retraction=Retractable(),
        ),
    ),
    decisions=(),
    views=(COMMITTEE, POLICIES, PANELS),
    tasks=no_tasks,
)
