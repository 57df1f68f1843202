"""The Securities Committee's events and views."""

from clearledger.domain.committee.events import ConflictDeclared, PanelDecided, PolicyDecided, SeatChanged
from clearledger.projections.committee.retraction import votes_left_without_a_seat
from clearledger.projections.committee.views import COMMITTEE, PANELS, POLICIES
from clearledger.projections.subject import EventKind, InMembersHistory, Retractable, Subject, no_tasks

SUBJECT = Subject(
    events=(
        EventKind(
            events=(SeatChanged, ConflictDeclared, PolicyDecided, PanelDecided),
            is_fact=False,
            moves=("committee", "policies", "panels"),
            for_members=InMembersHistory.DESCRIBED,
            retraction=Retractable(
                rests_on_it=votes_left_without_a_seat,
                otherwise="name the right holder with `clearledger committee appoint`",
            ),
        ),
    ),
    decisions=(),
    views=(COMMITTEE, POLICIES, PANELS),
    tasks=no_tasks,
)
