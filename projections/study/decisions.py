"""The replay of any decision that its subject's own replay does not make: it is restated under each rulebook."""

from collections.abc import Sequence
from dataclasses import dataclass

from clearledger.domain.events import Decision, Entry
from clearledger.domain.refusal import Refusal
from clearledger.domain.values.times import Month, day_of, end_of
from clearledger.projections.document import Table
from clearledger.projections.facts import Facts
from clearledger.projections.figures import difference
from clearledger.projections.log import Log
from clearledger.projections.schema import MIXED, MONTH, NUMBER, POSITION, TEXT, Schema
from clearledger.projections.standing_decisions import standing_decisions
from clearledger.projections.study.effects import Calls, Effects, LeftOut
from clearledger.projections.subject import Figures, Inputs
from clearledger.projections.subjects import decision_kinds
from clearledger.projections.view import Row

COLUMNS = Schema.of(
    month=MONTH, position=POSITION, kind=TEXT, of=TEXT, figure=TEXT, baseline=MIXED, proposed=MIXED, change=NUMBER
)


@dataclass
class RestatedDecisions(Effects):
    real: Log
    months: list[Month]
    events: Sequence[type[Decision]]
    baseline: Facts
    proposed: Facts

    def __post_init__(self) -> None:
        self._left_out: tuple[LeftOut, LeftOut] = {}, {}
        self._rows: list[Row] = []
        sides = Inputs(self.baseline, self.baseline.log), Inputs(self.proposed, self.proposed.log)
        for entry in standing_decisions(self.real, end_of(self.months[-1].last_day), self.events):
            month = Month.of(day_of(entry.envelope.effective))
            if month in self.months:
                self._compare(entry, month, sides)

    def _compare(self, entry: Entry[Decision], month: Month, sides: tuple[Inputs, Inputs]) -> None:
        kind = decision_kinds()[type(entry.event)]
        figures: list[Figures] = []
        for inputs, left_out in zip(sides, self._left_out, strict=True):
            try:
                restated = kind.restate(inputs, entry)
            except Refusal as refusal:
                left_out[kind.methods.name, month] = refusal.cause
            else:
                figures.append(kind.figures(restated) if restated else {})
        if len(figures) < len(sides):
            return
        old, new = figures
        for whose, name in {**old, **new}:
            before = old.get((whose, name))
            after = new.get((whose, name))
            values = str(month), entry.position, entry.event.kind, whose, name, before, after, difference(before, after)
            self._rows.append(dict(zip(COLUMNS, values, strict=True)))

    def left_out(self) -> tuple[LeftOut, LeftOut]:
        return self._left_out

    def tables(self, calls: tuple[Calls, Calls]) -> dict[str, Table]:
        return {"decisions": Table(COLUMNS, self._rows, "Other decisions, made again under each rulebook.")}
