"""The clearing fund's events, decisions, views and tasks."""

from clearledger.domain.fund.allocation_events import (
    ContributionAdjusted,
    ContributionSet,
    DepositsRecorded,
    HoldLifted,
    SharesHeld,
)
from clearledger.domain.fund.measures import DailyRecorded
from clearledger.domain.fund.size_events import (
    LiquidityRecorded,
    TemporaryIncreaseEnded,
    TemporaryIncreaseMade,
    TemporaryIncreaseReviewed,
)
from clearledger.domain.fund.stress import StressRecorded
from clearledger.projections.fund.allocation_decisions import ALLOCATION, REALLOCATION
from clearledger.projections.fund.contributions import CONTRIBUTIONS
from clearledger.projections.fund.controls import CONTROLS
from clearledger.projections.fund.decisions import FUND_VIEWS, RESIZING, SIZING, SUFFICIENCY
from clearledger.projections.fund.deposits import DEPOSITS
from clearledger.projections.fund.due import fund_tasks
from clearledger.projections.fund.movement import MOVEMENT
from clearledger.projections.fund.retraction import ending_by_the_review, needs_the_increase
from clearledger.projections.fund.size_views import FUND, INCREASES, SIZES
from clearledger.projections.fund.wrong_clock import increase_lasts_too_long, redate_officers_entry
from clearledger.projections.subject import EventKind, InMembersHistory, Retractable, Subject

OFFICERS_ENTRIES = EventKind(
    events=(
        TemporaryIncreaseMade,
        TemporaryIncreaseEnded,
        TemporaryIncreaseReviewed,
        SharesHeld,
        HoldLifted,
        ContributionSet,
        ContributionAdjusted,
    ),
    is_fact=False,
    moves=FUND_VIEWS,
    for_members=InMembersHistory.DESCRIBED,
    retraction=Retractable(goes_with_it=ending_by_the_review, rests_on_it=needs_the_increase),
    redate=redate_officers_entry,
    left_by_reset=increase_lasts_too_long,
)

SUBJECT = Subject(
    events=(
        EventKind(
            events=(DailyRecorded,),
            is_fact=True,
            moves=("contributions",),
            for_members=InMembersHistory.DESCRIBED,
            retraction=Retractable(),
        ),
        EventKind(
            events=(StressRecorded,),
            is_fact=True,
            moves=("fund", "contributions", "breaches"),
            for_members=InMembersHistory.DESCRIBED,
            retraction=Retractable(),
        ),
        EventKind(
            events=(LiquidityRecorded, DepositsRecorded),
            is_fact=True,
            moves=FUND_VIEWS,
            for_members=InMembersHistory.DESCRIBED,
            retraction=Retractable(),
        ),
        OFFICERS_ENTRIES,
    ),
    decisions=(SIZING, RESIZING, ALLOCATION, REALLOCATION, SUFFICIENCY),
    views=(FUND, SIZES, CONTRIBUTIONS, MOVEMENT, DEPOSITS, INCREASES),
    tasks=fund_tasks,
    controls=CONTROLS,
)
