"""Why a contribution moved between two months: one cause is changed at a time, in a fixed order."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import get_args

from clearledger.domain.fund.allocation_events import Period
from clearledger.domain.fund.contributions import amount_to_share, by_formula
from clearledger.domain.fund.rules import AllocationRule, Measure
from clearledger.domain.fund.shares import Shares
from clearledger.domain.values.money import Money

MEASURES = {measure: measure.replace("_", " ") for measure in get_args(Measure)}
FUND_SIZE = "fund size"
MEMBERSHIP = "membership"
RULE_CHANGE = "rule change"
HOLD, ADJUSTMENTS, ROUNDING = "hold constant", "adjustments", "rounding"
CAUSES = (FUND_SIZE, MEMBERSHIP, *MEASURES.values(), RULE_CHANGE, HOLD, ADJUSTMENTS, ROUNDING)


@dataclass(frozen=True)
class MonthShares:
    """One of the two months, among the members who are in the formula in both."""

    period: Period
    rule: AllocationRule
    shares: Mapping[str, Fraction]
    """As the month would give them, held or not."""
    measured: Shares
    """From the last month in which shares were calculated."""


@dataclass(frozen=True)
class _State:
    fund: Money
    set_total: Money
    shares: Mapping[str, Fraction]
    rule: AllocationRule

    @classmethod
    def of(cls, side: MonthShares) -> "_State":
        period = side.period
        outside = (allocated(period, member) for member in period.contributions if member not in period.shares)
        return cls(period.fund, Money.total(outside), period.shares, side.rule)

    def contribution(self, member: str) -> Money:
        to_share = amount_to_share(self.fund, self.set_total, len(self.shares), self.rule)
        return by_formula(self.shares[member], to_share, self.rule)


def allocated(period: Period, member: str) -> Money:
    return period.contributions.get(member, Money.ZERO) - period.adjustments.get(member, Money.ZERO)


def waterfall(
    before: MonthShares, after: MonthShares, old_rule_on_new_data: Mapping[Measure, Mapping[str, Fraction]]
) -> Callable[[str], dict[str, Money]]:
    """Leavers go on the old data and joiners come on the new, so that neither passes for a change in a measure.

    `old_rule_on_new_data` holds each measure's weighted parts, where there is data to work them out.
    The move in any other measure of the old rule falls under the rule change.
    """
    start = _State.of(before)
    states = [(FUND_SIZE, replace(start, fund=after.period.fund))]

    def then(cause: str, shares: Mapping[str, Fraction], rule: AllocationRule = before.rule) -> None:
        states.append((cause, replace(states[-1][1], shares=shares, rule=rule)))

    then(MEMBERSHIP, shares=before.shares)
    then(HOLD, shares=before.measured.by_member)
    for measure, parts in old_rule_on_new_data.items():
        old = before.measured.weighted(measure)
        then(MEASURES[measure], shares={m: share + parts[m] - old[m] for m, share in states[-1][1].shares.items()})
    then(RULE_CHANGE, shares=after.measured.by_member, rule=after.rule)
    then(HOLD, shares=after.shares, rule=after.rule)
    states.append((MEMBERSHIP, _State.of(after)))

    def parts_of(member: str) -> dict[str, Money]:
        parts = dict.fromkeys([cause for cause, _ in states], Money.ZERO)
        previous = start.contribution(member)
        for cause, state in states:
            parts[cause] += state.contribution(member) - previous
            previous = state.contribution(member)
        return parts

    return parts_of


def movement(member: str, before: Period, after: Period, in_formula: Mapping[str, Money] | None) -> dict[str, Money]:
    """Parts that sum to the change exactly. `in_formula` is None unless the member was in it in both months."""
    change = allocated(after, member) - allocated(before, member)
    parts = {cause: part.rounded() for cause, part in (in_formula or {MEMBERSHIP: change}).items()}
    parts[ROUNDING] = change - Money.total(parts.values())
    parts[ADJUSTMENTS] = after.adjustments.get(member, Money.ZERO) - before.adjustments.get(member, Money.ZERO)
    only_if_any: Sequence[str] = HOLD, ADJUSTMENTS, ROUNDING
    return {cause: parts[cause] for cause in CAUSES if cause in parts and (parts[cause] or cause not in only_if_any)}
