"""Dollars, held exactly."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from math import lcm
from typing import ClassVar

from pydantic_core import core_schema

from clearledger.domain.values.numbers import Exact, half_up, parse_number, scaled, stored_number, unscaled


@dataclass(frozen=True, order=True, slots=True)
class Money:
    """Arithmetic keeps parts of a cent, so that a rule rounds once, at its end."""

    cents: Exact
    ZERO: ClassVar["Money"]

    @classmethod
    def parse(cls, value: object) -> "Money":
        return value if isinstance(value, Money) else cls.of(parse_number(str(value)))

    @classmethod
    def of(cls, dollars: Decimal) -> "Money":
        return cls(scaled(dollars, 2))

    @classmethod
    def total(cls, amounts: Iterable["Money"]) -> "Money":
        return cls(sum(amount.cents for amount in amounts))

    def __add__(self, other: "Money") -> "Money":
        return Money(self.cents + other.cents)

    def __sub__(self, other: "Money") -> "Money":
        return Money(self.cents - other.cents)

    def __neg__(self) -> "Money":
        return Money(-self.cents)

    def __mul__(self, factor: Exact) -> "Money":
        return Money(self.cents * factor)

    def __truediv__(self, divisor: Exact) -> "Money":
        return Money(Fraction(self.cents) / divisor)

    def __bool__(self) -> bool:
        return self.cents != 0

    def __str__(self) -> str:
        sign = "-" if self.cents < 0 else ""
        return f"{sign}${self.dollars.copy_abs():,f}"

    def rounded(self) -> "Money":
        return Money(half_up(self.cents))

    @property
    def dollars(self) -> Decimal:
        return unscaled(half_up(self.cents), 2)

    def _stored(self) -> str:
        if self.cents.denominator != 1:
            raise ValueError("an amount must be rounded before it is recorded")
        return f"{self.dollars:f}"

    @classmethod
    def __get_pydantic_core_schema__(cls, *_: object) -> core_schema.CoreSchema:
        # This avoids `parse`, because a stored total may exceed the limit on one input and must still load.
        return core_schema.no_info_plain_validator_function(
            lambda value: value if isinstance(value, cls) else cls.of(stored_number(value)),
            serialization=core_schema.plain_serializer_function_ser_schema(cls._stored, when_used="json"),
        )


Money.ZERO = Money(0)


def whole_cents(parts: Mapping[str, Money]) -> dict[str, Money]:
    """Rounds the parts of an amount so that they keep their sum.

    Spare cents go to the largest remainders, and among equal remainders to the first keys.
    """
    # Over one denominator the remainders are whole numbers, which add and sort far more quickly than fractions.
    denominator = lcm(*(part.cents.denominator for part in parts.values()))
    cents = {}
    remainders = {}
    for key, part in parts.items():
        numerator = part.cents.numerator * (denominator // part.cents.denominator)
        cents[key], remainders[key] = divmod(numerator, denominator)
    floored = sum(cents.values())
    spare = half_up(floored + Fraction(sum(remainders.values()), denominator)) - floored
    largest_remainder_first = sorted(parts, key=lambda key: (-remainders[key], key))
    for key in largest_remainder_first[:spare]:
        cents[key] += 1
    return {key: Money(amount) for key, amount in cents.items()}
