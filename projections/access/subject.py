"""The events and views of the ledger itself, its users and their tokens."""

from clearledger.domain.access.events import (
    LedgerOpened,
    RoleGranted,
    RoleRevoked,
    SeparationChosen,
    TokenIssued,
    TokenRevoked,
)
from clearledger.domain.access.release import ReleaseRecorded
from clearledger.projections.access.controls import CONTROLS
from clearledger.projections.access.tokens import TOKENS, redate_token
from clearledger.projections.access.users import USERS
from clearledger.projections.subject import EventKind, InMembersHistory, NotRetractable, Subject, no_tasks

SUBJECT = Subject(
    events=(
        EventKind(
            events=(LedgerOpened, ReleaseRecorded),
            is_fact=True,
            moves=(),
            for_members=InMembersHistory.DESCRIBED,
            retraction=NotRetractable(
                "A ledger's own record of itself always stands. To start afresh, open a new ledger."
            ),
        ),
        EventKind(
            events=(RoleGranted, RoleRevoked, TokenIssued, TokenRevoked),
            is_fact=False,
            moves=("users", "tokens"),
            for_members=InMembersHistory.DESCRIBED,
            retraction=NotRetractable(
                "Use `clearledger user revoke`, `user grant` or `user revoke-token`, which hold from now."
            ),
            redate=redate_token,
        ),
        EventKind(
            events=(SeparationChosen,),
            is_fact=False,
            moves=(),
            for_members=InMembersHistory.HIDDEN,
            retraction=NotRetractable("Run `clearledger user separate-duties` again, which holds from now."),
        ),
    ),
    decisions=(),
    views=(USERS, TOKENS),
    tasks=no_tasks,
    controls=CONTROLS,
)
