"""The events and views of members, their accounts and their elections."""

from clearledger.domain.members.events import (
    AccountsRecorded,
    AccountTransferred,
    ElectionMade,
    ElectionWithdrawn,
    MemberMerged,
    MemberRecorded,
)
from clearledger.projections.members.retraction import needs_the_accounts, needs_the_member
from clearledger.projections.members.views import ACCOUNTS, ELECTIONS, MEMBERS
from clearledger.projections.subject import EventKind, InMembersHistory, Retractable, Subject, no_tasks

SUBJECT = Subject(
    events=(
        EventKind(
            events=(MemberRecorded,),
            is_fact=True,
            moves=("members", "contributions", "charges"),
            for_members=InMembersHistory.DESCRIBED,
            retraction=Retractable(rests_on_it=needs_the_member),
        ),
        EventKind(
            events=(AccountsRecorded,),
            is_fact=True,
            moves=("accounts", "charges"),
            for_members=InMembersHistory.DESCRIBED,
            retraction=Retractable(rests_on_it=needs_the_accounts, is_a_step=True),
        ),
        EventKind(
            events=(ElectionMade, ElectionWithdrawn),
            is_fact=True,
            moves=("elections", "members", "charges"),
            for_members=InMembersHistory.DESCRIBED,
            retraction=Retractable(),
        ),
        EventKind(
            events=(MemberMerged, AccountTransferred),
            is_fact=True,
            moves=("members", "accounts", "contributions", "deposits", "charges"),
            for_members=InMembersHistory.DESCRIBED,
            retraction=Retractable(is_a_step=True),
        ),
    ),
    decisions=(),
    views=(MEMBERS, ACCOUNTS, ELECTIONS),
    tasks=no_tasks,
)
