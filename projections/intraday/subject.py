"""The events, decisions, views and tasks of the Intraday Risk Charge."""

from collections.abc import Collection

from clearledger.domain.access.roles import FRM
from clearledger.domain.clock.redating import Redating, with_true_times
from clearledger.domain.events import Entry, Event
from clearledger.domain.intraday.overrides import (
    ChargeRecommended,
    OverrideApproved,
    OverrideEvent,
    OverrideRejected,
    OverrideReviewed,
    ParametersRecommended,
    RiskCommitteeNotified,
    ThresholdsReviewed,
)
from clearledger.domain.intraday.snapshots import SnapshotObserved
from clearledger.domain.intraday.verification import ValueVerified
from clearledger.projections.facts import Facts
from clearledger.projections.intraday.charge_views import CHARGES, CHARGES_BY_MEMBER, CHARGES_BY_TYPE
from clearledger.projections.intraday.decisions import CHARGING, INTRADAY_VIEWS, RECHARGING, REVIEWING
from clearledger.projections.intraday.due import intraday_tasks
from clearledger.projections.intraday.observation_views import MONITORING, OBSERVATIONS, VERIFICATIONS
from clearledger.projections.intraday.overrides import OVERRIDE_EVENTS, OVERRIDES
from clearledger.projections.intraday.peaks import PEAKS
from clearledger.projections.log import Log
from clearledger.projections.subject import ApprovalChain, EventKind, InMembersHistory, Retractable, Subject

_OVERRIDE_STEPS: dict[type[Event], str] = {
    ChargeRecommended: "recommended",
    ParametersRecommended: "recommended",
    OverrideReviewed: "reviewed",
    OverrideApproved: "approved",
    OverrideRejected: "rejected",
}


def _own_part_of_override(event: OverrideEvent, member: str, accounts: Collection[str]) -> OverrideEvent:
    if member in event.members:
        event = event.model_copy(update={"members": (member,)})
    if isinstance(event, ChargeRecommended):
        own = {account: charge for account, charge in event.charges.items() if account in accounts}
        event = event.model_copy(update={"charges": own})
    return event


def _later_steps(facts: Facts, entry: Entry[OverrideEvent]) -> list[Entry[Event]]:
    if isinstance(entry.event, RiskCommitteeNotified):
        return []
    return [
        each for each in facts.log.select(*OVERRIDE_EVENTS, stream=entry.event.stream) if each.position > entry.position
    ]


def _approval_chain(log: Log, entry: Entry[OverrideEvent]) -> ApprovalChain | None:
    steps = log.select(*_OVERRIDE_STEPS, stream=entry.event.stream)
    if isinstance(entry.event, RiskCommitteeNotified) or not steps or not isinstance(steps[-1].event, OverrideApproved):
        return None
    return ApprovalChain(steps, log.select(RiskCommitteeNotified, stream=entry.event.stream))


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
            retraction=Retractable(rests_on_it=_later_steps, approval_chain=_approval_chain, is_a_step=True),
            redact=_own_part_of_override,
            approval_steps=_OVERRIDE_STEPS,
            redate=_redate_step,
        ),
    ),
    decisions=(CHARGING, RECHARGING, REVIEWING),
    views=(CHARGES, CHARGES_BY_MEMBER, CHARGES_BY_TYPE, OBSERVATIONS, MONITORING, PEAKS, VERIFICATIONS, OVERRIDES),
    tasks=intraday_tasks,
)
