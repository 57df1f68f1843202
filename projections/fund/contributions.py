"""Each member's contribution."""

from collections.abc import Iterator

from clearledger.domain.events import Entry
from clearledger.domain.fund.allocation_events import Allocation, ContributionAdjusted, ContributionSet, Period
from clearledger.domain.fund.measures import DailyRecorded
from clearledger.domain.members.events import MemberRecorded
from clearledger.domain.values.money import Money
from clearledger.domain.values.numbers import shown
from clearledger.domain.working import Step
from clearledger.projections.fund.allocation import allocation_in_force
from clearledger.projections.fund.methods import allocator_for
from clearledger.projections.moment import Moment
from clearledger.projections.view import OWN_ROWS, Filters, Row, View, attributed, nothing_to_explain

SHARE_PLACES = 12
# One member's part is every other member's too.
MOVE_EVERY_SHARE = DailyRecorded, MemberRecorded, ContributionSet, ContributionAdjusted


def period_at(moment: Moment) -> tuple[Entry[Allocation], Period] | None:
    decision = allocation_in_force(moment.log, moment.as_of)
    if not decision:
        return None
    if moment.restated:
        return decision, allocator_for(moment.facts, decision.event, restated=True).period(moment.as_of)
    return decision, decision.event.period_at(moment.as_of)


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
    if found := period_at(moment):
        yield from period_rows(found[0].event, found[1])


def explain_contribution(moment: Moment, member: str) -> Step:
    decision = allocation_in_force(moment.log, moment.as_of)
    if not decision:
        raise nothing_to_explain(moment, "contributions")
    recorded = decision.event.period_at(moment.as_of)
    allocator = allocator_for(moment.facts, decision.event, moment.restated)
    result, shares = allocator.at(moment.as_of if moment.restated else recorded.since)
    if member not in result.allocated:
        raise nothing_to_explain(moment, "contributions", member, result.allocated)
    working = result.working(member, shares.working(member) if member in shares.by_member else None)
    return attributed(working, decision, recorded.contributions.get(member), moment)


CONTRIBUTIONS = View(
    "contributions",
    "Each member's share and contribution under Rule 1003, with any Rule 1004 adjustment included.",
    ("member", "month", "share", "contribution", "adjustment", "note"),
    _rows,
    filters=("member",),
    totals=("contribution",),
    explain=explain_contribution,
    key="a member",
    identity=("member",),
    decision=lambda moment: allocation_in_force(moment.log, moment.as_of),
    access=OWN_ROWS,
)
