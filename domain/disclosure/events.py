"""The record that a fall in resources was reported."""

from clearledger.domain.events import Event
from clearledger.domain.values.model import Day


class FallReported(Event):
    kind = "resources.fall-reported"
    date: Day
    """The day of the fall."""

    @property
    def stream(self) -> str:
        return f"resources/{self.date}"

    def describe(self) -> str:
        return f"The fall in resources on {self.date} was reported to the regulator"
