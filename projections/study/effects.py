"""What one subject reports of a replay: its figures under the baseline and under a proposal."""

from collections.abc import Collection, Iterable, Mapping
from datetime import datetime
from fractions import Fraction
from typing import NamedTuple

from clearledger.domain.values.money import Money
from clearledger.domain.values.times import Month, day_of
from clearledger.projections.document import Table
from clearledger.projections.schema import MONEY
from clearledger.projections.view import Row

# By month, then by whatever the amounts are of: the baseline's, and the proposal's.
Amounts = dict[Month, dict[str, tuple[Money, Money]]]
# Why each thing could not be worked out in a month.
LeftOut = dict[tuple[str, Month], str]
PAIR = {"baseline": MONEY, "proposed": MONEY, "change": MONEY}
CLOSING = {"baseline_closing": MONEY, "proposed_closing": MONEY}


class CallKey(NamedTuple):
    """What makes a call the same one under two rulebooks."""

    kind: str
    time: datetime
    party: str

    @property
    def month(self) -> Month:
        return Month.of(day_of(self.time))


# Each call's amount and status.
Calls = dict[CallKey, tuple[Money, str]]


class RecordFigure(NamedTuple):
    figure: str
    of: str
    of_record: Money | None
    baseline: Money | None


def pair(baseline: Money, proposed: Money) -> Row:
    """The change is that of the rounded figures, so that a row always adds up."""
    baseline = baseline.rounded()
    proposed = proposed.rounded()
    return {"baseline": baseline.dollars, "proposed": proposed.dollars, "change": (proposed - baseline).dollars}


def paired(baseline: Mapping[str, Money], proposed: Mapping[str, Money]) -> dict[str, tuple[Money, Money]]:
    """A name that one side lacks has zero there."""
    names = sorted({*baseline, *proposed})
    return {name: (baseline.get(name, Money.ZERO), proposed.get(name, Money.ZERO)) for name in names}


class Effects:
    """A subject overrides the parts that it has. Where there are two of a thing, the baseline's comes first."""

    def amounts(self, closing: bool) -> dict[str, Amounts]:
        """By measure, as each month opened or as it closed, in the months that both sides could work out."""
        return {}

    def calls(self) -> tuple[Calls, Calls]:
        return {}, {}

    def can_compare(self, call: CallKey) -> bool:
        """False if one side could not work out what the call depends on."""
        return True

    def coverage(self, side: int) -> Fraction | None:
        """Of the days on which an account's risk rose, the share on which its charge covered the peak."""
        return None

    def margins(self) -> dict[str, Money]:
        """Each member's mean daily margin over the study's months."""
        return {}

    def tables(self, calls: tuple[Calls, Calls]) -> dict[str, Table]:
        """The subject's detail. `calls` are those of all subjects."""
        return {}

    def left_out(self) -> tuple[LeftOut, LeftOut]:
        return {}, {}

    def measures_moved_by(self, section: str) -> Collection[str]:
        """The measures that a change to that section of the rulebook must be tested on."""
        return ()

    def beside_record(self, month: Month, calls: Calls) -> Iterable[RecordFigure]:
        """Each figure as it was decided, and in the baseline. `calls` are the baseline's, of all subjects."""
        return ()

    def notes(self, changed: Collection[str]) -> Iterable[str]:
        """Advice on a proposal that changes these parameters."""
        return ()
