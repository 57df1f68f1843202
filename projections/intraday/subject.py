"""The events, decisions, views and tasks of the Intraday Risk Charge."""

from collections.abc import Collection

from clearledger.domain.access.roles import FRM
from clearledger.domain.clock.redating import Redating, with_true_times
from clearledger.domain.events import Entry
from clearledger.domain.intraday.overrides import (
    ChargeRecommended,
    OverrideEvent,
    ParametersRecommended,
    ThresholdsReviewed,
)
from clearledger.domain.intraday.snapshots import SnapshotObserved
from clearledger.domain.intraday.verification import ValueVerified
from clearledger.projections.facts import Facts
from clearledger.projections.intraday.charge_views import CHARGES, CHARGES_BY_MEMBER, CHARGES_BY_TYPE
from clearledger.projections.intraday.controls import CONTROLS
from clearledger.projections.intraday.decisions import CHARGING, INTRADAY_VIEWS, RECHARGING, REVIEWING
from clearledger.projections.intraday.due import UNREVIEWED_DAYS, intraday_tasks
from clearledger.projections.intraday.observation_views import MONITORING, OBSERVATIONS, VERIFICATIONS
from clearledger.projections.intraday.overrides import OVERRIDE_EVENTS, OVERRIDES
from clearledger.projections.intraday.peaks import PEAKS
from clearledger.projections.intraday.retraction import OVERRIDE_STEPS, later_steps, override_chain
from clearledger.projections.subject import EventKind, InMembersHistory, Retractable, Subject, rest_of_its_stream


def _own_part_of_override(event: OverrideEvent, member: str, accounts: Collection[str]) -> OverrideEvent:
    if member in event.members:
        event = event.model_copy(update={"members": (member,)})
    if isinstance(event, ChargeRecommended):
        own = {account: charge for account, charge in event.charges.items() if account in accounts}
        event = event.model_copy(update={"charges": own})
    return event


def _redate_step(facts: Facts, event: OverrideEvent, redating: Redating) -> OverrideEvent:
    """An approval holds no earlier than the month that was recommended."""
    recommended: list[Entry[ChargeRecommended | ParametersRecommended]]
    recommended = facts.log.select(ChargeRecommended, ParametersRecommended, stream=event.stream)
    start = max((entry.event.month.start for entry in recommended), default=None)
    return with_true_times(event, redating, not_before=start)


SUBJECT = Subject(
    events=(
        EventKind(
            events=(SnapshotObserved,),
            is_fact=True,
            moves=("observations", "charges"),
            for_members=InMembersHistory.DESCRIBED,
            retraction=Retractable(),
        ),
        EventKind(
            events=(ValueVerified, ThresholdsReviewed),
            is_fact=False,
            moves=INTRADAY_VIEWS,
            for_members=InMembersHistory.DESCRIBED,
            retraction=Retractable(roles=FRM),
        ),
        EventKind(
            events=OVERRIDE_EVENTS,
            is_fact=False,
            moves=("overrides", "charges"),
            for_members=InMembersHistory.HIDDEN,
            retraction=Retractable(
                rests_on_it=later_steps,
                otherwise="end it with `clearledger override reject`, unless it is rejected already",
                approval_chain=override_chain,
                in_its_place=rest_of_its_stream,
            ),
            redact=_own_part_of_override,
            approval_steps=OVERRIDE_STEPS,
            redate=_redate_step,
        ),
    ),
    decisions=(CHARGING, RECHARGING, REVIEWING),
    views=(CHARGES, CHARGES_BY_MEMBER, CHARGES_BY_TYPE, OBSERVATIONS, MONITORING, PEAKS, VERIFICATIONS, OVERRIDES),
    tasks=intraday_tasks,
    carries=(UNREVIEWED_DAYS,),
    controls=CONTROLS,
)
