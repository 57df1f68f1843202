"""Each member's contribution."""

from collections.abc import Iterator

from clearledger.domain.events import Entry
from clearledger.domain.fund.allocation_events import (
    Allocation,
    ContributionAdjusted,
    ContributionSet,
    FundAllocated,
    FundReallocated,
    Period,
)
from clearledger.domain.fund.measures import DailyRecorded
from clearledger.domain.members.events import MemberMerged, MemberRecorded
from clearledger.domain.values.money import Money
from clearledger.domain.values.numbers import shown
from clearledger.domain.working import Step
from clearledger.projections.fund.allocation import Allocator, allocation_in_force
from clearledger.projections.fund.methods import allocator_for
from clearledger.projections.moment import Moment
from clearledger.projections.restater import restated_facts
from clearledger.projections.schema import MONEY, MONTH, SHARE, TEXT, Schema
from clearledger.projections.view import OWN_ROWS, Filters, Row, View, attributed, nothing_to_explain

SHARE_PLACES = 12
# These events are tagged with one member, but they can change every member's contribution.
MOVE_EVERY_SHARE = DailyRecorded, MemberRecorded, MemberMerged, ContributionSet, ContributionAdjusted


def allocator_at(moment: Moment, decision: Allocation) -> Allocator:
    """Restated, it rests on earlier months as they would be restated."""
    facts = restated_facts(moment, FundAllocated) if moment.restated else moment.facts
    return allocator_for(facts, decision, moment.restated)


def period_at(moment: Moment) -> tuple[Entry[Allocation], Period] | None:
    decision = allocation_in_force(moment.log, moment.as_of)
    if not decision:
        return None
    if not moment.restated:
        return decision, decision.event.period_at(moment.as_of)
    # Several views of one answer may need it.
    key = "restated period", moment.as_of
    if key not in moment.facts.worked_out:
        moment.facts.worked_out[key] = allocator_at(moment, decision.event).period(moment.as_of)
    return decision, moment.facts.worked_out[key]


def period_rows(decision: Allocation, period: Period) -> Iterator[Row]:
    held = f"held from {decision.held_from}" if decision.held_from else None
    for member, amount in period.contributions.items():
        adjustment = period.adjustments.get(member, Money.ZERO)
        yield {
            "member": member,
            "month": str(decision.month),
            "share": shown(period.shares.get(member, 0), SHARE_PLACES),
            "contribution": amount.dollars,
            "adjustment": adjustment.dollars if adjustment else None,
            "note": held if member in period.shares else "set by an officer",
        }


def _rows(moment: Moment, _: Filters) -> Iterator[Row]:
    found = period_at(moment)
    if found:
        decision, period = found
        yield from period_rows(decision.event, period)


def explain_contribution(moment: Moment, member: str) -> Step:
    decision = allocation_in_force(moment.log, moment.as_of)
    if not decision:
        raise nothing_to_explain(moment, "contributions")
    recorded = decision.event.period_at(moment.as_of)
    allocator = allocator_at(moment, decision.event)
    time = moment.as_of if moment.restated else recorded.since
    result, shares = allocator.at(time)
    if member not in result.members:
        raise nothing_to_explain(moment, "contributions", member, result.members)
    share_working = shares.working(member) if member in shares.by_member else None
    working = result.working(member, share_working)
    return attributed(working, decision, recorded.contributions.get(member), moment)


CONTRIBUTIONS = View(
    "contributions",
    "Each member's share and contribution under Rule 1003, with any Rule 1004 adjustment included.",
    Schema.of(member=TEXT, month=MONTH, share=SHARE, contribution=MONEY, adjustment=MONEY, note=TEXT),
    _rows,
    filters=("member",),
    totals=("contribution",),
    explain=explain_contribution,
    key="a member",
    identity=("member",),
    decision=lambda moment: allocation_in_force(moment.log, moment.as_of),
    restates=(FundAllocated, FundReallocated),
    access=OWN_ROWS,
)
