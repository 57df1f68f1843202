"""The baseline beside a proposal, over all subjects."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property

from clearledger.domain.values.money import Money
from clearledger.domain.values.times import Month
from clearledger.projections.document import Table
from clearledger.projections.facts import Facts
from clearledger.projections.study.effects import Amounts, Calls, Effects, LeftOut


@dataclass
class Comparison:
    facts: Facts
    months: list[Month]
    subjects: Sequence[Effects]
    sections: Collection[str]
    """The sections of the rulebook that the proposal changes."""
    closing: bool = False
    """Whether the amounts are those at each month's end, and not at its start."""

    @cached_property
    def at_close(self) -> "Comparison":
        return replace(self, closing=True)

    @cached_property
    def _amounts(self) -> dict[str, Amounts]:
        return {name: amounts for each in self.subjects for name, amounts in each.amounts(self.closing).items()}

    def amounts(self, measure: str) -> Amounts:
        return self._amounts.get(measure, {})

    @cached_property
    def left_out(self) -> tuple[LeftOut, LeftOut]:
        baseline: LeftOut = {}
        proposed: LeftOut = {}
        for each in self.subjects:
            old, new = each.left_out()
            baseline |= {key: why for key, why in old.items() if key[1] in self.months}
            proposed |= {key: why for key, why in new.items() if key[1] in self.months}
        return baseline, proposed

    @cached_property
    def lost(self) -> list[tuple[str, Month]]:
        """What the baseline could work out, and the proposal could not."""
        baseline, proposed = self.left_out
        return sorted(proposed.keys() - baseline.keys())

    @cached_property
    def untested(self) -> set[str]:
        """What the proposal changes, and could not be worked out under it."""
        moved = {
            name for each in self.subjects for section in self.sections for name in each.measures_moved_by(section)
        }
        return {name for name, _ in self.lost} | {name for name in moved if not self.amounts(name)}

    @cached_property
    def all_calls(self) -> tuple[Calls, Calls]:
        baseline: Calls = {}
        proposed: Calls = {}
        for each in self.subjects:
            old, new = each.calls()
            baseline |= old
            proposed |= new
        return baseline, proposed

    @cached_property
    def calls(self) -> tuple[Calls, Calls]:
        """The calls of the months that both sides could work out."""
        baseline, proposed = self.all_calls
        return self._comparable(baseline), self._comparable(proposed)

    def _comparable(self, calls: Calls) -> Calls:
        return {key: call for key, call in calls.items() if all(each.can_compare(key) for each in self.subjects)}

    def coverage(self, side: int) -> Fraction | None:
        shares = (each.coverage(side) for each in self.subjects)
        return next((share for share in shares if share is not None), None)

    def margins(self) -> dict[str, Money]:
        return {member: margin for each in self.subjects for member, margin in each.margins().items()}

    def tables(self) -> dict[str, Table]:
        return {name: table for each in self.subjects for name, table in each.tables(self.calls).items()}
