"""Explains why each member's contribution changed between two months."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

from clearledger.domain.events import Entry
from clearledger.domain.fund.allocation_events import Allocation, FundAllocated, Period
from clearledger.domain.fund.movement import MonthShares, movement, waterfall
from clearledger.domain.fund.rules import AllocationRule
from clearledger.domain.fund.shares import Shares, measured_over, proportionate_shares
from clearledger.domain.refusal import Code, Refusal
from clearledger.domain.values.money import Money
from clearledger.domain.values.times import Month, end_of
from clearledger.domain.working import Step, step
from clearledger.projections.fund.allocation import Allocator, allocation_in_force, allocation_of
from clearledger.projections.fund.contributions import allocator_at
from clearledger.projections.fund.daily import daily_totals
from clearledger.projections.fund.methods import allocator_for
from clearledger.projections.moment import Moment
from clearledger.projections.schema import MONEY, MONTH, TEXT, Schema
from clearledger.projections.view import OWN_ROWS, Filters, Row, View, nothing_to_explain


@dataclass(frozen=True)
class _Month:
    decision: Entry[Allocation]
    allocator: Allocator
    period: Period

    @classmethod
    def at(cls, moment: Moment, month: Month) -> "_Month":
        """As the month closed, or as it stands if it is still in force."""
        current = moment.log.latest(FundAllocated, until=moment.as_of)
        time = moment.as_of if current and current.event.month == month else end_of(month.last_day)
        decision = allocation_of(moment.log, month, time) if month.start <= moment.as_of else None
        if not decision:
            cause = f"{month} has no allocation as of {moment.day}."
            raise Refusal(Code.NOT_FOUND, cause, "See the months with `clearledger history --kind fund.allocated`.")
        allocator = allocator_at(moment, decision.event)
        period = allocator.period(time) if moment.restated else decision.event.period_at(time)
        return cls(decision, allocator, period)

    @cached_property
    def source(self) -> Allocator:
        """The month in which these shares were last calculated."""
        allocator = self.allocator
        while allocator.held:
            allocator = allocator_for(allocator.measured, allocator.held[1].event)
        return allocator

    def side(self, members: tuple[str, ...]) -> MonthShares:
        measured = proportionate_shares(members, *self.source.daily, self.source.rule)
        return MonthShares(self.period, self.allocator.rule, self.allocator.shares(members).by_member, measured)


def _old_rule_on_new_data(old: Shares, new: Allocator) -> dict[str, Mapping[str, Fraction]]:
    rule: AllocationRule = old.rule
    members = list(old.by_member)
    lookback = new.measured.lookback("daily", new.month, rule.lookback_months)
    days = new.daily[0] if lookback == new.daily[1] else daily_totals(new.measured, lookback, new.month)
    with suppress(Refusal):
        shares = proportionate_shares(members, days, lookback, rule)
        return {measure: shares.weighted(measure) for measure in shares.measures}
    parts: dict[str, Mapping[str, Fraction]] = {}
    for measure in old.measures:
        # A measure that the new rule dropped may no longer be supplied.
        with suppress(Refusal):
            lookback.require(days, "1003(b)")
            measured = measured_over(measure, members, days, lookback, rule)
            if measured.total:
                parts[measure] = {member: old.weights[measure] * measured.part(member) for member in members}
    return parts


def _months(moment: Moment, filters: Filters) -> tuple[_Month, _Month] | None:
    """By default, the month in force and the one allocated before it."""
    current = allocation_in_force(moment.log, moment.as_of)
    if "to_month" in filters:
        last = Month.parse(filters["to_month"])
    elif current:
        last = current.event.month
    else:
        return None
    after = _Month.at(moment, last)
    earlier = allocation_in_force(moment.log, (last - 1).start)
    if "from_month" in filters:
        return _Month.at(moment, Month.parse(filters["from_month"])), after
    if not earlier:
        return None
    return (_Month.at(moment, earlier.event.month), after)


def _splitter(before: _Month, after: _Month) -> Callable[[str], dict[str, Money]]:
    both = tuple(member for member in before.period.shares if member in after.period.shares)
    try:
        old = before.side(both)
        new = after.side(both)
    except Refusal as refusal:
        if refusal.code != Code.NOTHING_TO_ALLOCATE:
            raise
        # Those who stayed have no measures to compare, so all of their change came from who else was there.
        return lambda member: movement(member, before.period, after.period, None)
    parts = waterfall(old, new, _old_rule_on_new_data(old.measured, after.source))

    def split(member: str) -> dict[str, Money]:
        own_parts = parts(member) if member in both else None
        return movement(member, before.period, after.period, own_parts)

    return split


def _rows(moment: Moment, filters: Filters) -> Iterator[Row]:
    months = _months(moment, filters)
    if not months:
        return
    before, after = months
    split = _splitter(before, after)
    for member in sorted({*before.period.contributions, *after.period.contributions}):
        if filters.get("member", member) == member:
            was, now = (each.period.contributions.get(member, Money.ZERO).dollars for each in months)
            shared = {"member": member, "from": str(before.allocator.month), "to": str(after.allocator.month)}
            for cause, amount in split(member).items():
                yield shared | {"cause": cause, "amount": amount.dollars, "before": was, "after": now}


def _explain(moment: Moment, member: str) -> Step:
    months = _months(moment, {})
    if not months or not any(member in each.period.contributions for each in months):
        raise nothing_to_explain(moment, "movement", member)
    was, now = (each.period.contributions.get(member, Money.ZERO) for each in months)
    before, after = months
    return step(
        f"Change in the contribution of {member}",
        now - was,
        step(f"In {before.allocator.month}", was, rule=before.allocator.rule, positions=[before.decision.position]),
        *(step(f"From {cause}", amount) for cause, amount in _splitter(before, after)(member).items()),
        step(f"In {after.allocator.month}", now, rule=after.allocator.rule, positions=[after.decision.position]),
    )


MOVEMENT = View(
    "movement",
    "Why each contribution moved between two months, in parts that sum to the change.",
    Schema.of(member=TEXT, **{"from": MONTH}, to=MONTH, cause=TEXT, amount=MONEY, before=MONEY, after=MONEY),
    _rows,
    filters=("member", "from_month", "to_month"),
    totals=("amount",),
    brief=("member", "from", "to", "cause", "amount"),
    explain=_explain,
    key="a member",
    identity=("member", "cause"),
    access=OWN_ROWS,
)
