"""Stress test results, and the Cover 2 exposure that they show."""

from collections.abc import Collection, Hashable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from datetime import date, datetime
from fractions import Fraction
from functools import cached_property
from typing import Literal, Self

from clearledger.domain.events import Entry, Event, Packed, subject
from clearledger.domain.formulas.formula import Formula, in_dollars
from clearledger.domain.fund.rules import RANKS
from clearledger.domain.values.model import Day
from clearledger.domain.values.money import Money
from clearledger.domain.values.numbers import Exact
from clearledger.domain.values.times import start_of
from clearledger.domain.values.wording import count
from clearledger.domain.working import Step, step

Purpose = Literal["sizing", "sufficiency"]


def stress_stream(day: date, purpose: Purpose) -> str:
    return f"stress/{day}/{purpose}"


class StressRecorded(Event):
    """Columns `scenario`, `group` and `exposure`, in cents. A later event adds to the day, or corrects it."""

    kind = "stress.recorded"
    date: Day
    purpose: Purpose
    columns: Packed

    @property
    def stream(self) -> str:
        return stress_stream(self.date, self.purpose)

    def takes_effect(self) -> datetime:
        return start_of(self.date)

    def subjects(self) -> list[str]:
        return [subject("stress", self.purpose)]

    def rows(self) -> list[Hashable]:
        exposures = self.columns.integers("exposure").tolist()
        return list(zip(self.columns.texts("scenario"), self.columns.texts("group"), exposures, strict=True))

    def without_rows(self, indexes: Collection[int]) -> Self | None:
        columns = self.columns.without(indexes)
        return self.model_copy(update={"columns": columns}) if columns else None

    def describe(self) -> str:
        scenarios = count(len(set(self.columns.texts("scenario"))), f"{self.purpose} scenario")
        return f"Stress results for {self.date}: {count(len(self.columns), 'exposure')} in {scenarios}"


@dataclass(frozen=True)
class Cover2:
    """The two largest group exposures in one scenario, the larger first. A formula is given the three largest."""

    day: date
    scenario: str
    groups: tuple[tuple[str, Money], ...]
    positions: tuple[int, ...]
    formula: Formula | None = None

    @cached_property
    def exposure(self) -> Money:
        if self.formula:
            return self.formula.amount(self.ranked, f"scenario {self.scenario} of {self.day}")
        return Money.total(exposure for _, exposure in self.groups)

    @property
    def ranked(self) -> dict[str, Fraction]:
        """The exposures in dollars, by their names in a formula. A missing group is zero."""
        held = {rank: in_dollars(exposure) for rank, (_, exposure) in zip(RANKS, self.groups, strict=False)}
        return dict.fromkeys(RANKS, Fraction(0)) | held

    def less(self, netted: Mapping[str, Money]) -> "Cover2":
        """The same groups, each net of its amount."""
        groups = [(group, max(Money.ZERO, gross - netted.get(group, Money.ZERO))) for group, gross in self.groups]
        return replace(self, groups=tuple(groups))

    def working(self, netted: Mapping[str, Money] | None = None) -> Step:
        steps = []
        for group, exposure in self.groups:
            label = f"Group {group}"
            if netted and netted.get(group):
                label += f", after {netted[group]} called"
            steps.append(step(label, exposure))
        name = "Cover 2 exposure"
        if self.formula:
            name = "Exposure"
            steps.insert(0, self.formula.working(self.ranked))
        return step(
            f"{name} on {self.day} in scenario {self.scenario}",
            self.exposure,
            *steps,
            positions=self.positions,
        )


@dataclass(frozen=True)
class StressDay:
    day: date
    cents: dict[str, dict[str, int]] = field(default_factory=dict)
    """The exposures, keyed by scenario and then by group."""
    positions: list[int] = field(default_factory=list)

    @classmethod
    def fold(cls, day: date, entries: Iterable[Entry[StressRecorded]]) -> "StressDay":
        results = cls(day)
        for entry in entries:
            columns = entry.event.columns
            scenarios = columns.texts("scenario")
            groups = columns.texts("group")
            exposures = columns.integers("exposure").tolist()
            for scenario, group, cents in zip(scenarios, groups, exposures, strict=True):
                results.cents.setdefault(scenario, {})[group] = cents
            results.positions.append(entry.position)
        return results

    def scenarios(self, netted: Mapping[str, Money] | None = None) -> list[Cover2]:
        """Each scenario's Cover 2. A group's amount in `netted` is taken off before the two largest are picked."""
        if not netted:
            return self._gross_covers
        return self._covers({group: amount.cents for group, amount in netted.items()})

    @cached_property
    def _gross_covers(self) -> list[Cover2]:
        return self._covers({})

    def _covers(self, called: Mapping[str, Exact]) -> list[Cover2]:
        covers = []
        for scenario, groups in sorted(self.cents.items()):
            net = groups | {group: groups[group] - cents for group, cents in called.items() if group in groups}
            covers.append(Cover2(self.day, scenario, _largest(net, 2), tuple(self.positions)))
        return covers

    def cover_2(self, netted: Mapping[str, Money] | None = None) -> Cover2:
        return max(self.scenarios(netted), key=lambda cover: cover.exposure)

    def scenarios_by(self, formula: Formula) -> list[Cover2]:
        positions = tuple(self.positions)
        return [
            Cover2(self.day, scenario, _largest(groups, len(RANKS)), positions, formula)
            for scenario, groups in sorted(self.cents.items())
        ]


def _largest(cents: Mapping[str, Exact], most: int) -> tuple[tuple[str, Money], ...]:
    """The largest exposures, each at least zero. Ties go in the order of the groups' ids."""
    cutoff = min(sorted(cents.values())[-most:])
    candidates = [group for group, each in cents.items() if each >= cutoff or cutoff <= 0]
    candidates.sort(key=lambda group: (-max(0, cents[group]), group))
    return tuple((group, Money(max(0, cents[group]))) for group in candidates[:most])
