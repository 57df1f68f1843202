"""The parts that a formula is made of."""

from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction


@dataclass(frozen=True)
class Part:
    text: str
    """As it was written."""
    start: int
    """The index of its first character."""
    parts: tuple["Part", ...]

    def walk(self) -> Iterator["Part"]:
        yield self
        for part in self.parts:
            yield from part.walk()


@dataclass(frozen=True)
class Number(Part):
    value: Fraction


@dataclass(frozen=True)
class Name(Part):
    name: str


@dataclass(frozen=True)
class Negation(Part):
    pass


@dataclass(frozen=True)
class Operation(Part):
    operator: str


@dataclass(frozen=True)
class Call(Part):
    function: str


class FormulaError(ValueError):
    """What is wrong with a formula's text. The message follows the formula's key."""

    def __init__(self, start: int, problem: str) -> None:
        super().__init__(f"at character {start + 1}: {problem.removesuffix('.')}")
