"""Recommendations, and how far each has gone."""

from collections.abc import Iterator
from datetime import datetime

from clearledger.domain.intraday.overrides import (
    ChargeRecommended,
    Override,
    OverrideApproved,
    OverrideEvent,
    OverrideRejected,
    OverrideReviewed,
    ParametersRecommended,
    RiskCommitteeNotified,
    fold_overrides,
)
from clearledger.domain.working import Step
from clearledger.projections.log import Log
from clearledger.projections.moment import Moment
from clearledger.projections.schema import TEXT, TIME, Schema
from clearledger.projections.view import STAFF_ONLY, Filters, Row, View, nothing_to_explain

OVERRIDE_EVENTS: tuple[type[OverrideEvent], ...] = (
    ChargeRecommended,
    ParametersRecommended,
    OverrideReviewed,
    OverrideApproved,
    OverrideRejected,
    RiskCommitteeNotified,
)


def overrides(log: Log, until: datetime | None = None) -> dict[str, Override]:
    return fold_overrides(log.select(*OVERRIDE_EVENTS, until=until))


def _actor(override: Override, kind: type[OverrideEvent]) -> str | None:
    entry = override.step_of(kind)
    if not entry:
        return None
    return entry.envelope.actor


def _rows(moment: Moment, filters: Filters) -> Iterator[Row]:
    for each in overrides(moment.log, moment.as_of).values():
        members = each.recommended.members
        first = each.entries[0].envelope
        if "member" not in filters or not members or filters["member"] in members:
            notice = None
            if each.step_of(RiskCommitteeNotified):
                notice = "given"
            elif each.awaits_notice:
                notice = "pending"
            yield {
                "id": each.id,
                "change": each.recommended.change,
                "status": each.status,
                "since": each.since,
                "recommended_by": first.actor,
                "reviewed_by": _actor(each, OverrideReviewed),
                "decided_by": _actor(each, OverrideApproved) or _actor(each, OverrideRejected),
                "notice": notice,
                "reason": first.reason,
            }


def _explain(moment: Moment, key: str) -> Step:
    found = overrides(moment.log, moment.as_of)
    if key not in found:
        raise nothing_to_explain(moment, "overrides", key, found)
    return found[key].working()


OVERRIDES = View(
    "overrides",
    "Recommended changes to charges, thresholds or look-back, and who took each step.",
    Schema.of(
        id=TEXT,
        change=TEXT,
        status=TEXT,
        since=TIME,
        recommended_by=TEXT,
        reviewed_by=TEXT,
        decided_by=TEXT,
        notice=TEXT,
        reason=TEXT,
    ),
    _rows,
    statuses=("recommended", "escalated", "approved", "rejected"),
    filters=("member",),
    brief=("id", "change", "status", "since", "notice"),
    explain=_explain,
    key="an override's id",
    identity=("id",),
    about=(("override", "id"),),
    access=STAFF_ONLY,
)
