"""Rule 1003(c): shares held constant from one month to the next."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

from clearledger.domain.events import Entry
from clearledger.domain.fund.allocation_events import Allocation, SharesHeld
from clearledger.domain.refusal import Code, Refusal
from clearledger.domain.working import Step, step


@dataclass(frozen=True)
class HeldShares:
    hold: Entry[SharesHeld]
    last: Entry[Allocation]
    before: dict[str, Fraction]
    by_member: dict[str, Fraction]

    def working(self, member: str) -> Step:
        month = self.last.event.month
        staying = sum(self.before.get(name, 0) for name in self.by_member)
        own = f"Its share in {month}" if member in self.before else f"It had no share in {month}"
        return step(
            f"Share, held constant by {self.hold.envelope.actor}: {self.hold.envelope.reason}",
            self.by_member[member],
            step(own, self.before.get(member, 0), positions=[self.last.position]),
            step("÷ the shares of those who remain", staying) if staying != 1 else None,
            clause="1003(c)",
            positions=[self.hold.position],
        )


def held_shares(
    members: Sequence[str], hold: Entry[SharesHeld], last: Entry[Allocation], before: dict[str, Fraction]
) -> HeldShares:
    """A leaver's share is spread in proportion. A joiner has none, and so pays the fixed amount."""
    staying = sum(before.get(member, 0) for member in members)
    if members and not staying:
        raise Refusal(
            Code.NOTHING_TO_ALLOCATE,
            f"Rule 1003(c): no member being allocated had a share in {last.event.month}.",
            "Lift the hold with `clearledger fund lift-hold`.",
        )
    by_member = {member: before.get(member, Fraction(0)) / staying for member in members}
    return HeldShares(hold, last, before, by_member)
