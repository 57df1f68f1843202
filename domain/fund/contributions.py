"""Each member's contribution under Rule 1003(a), and the adjustments to it under Rule 1004."""

from collections.abc import Container, Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from functools import partial

from clearledger.domain.events import Entry
from clearledger.domain.fund.allocation_events import ContributionAdjusted, ContributionSet
from clearledger.domain.fund.membership import NO_CHANGES, MembershipChanges
from clearledger.domain.fund.rules import AllocationRule
from clearledger.domain.members.events import MemberMerged
from clearledger.domain.values.money import Money, whole_cents
from clearledger.domain.values.wording import count
from clearledger.domain.working import Figure, Step, figure, step

Settings = Mapping[str, Entry[ContributionSet]]


def amount_to_share(fund: Money, set_total: Money, members: int, rule: AllocationRule) -> Money:
    return max(Money.ZERO, fund - set_total - rule.fixed_amount * members)


def by_formula(shares: Mapping[str, Fraction], to_share: Money, rule: AllocationRule) -> dict[str, Money]:
    """Each contribution, not yet rounded."""
    if rule.minimum == "floor":
        scale = scale_above_floor(shares, to_share, rule)
        return {member: max(rule.fixed_amount, scale * share) for member, share in shares.items()}
    return {member: rule.fixed_amount + to_share * share for member, share in shares.items()}


def scale_above_floor(shares: Mapping[str, Fraction], to_share: Money, rule: AllocationRule) -> Money:
    """Where the fixed amount is a floor: what each share is multiplied by, so that the contributions sum to the fund.

    Any choice of which members are above the floor gives too high a scale, but for the right one.
    """
    scales = []
    shares_above = Fraction(0)
    for members_above, share in enumerate(sorted(shares.values(), reverse=True), 1):
        if share > 0:
            shares_above += share
            scales.append((to_share + rule.fixed_amount * members_above) / shares_above)
    return min(scales, default=Money.ZERO)


@dataclass(frozen=True)
class Contributions:
    rule: AllocationRule
    fund: Figure
    settings: Settings
    to_share: Money
    allocated: dict[str, Money]
    """The contributions before any Rule 1004 adjustment. They sum to the fund."""
    adjustments: dict[str, list[tuple[Entry[ContributionAdjusted], Money]]]
    moves: dict[str, list[Figure]] = field(default_factory=dict)
    """What a withdrawal or a merger adds to each contribution, or takes from it."""
    merged: set[str] = field(default_factory=set)
    shares: Mapping[str, Fraction] = field(default_factory=dict)

    @property
    def members(self) -> list[str]:
        return sorted({*self.allocated, *self.moves} - self.merged)

    def moved(self, member: str) -> Money:
        return Money.total(move.amount for move in self.moves.get(member, []))

    def adjustment(self, member: str) -> Money:
        return Money.total(amount for _, amount in self.adjustments.get(member, []))

    def of(self, member: str) -> Money:
        return self.allocated.get(member, Money.ZERO) + self.moved(member) + self.adjustment(member)

    def working(self, member: str, share: Step | None) -> Step:
        setting = self.settings.get(member)
        steps = []
        if setting:
            label = f"Set by {setting.envelope.actor}, outside the formula: {setting.envelope.reason}"
            steps = [step(label, setting.event.amount, clause=setting.event.clause, positions=[setting.position])]
        elif member in self.allocated and self.rule.minimum == "floor":
            steps = [self._floor_working(member, share)]
        elif member in self.allocated:
            steps = [step("Fixed amount", self.rule.fixed_amount), self._variable_working(member, share)]
        steps += [move.working for move in self.moves.get(member, [])]
        for entry, amount in self.adjustments.get(member, []):
            limited = "" if entry.event.amount in (amount, -amount) else " (limited by the fixed amount)"
            label = f"{entry.event.describe()}{limited}: {entry.envelope.reason}"
            steps.append(step(label, amount, clause="1004", positions=[entry.position]))
        return step(f"Contribution of {member}", self.of(member), *steps, clause="1003(a)", rule=self.rule)

    def _variable_working(self, member: str, share: Step | None) -> Step:
        fixed = self.rule.fixed_amount
        members = len(self.allocated) - len(self.settings)
        return step(
            "Variable amount: share × amount to share, cents by largest remainder",
            self.allocated[member] - fixed,
            share,
            step(
                "Amount to share, at least zero",
                self.to_share,
                self.fund.working,
                step(f"Less the fixed amounts of {count(members, 'member')}", -fixed * members),
                *map(self._set_amount_working, sorted(self.settings)),
            ),
        )

    def _floor_working(self, member: str, share: Step | None) -> Step:
        fixed = self.rule.fixed_amount
        scale = scale_above_floor(self.shares, self.to_share, self.rule)
        above = [each for each in self.shares.values() if scale * each > fixed]
        at_the_floor = len(self.shares) - len(above)
        return step(
            "The greater of the fixed amount and share × scale, cents by largest remainder",
            self.allocated[member],
            step("Fixed amount", fixed),
            share,
            step(
                "Scale, at which the contributions sum to the fund",
                scale,
                self.fund.working,
                step(f"Less the fixed amounts of {count(at_the_floor, 'member')} at the floor", -fixed * at_the_floor),
                *map(self._set_amount_working, sorted(self.settings)),
                step("÷ the shares of the members above the floor", sum(above)) if above else None,
            ),
        )

    def _set_amount_working(self, member: str) -> Step:
        label = f"Less the set contribution of {member}"
        return step(label, -self.allocated[member], positions=[self.settings[member].position], member=member)


def contributions(
    fund: Figure,
    shares: Mapping[str, Fraction],
    settings: Settings,
    adjustments: Sequence[Entry[ContributionAdjusted]],
    leaving: Container[str],
    rule: AllocationRule,
    changes: MembershipChanges = NO_CHANGES,
) -> Contributions:
    """An adjustment never takes a member under the fixed amount, unless it is `leaving`, as in a merger."""
    set_amounts = {member: entry.event.amount or Money.ZERO for member, entry in settings.items()}
    to_share = amount_to_share(fund.amount, Money.total(set_amounts.values()), len(shares), rule)
    formula = _by_formula(shares, set_amounts, rule, fund.amount)
    allocated = dict(sorted((formula | set_amounts).items()))
    result = Contributions(rule, fund, settings, to_share, allocated, adjustments={}, shares=shares)
    at_any_size = partial(_by_formula, shares, set_amounts, rule)
    for member, move in changes.leavers_moves(fund.amount, shares, at_any_size, rule.minimum == "floor"):
        result.moves.setdefault(member, []).append(move)

    def largest_reduction(member: str) -> Money:
        floor = Money.ZERO if member in leaving else rule.fixed_amount
        return max(Money.ZERO, result.of(member) - floor)

    def add_adjustment(member: str, entry: Entry[ContributionAdjusted], amount: Money) -> None:
        result.adjustments.setdefault(member, []).append((entry, amount))

    for entry in adjustments:
        member = changes.counted_as(entry.event.member)
        giver = changes.counted_as(entry.event.moved_from) if entry.event.moved_from else None
        if member not in allocated or member == giver:
            continue
        if not giver:
            add_adjustment(member, entry, max(entry.event.amount, -largest_reduction(member)))
        elif giver in allocated:
            moved = min(entry.event.amount, largest_reduction(giver))
            add_adjustment(member, entry, moved)
            add_adjustment(giver, entry, -moved)
    for merger in changes.mergers:
        _merge(result, merger)
    return result


def _by_formula(
    shares: Mapping[str, Fraction], set_amounts: Mapping[str, Money], rule: AllocationRule, fund: Money
) -> dict[str, Money]:
    to_share = amount_to_share(fund, Money.total(set_amounts.values()), len(shares), rule)
    return whole_cents(by_formula(shares, to_share, rule))


def _merge(result: Contributions, merger: Entry[MemberMerged]) -> None:
    member = merger.event.member
    if member in result.members:
        label = f"The contribution of {member}, which merged into it from {merger.event.effective}"
        move = figure(label, result.of(member), positions=[merger.position])
        result.moves.setdefault(merger.event.into, []).append(move)
        result.merged.add(member)
