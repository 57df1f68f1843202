"""A figure's working: a tree of steps, down to the log positions of its inputs."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from decimal import Decimal
from fractions import Fraction

from clearledger.domain.rule import Rule
from clearledger.domain.values.money import Money
from clearledger.domain.values.numbers import shown


@dataclass(frozen=True)
class Step:
    label: str
    value: Decimal | str | None
    clause: str | None
    version: str | None
    positions: tuple[int, ...]
    steps: tuple["Step", ...]
    member: str | None = field(default=None, repr=False, metadata={"internal": True})
    """Whose figure the value is, where a working for one member shows another's. It is withheld from that one."""


def step(
    label: str,
    value: object = None,
    *steps: Step | None,
    clause: str | None = None,
    rule: Rule | None = None,
    positions: Iterable[int] = (),
    member: str | None = None,
) -> Step:
    """Values are rounded here for display only; the calculation keeps them exact."""
    if isinstance(value, Money):
        value = value.dollars
    elif isinstance(value, Fraction | int):
        value = shown(value)
    return Step(
        label,
        value if value is None or isinstance(value, Decimal) else str(value),
        clause or (rule.clause if rule else None),
        rule.version if rule else None,
        tuple(sorted({*positions, rule.position if rule else 0} - {0})),
        tuple(each for each in steps if each),
        member,
    )


@dataclass(frozen=True)
class Figure:
    """An exact amount, with the working that gave it."""

    amount: Money
    working: Step


def figure(
    label: str, amount: Money, *steps: Step | None, clause: str | None = None, positions: Iterable[int] = ()
) -> Figure:
    return Figure(amount, step(label, amount, *steps, clause=clause, positions=positions))
