"""An example of a new decision: the floor of Rule 1001(b) on a day, as an officer notified it."""

from datetime import datetime

from clearledger.domain.events import Decision
from clearledger.domain.values.model import Day
from clearledger.domain.values.money import Money
from clearledger.domain.values.times import start_of


class FloorNotified(Decision):
    kind = "fund.floor-notified"

    date: Day
    floor: Money

    @property
    def stream(self) -> str:
        return f"floor/{self.date}"

    def takes_effect(self) -> datetime:
        return start_of(self.date)

    def describe(self) -> str:
        return f"A floor of {self.floor} notified for {self.date}"
