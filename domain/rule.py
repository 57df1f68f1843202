"""What every rule version has in common."""

from datetime import time
from fractions import Fraction
from typing import Annotated, ClassVar

from pydantic import AfterValidator, BeforeValidator, Field

from clearledger.domain.values.model import Day, Model, Ratio
from clearledger.domain.values.money import Money


def _not_negative(value: Fraction | Money) -> Fraction | Money:
    number = value.cents if isinstance(value, Money) else value
    if number < 0:
        raise ValueError("cannot be negative")
    return value


def _positive(value: Fraction) -> Fraction:
    if value <= 0:
        raise ValueError("must be above zero")
    return value


def _without_offset(clock: time) -> time:
    if clock.tzinfo:
        raise ValueError("is in Central time, and takes no offset")
    return clock


def _in_order(window: tuple[time, time]) -> tuple[time, time]:
    opens, closes = window
    if opens > closes:
        raise ValueError("ends before it starts")
    return window


def _at_most_one(share: Fraction) -> Fraction:
    if share > 1:
        raise ValueError('is more than the whole. Write 75% as "0.75"')
    return share


Clock = Annotated[time, AfterValidator(_without_offset)]
# Both ends are included.
Window = Annotated[tuple[Clock, Clock], AfterValidator(_in_order)]
Rate = Annotated[Ratio, AfterValidator(_not_negative)]
Share = Annotated[Rate, AfterValidator(_at_most_one)]
Divisor = Annotated[Ratio, AfterValidator(_positive)]
Amount = Annotated[Money, BeforeValidator(Money.parse), AfterValidator(_not_negative)]
Months = Annotated[int, Field(ge=1, le=120)]
Days = Annotated[int, Field(ge=1, le=250)]


class Rule(Model):
    section: ClassVar[str]

    effective: Day
    clause: str
    source: str
    readings: dict[str, str] = Field(default_factory=dict)
    """Choices of ours that the filings do not confirm, by parameter or topic."""
    position: int = Field(default=0, exclude=True)
    """The log position of the event that adopted this version."""

    @property
    def version(self) -> str:
        return f"{self.section} {self.effective}"
