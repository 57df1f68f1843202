"""Taking back an override, with the changes to the charges that its approval made."""

from clearledger.domain.events import Entry, Event
from clearledger.domain.intraday.events import ChargesChanged
from clearledger.domain.intraday.overrides import (
    ChargeRecommended,
    OverrideApproved,
    OverrideEvent,
    OverrideRejected,
    OverrideReviewed,
    ParametersRecommended,
    RiskCommitteeNotified,
)
from clearledger.projections.facts import Facts
from clearledger.projections.intraday.overrides import OVERRIDE_EVENTS
from clearledger.projections.log import Log
from clearledger.projections.subject import ApprovalChain, recorded_straight_after

OVERRIDE_STEPS: dict[type[Event], str] = {
    ChargeRecommended: "recommended",
    ParametersRecommended: "recommended",
    OverrideReviewed: "reviewed",
    OverrideApproved: "approved",
    OverrideRejected: "rejected",
}


def later_steps(facts: Facts, entry: Entry[OverrideEvent]) -> list[Entry[Event]]:
    if isinstance(entry.event, RiskCommitteeNotified):
        return []
    return [
        each for each in facts.log.select(*OVERRIDE_EVENTS, stream=entry.event.stream) if each.position > entry.position
    ]


def override_chain(log: Log, entry: Entry[OverrideEvent]) -> ApprovalChain | None:
    steps = log.select(*OVERRIDE_STEPS, stream=entry.event.stream)
    if isinstance(entry.event, RiskCommitteeNotified) or not steps or not isinstance(steps[-1].event, OverrideApproved):
        return None
    changes = recorded_straight_after(log, steps[-1], ChargesChanged)
    return ApprovalChain(steps, [*changes, *log.select(RiskCommitteeNotified, stream=entry.event.stream)])


def chain_behind_the_change(log: Log, change: Entry[ChargesChanged]) -> ApprovalChain | None:
    """Retracting the change alone would undo the override that made it."""
    for approval in log.select(OverrideApproved):
        if approval.envelope.command_id == change.envelope.command_id:
            return override_chain(log, approval)
    return None
