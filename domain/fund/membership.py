"""What withdrawals and mergers do to a month's contributions."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from fractions import Fraction

from clearledger.domain.events import Entry
from clearledger.domain.members.events import MemberMerged
from clearledger.domain.members.roster import Member
from clearledger.domain.values.money import Money, whole_cents
from clearledger.domain.working import Figure, figure


@dataclass(frozen=True)
class MembershipChanges:
    withdrawals: Mapping[str, Member] = field(default_factory=dict)
    """By each member being allocated: the member that it is now part of, if that one has withdrawn."""
    increases: Sequence[tuple[date, Money]] = ()
    """The increases in force, each with the day on which it was decided, in that order."""
    mergers: Sequence[Entry[MemberMerged]] = ()
    """The mergers that have taken effect, in date order."""
    earlier_survivors: Mapping[str, str] = field(default_factory=dict)
    """The survivor of each member that merged before the month was allocated."""

    def counted_as(self, member: str) -> str:
        return self.earlier_survivors.get(member, member)

    def leavers_moves(
        self,
        fund: Money,
        shares: Mapping[str, Fraction],
        by_formula: Callable[[Money], dict[str, Money]],
        has_floor: bool,
    ) -> Iterator[tuple[str, Figure]]:
        """A leaver takes no part in an increase decided after it left. The others share that part in proportion."""
        later = [(day, amount) for day, amount in self.increases if self._gone_by(day) & shares.keys()]
        if not later:
            return
        size = fund - Money.total(amount for _, amount in later)
        amounts = by_formula(size)
        for day, increase in later:
            # Less than the increase is shared if the fixed amounts alone exceeded the fund.
            before = by_formula(size)
            size += increase
            rises = {member: amount - before[member] for member, amount in by_formula(size).items()}
            # A member that stays at the floor takes no part either.
            weights = {member: Fraction(max(0, rise.cents)) for member, rise in rises.items()} if has_floor else shares
            for member, part in _shared(Money.total(rises.values()), weights, self._gone_by(day)).items():
                amounts[member] += part
        positions = [member.position for member in self.withdrawals.values()]
        for member, formula in by_formula(fund).items():
            if amounts[member] != formula:
                label = "Leavers take no part in increases decided after they left"
                yield member, figure(label, amounts[member] - formula, clause="1003(a)", positions=positions)

    def _gone_by(self, day: date) -> set[str]:
        return {name for name, member in self.withdrawals.items() if member.withdrawn and member.withdrawn <= day}


NO_CHANGES = MembershipChanges()


def _shared(amount: Money, shares: Mapping[str, Fraction], gone: Collection[str]) -> dict[str, Money]:
    """Among those who remain, equally if none of them has a share. If nobody remains, all share it."""
    remaining = {member: share for member, share in shares.items() if member not in gone} or dict(shares)
    total = sum(remaining.values())
    if not total:
        return whole_cents(dict.fromkeys(remaining, amount / len(remaining)))
    return whole_cents({member: amount * (share / total) for member, share in remaining.items()})


def merged_shares(shares: Mapping[str, Fraction], survivors: Mapping[str, str]) -> dict[str, Fraction]:
    merged: dict[str, Fraction] = defaultdict(Fraction)
    for member, share in shares.items():
        merged[survivors.get(member, member)] += share
    return dict(merged)
