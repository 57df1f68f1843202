"""Why a contribution moved between two months: one cause is changed at a time, in a fixed order."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property

from clearledger.domain.fund.allocation_events import Period
from clearledger.domain.fund.contributions import amount_to_share, by_formula
from clearledger.domain.fund.rules import MEASURES, AllocationRule
from clearledger.domain.fund.shares import Shares
from clearledger.domain.values.money import Money

FUND_SIZE = "fund size"
MEMBERSHIP = "membership"
RULE_CHANGE = "rule change"
HOLD = "hold constant"
ADJUSTMENTS = "adjustments"
ROUNDING = "rounding"
_SUPPLIED = {measure: measure.replace("_", " ") for measure in MEASURES}
# In order. A measure that a formula defines comes between the two.
_FIRST_CAUSES = (FUND_SIZE, MEMBERSHIP, *_SUPPLIED.values())
_LAST_CAUSES = (RULE_CHANGE, HOLD, ADJUSTMENTS, ROUNDING)
_OMITTED_WHEN_ZERO = (HOLD, ADJUSTMENTS, ROUNDING)


@dataclass(frozen=True)
class MonthShares:
    """One of the two months being compared. Its shares are among the members who are in the formula in both."""

    period: Period
    rule: AllocationRule
    shares: Mapping[str, Fraction]
    """The shares that the month would give those members, whether held or calculated."""
    measured: Shares
    """Their shares in the last month in which shares were calculated rather than held."""


@dataclass(frozen=True)
class _FormulaInputs:
    fund: Money
    set_total: Money
    shares: Mapping[str, Fraction]
    rule: AllocationRule

    @classmethod
    def of(cls, month: MonthShares) -> "_FormulaInputs":
        period = month.period
        outside_formula = [member for member in period.contributions if member not in period.shares]
        set_total = Money.total(allocated(period, member) for member in outside_formula)
        return cls(period.fund, set_total, period.shares, month.rule)

    @cached_property
    def contributions(self) -> dict[str, Money]:
        to_share = amount_to_share(self.fund, self.set_total, len(self.shares), self.rule)
        return by_formula(self.shares, to_share, self.rule)


def allocated(period: Period, member: str) -> Money:
    """The member's contribution before any Rule 1004 adjustment."""
    return period.contributions.get(member, Money.ZERO) - period.adjustments.get(member, Money.ZERO)


def waterfall(
    before: MonthShares, after: MonthShares, old_rule_on_new_data: Mapping[str, Mapping[str, Fraction]]
) -> Callable[[str], dict[str, Money]]:
    """Returns a function that splits the change in one member's contribution by cause.

    Leavers are removed on the old month's data and joiners are added on the new month's,
    so that neither is mistaken for a change in a measure.

    `old_rule_on_new_data` holds each measure's weighted parts, where there is data to work them out.
    The move in any other measure of the old rule falls under the rule change.
    """
    start = _FormulaInputs.of(before)
    resized = replace(start, fund=after.period.fund)
    stages = [(FUND_SIZE, resized)]

    def add_stage(cause: str, shares: Mapping[str, Fraction], rule: AllocationRule) -> None:
        stages.append((cause, replace(resized, shares=shares, rule=rule)))

    add_stage(MEMBERSHIP, before.shares, before.rule)
    shares = before.measured.by_member
    add_stage(HOLD, shares, before.rule)
    for measure, new_parts in old_rule_on_new_data.items():
        old_parts = before.measured.weighted(measure)
        shares = {member: share + new_parts[member] - old_parts[member] for member, share in shares.items()}
        add_stage(_SUPPLIED.get(measure, f"the measure {measure}"), shares, before.rule)
    add_stage(RULE_CHANGE, after.measured.by_member, after.rule)
    add_stage(HOLD, after.shares, after.rule)
    end = _FormulaInputs.of(after)
    stages.append((MEMBERSHIP, end))

    def parts_of(member: str) -> dict[str, Money]:
        parts = {cause: Money.ZERO for cause, _ in stages}
        previous = start.contributions[member]
        for cause, inputs in stages:
            current = inputs.contributions[member]
            parts[cause] += current - previous
            previous = current
        parts[MEMBERSHIP] += _beyond_formula(after.period, end, member) - _beyond_formula(before.period, start, member)
        return parts

    return parts_of


def _beyond_formula(period: Period, inputs: _FormulaInputs, member: str) -> Money:
    """What a withdrawal or a merger within the month moved. Under a cent is only rounding."""
    moved = allocated(period, member) - inputs.contributions[member]
    if -1 < moved.cents < 1:
        return Money.ZERO
    return moved


def movement(member: str, before: Period, after: Period, in_formula: Mapping[str, Money] | None) -> dict[str, Money]:
    """Splits the change in a contribution into whole-cent parts that sum to it exactly.

    `in_formula` is the member's waterfall, or None unless it was in the formula in both months.
    """
    change = allocated(after, member) - allocated(before, member)
    exact_parts = in_formula or {MEMBERSHIP: change}
    parts = {cause: part.rounded() for cause, part in exact_parts.items()}
    parts[ROUNDING] = change - Money.total(parts.values())
    parts[ADJUSTMENTS] = after.adjustments.get(member, Money.ZERO) - before.adjustments.get(member, Money.ZERO)
    for cause in _OMITTED_WHEN_ZERO:
        if parts.get(cause) == Money.ZERO:
            del parts[cause]
    defined = [cause for cause in parts if cause not in (*_FIRST_CAUSES, *_LAST_CAUSES)]
    return {cause: parts[cause] for cause in (*_FIRST_CAUSES, *defined, *_LAST_CAUSES) if cause in parts}
