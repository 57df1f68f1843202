"""What every rule version has in common."""

from datetime import time
from typing import Annotated, ClassVar

from pydantic import AfterValidator, BeforeValidator, Field

from clearledger.domain.ranges import Range
from clearledger.domain.values.model import Day, Model, Ratio
from clearledger.domain.values.money import Money


def _without_offset(clock: time) -> time:
    if clock.tzinfo:
        raise ValueError("is in Central time, and takes no offset")
    return clock


def _in_order(window: tuple[time, time]) -> tuple[time, time]:
    opens, closes = window
    if opens > closes:
        raise ValueError("ends before it starts")
    return window


Clock = Annotated[time, AfterValidator(_without_offset)]
# Both ends are included.
Window = Annotated[tuple[Clock, Clock], AfterValidator(_in_order)]
Share = Annotated[Ratio, Range("0", "1", 'Write 75% as "0.75".')]
Multiple = Annotated[Ratio, Range("0", "100")]
Divisor = Annotated[Ratio, Range("0.0001", "1,000,000")]
Amount = Annotated[Money, BeforeValidator(Money.parse), Range("0", "1,000,000,000,000")]
Months = Annotated[int, Range("1", "120")]
Days = Annotated[int, Range("1", "250")]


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
