"""The events, decisions, views and tasks of breaches and margin calls."""

from clearledger.domain.calls.events import (
    BreachSuperseded,
    CallApproved,
    CallDeclined,
    CallPaid,
    CallReleased,
    ProtectionRecommended,
)
from clearledger.projections.calls.controls import CONTROLS
from clearledger.projections.calls.decisions import BREACH, CALL, CASE_VIEWS, MONITORED_BREACH
from clearledger.projections.calls.due import call_tasks
from clearledger.projections.calls.retraction import CANCEL_THE_CALL, needs_the_approval, rivals_on_the_breach
from clearledger.projections.calls.views import BREACHES, CALLS, DECLINED
from clearledger.projections.calls.wrong_clock import redate_payment, released_too_soon
from clearledger.projections.subject import EventKind, InMembersHistory, Retractable, Subject
from clearledger.projections.unsettled import UNSETTLED_CASES

SUBJECT = Subject(
    events=(
        EventKind(
            events=(CallPaid,),
            is_fact=True,
            moves=CASE_VIEWS,
            for_members=InMembersHistory.DESCRIBED,
            retraction=Retractable(in_its_place=rivals_on_the_breach),
            redate=redate_payment,
        ),
        EventKind(
            events=(BreachSuperseded, CallDeclined, ProtectionRecommended, CallApproved, CallReleased),
            is_fact=False,
            moves=CASE_VIEWS,
            for_members=InMembersHistory.DESCRIBED,
            retraction=Retractable(
                rests_on_it=needs_the_approval, in_its_place=rivals_on_the_breach, otherwise=CANCEL_THE_CALL
            ),
            left_by_reset=released_too_soon,
        ),
    ),
    decisions=(BREACH, MONITORED_BREACH, CALL),
    views=(BREACHES, CALLS, DECLINED),
    tasks=call_tasks,
    carries=(UNSETTLED_CASES,),
    controls=CONTROLS,
)
