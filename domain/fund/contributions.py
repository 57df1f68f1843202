"""Rule 1003(a): from shares and a fund size to each member's contribution. Then Rule 1004."""

from collections.abc import Container, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction

from clearledger.domain.events import Entry
from clearledger.domain.fund.allocation_events import ContributionAdjusted, ContributionSet
from clearledger.domain.fund.rules import AllocationRule
from clearledger.domain.values.money import Money, whole_cents
from clearledger.domain.values.wording import count
from clearledger.domain.working import Figure, Step, step

Settings = Mapping[str, Entry[ContributionSet]]


def amount_to_share(fund: Money, set_total: Money, members: int, rule: AllocationRule) -> Money:
    return max(Money.ZERO, fund - set_total - rule.fixed_amount * members)


def by_formula(share: Fraction, to_share: Money, rule: AllocationRule) -> Money:
    return rule.fixed_amount + to_share * share


@dataclass(frozen=True)
class Contributions:
    rule: AllocationRule
    fund: Figure
    settings: Settings
    to_share: Money
    allocated: dict[str, Money]
    """Before Rule 1004. These sum to the fund."""
    adjustments: dict[str, list[tuple[Entry[ContributionAdjusted], Money]]]

    def adjustment(self, member: str) -> Money:
        return Money.total(amount for _, amount in self.adjustments.get(member, []))

    def of(self, member: str) -> Money:
        return self.allocated[member] + self.adjustment(member)

    def working(self, member: str, share: Step | None) -> Step:
        if setting := self.settings.get(member):
            label = f"Set by {setting.envelope.actor}, outside the formula: {setting.envelope.reason}"
            steps = [step(label, setting.event.amount, clause=setting.event.clause, positions=[setting.position])]
        else:
            steps = [step("Fixed amount", self.rule.fixed_amount), self._variable_working(member, share)]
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
) -> Contributions:
    """An adjustment never takes a member under the fixed amount, unless it is `leaving`, as in a merger."""
    set_amounts = {member: entry.event.amount or Money.ZERO for member, entry in settings.items()}
    to_share = amount_to_share(fund.amount, Money.total(set_amounts.values()), len(shares), rule)
    formula = whole_cents({member: by_formula(share, to_share, rule) for member, share in shares.items()})
    result = Contributions(rule, fund, settings, to_share, dict(sorted((formula | set_amounts).items())), {})

    def spare(member: str) -> Money:
        return max(Money.ZERO, result.of(member) - (Money.ZERO if member in leaving else rule.fixed_amount))

    for entry in adjustments:
        member = entry.event.member
        giver = entry.event.moved_from
        amount = entry.event.amount
        if member not in result.allocated or (giver and giver not in result.allocated):
            continue
        amount = min(amount, spare(giver)) if giver else max(amount, -spare(member))
        result.adjustments.setdefault(member, []).append((entry, amount))
        if giver:
            result.adjustments.setdefault(giver, []).append((entry, -amount))
    return result
