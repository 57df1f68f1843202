"""The events and views of members, their accounts and their elections."""

from clearledger.domain.members.events import AccountsRecorded, ElectionMade, ElectionWithdrawn, MemberRecorded
from clearledger.projections.members.views import ACCOUNTS, ELECTIONS, MEMBERS
from clearledger.projections.subject import EventKind, InMembersHistory, Subject, no_tasks

SUBJECT = Subject(
    events=(
        EventKind(
            events=(MemberRecorded,),
            is_fact=True,
            moves=("members", "contributions", "charges"),
            for_members=InMembersHistory.DESCRIBED,
        ),
        EventKind(
            events=(AccountsRecorded,),
            is_fact=True,
            moves=("accounts", "charges"),
            for_members=InMembersHistory.DESCRIBED,
        ),
        EventKind(
            events=(ElectionMade, ElectionWithdrawn),
            is_fact=True,
            moves=("elections", "members", "charges"),
            for_members=InMembersHistory.DESCRIBED,
        ),
    ),
    decisions=(),
    views=(MEMBERS, ACCOUNTS, ELECTIONS),
    tasks=no_tasks,
)
