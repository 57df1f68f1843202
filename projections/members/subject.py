"""The events and views of members, their accounts and their elections."""

from clearledger.domain.members.events import (
    AccountsRecorded,
    AccountTransferred,
    ElectionMade,
    ElectionWithdrawn,
    MemberMerged,
    MemberRecorded,
)
from clearledger.projections.members.retraction import (
    accounts_recorded_afresh,
    needs_the_accounts,
    needs_the_member,
    rival_moves,
)
from clearledger.projections.members.views import ACCOUNTS, ELECTIONS, MEMBERS
from clearledger.projections.subject import EventKind, InMembersHistory, Retractable, Subject, no_tasks

SUBJECT = Subject(
    events=(
        EventKind(
            events=(MemberRecorded,),
            is_fact=True,
            moves=("members", "contributions", "charges"),
            for_members=InMembersHistory.DESCRIBED,
            retraction=Retractable(
                rests_on_it=needs_the_member, otherwise="import the member with a `withdrawn` date, or with --correct"
            ),
        ),
        EventKind(
            events=(AccountsRecorded,),
            is_fact=True,
            moves=("accounts", "charges"),
            for_members=InMembersHistory.DESCRIBED,
            retraction=Retractable(
                rests_on_it=needs_the_accounts,
                otherwise="import the account with a `closed` date, or with --correct",
                in_its_place=accounts_recorded_afresh,
            ),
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
            retraction=Retractable(in_its_place=rival_moves),
        ),
    ),
    decisions=(),
    views=(MEMBERS, ACCOUNTS, ELECTIONS),
    tasks=no_tasks,
)
