"""The events, decisions, views and tasks of contract adjustments."""

from clearledger.domain.contracts.events import ActionAnnounced, PricesRecorded, SeriesListed
from clearledger.projections.contracts.actions import ACTIONS, action_tasks
from clearledger.projections.contracts.decisions import (
    DETERMINATION,
    action_filters,
    consolidation_determined,
    needs_the_announcement,
)
from clearledger.projections.contracts.exercise import EXERCISE
from clearledger.projections.contracts.lineage_view import LINEAGE
from clearledger.projections.contracts.notice import NOTICE
from clearledger.projections.contracts.terms import TERMS
from clearledger.projections.subject import EventKind, InMembersHistory, Retractable, Subject

SUBJECT = Subject(
    events=(
        EventKind(
            events=(SeriesListed,),
            is_fact=True,
            moves=("terms",),
            for_members=InMembersHistory.DESCRIBED,
            retraction=Retractable(),
            view_filters=lambda listed: {"symbol": listed.terms.root},
        ),
        EventKind(
            events=(PricesRecorded,),
            is_fact=True,
            moves=("terms",),
            for_members=InMembersHistory.DESCRIBED,
            retraction=Retractable(),
            view_filters=lambda prices: {"symbol": prices.symbol},
        ),
        EventKind(
            events=(ActionAnnounced,),
            is_fact=True,
            moves=("actions", "terms"),
            for_members=InMembersHistory.DESCRIBED,
            retraction=Retractable(goes_with_it=consolidation_determined, rests_on_it=needs_the_announcement),
            view_filters=lambda announced: action_filters(announced.announcement),
        ),
    ),
    decisions=(DETERMINATION,),
    views=(TERMS, LINEAGE, EXERCISE, ACTIONS, NOTICE),
    tasks=action_tasks,
)
