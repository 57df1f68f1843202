"""A figure's working: a tree of steps, down to the log positions of its inputs."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from decimal import Decimal
from fractions import Fraction
from typing import Protocol

from clearledger.domain.values.money import Money
from clearledger.domain.values.numbers import shown


class RuleVersion(Protocol):
    """What a step cites of a rule."""

    @property
    def clause(self) -> str: ...

    @property
    def version(self) -> str: ...

    @property
    def position(self) -> int: ...


@dataclass(frozen=True)
class Step:
    label: str
    value: Decimal | str | None
    clause: str | None
    version: str | None
    positions: tuple[int, ...]
    steps: tuple["Step", ...]
    member: str | None = field(default=None, repr=False, metadata={"internal": True})
    """The member that the value belongs to, if it can appear in another member's working. Others may not see it."""


def step(
    label: str,
    value: object = None,
    *steps: Step | None,
    clause: str | None = None,
    rule: RuleVersion | None = None,
    positions: Iterable[int] = (),
    member: str | None = None,
) -> Step:
    """Makes a step, leaving out any of `steps` that is None. The value is rounded for display only."""
    all_positions = set(positions)
    version = None
    if rule:
        clause = clause or rule.clause
        version = rule.version
        all_positions.add(rule.position)
    # Position 0 marks something that is not in the log, such as a rule that is only proposed.
    all_positions.discard(0)
    substeps = tuple(each for each in steps if each)
    return Step(label, _display_value(value), clause, version, tuple(sorted(all_positions)), substeps, member)


def _display_value(value: object) -> Decimal | str | None:
    if isinstance(value, Money):
        return value.dollars
    if isinstance(value, Fraction | int):
        return shown(value)
    if value is None or isinstance(value, Decimal):
        return value
    return str(value)


@dataclass(frozen=True)
class Figure:
    """An exact amount, with the working that gave it."""

    amount: Money
    working: Step


def figure(
    label: str, amount: Money, *steps: Step | None, clause: str | None = None, positions: Iterable[int] = ()
) -> Figure:
    return Figure(amount, step(label, amount, *steps, clause=clause, positions=positions))
