"""A month's size through time: the monthly decision, increases under (c), and temporary ones under (d)."""

from dataclasses import dataclass
from datetime import date, datetime

from clearledger.domain.events import Entry
from clearledger.domain.fund.size_events import (
    FundSized,
    ResizeTested,
    TemporaryIncreaseEnded,
    TemporaryIncreaseMade,
    TemporaryIncreaseReviewed,
)
from clearledger.domain.values.money import Money
from clearledger.domain.values.times import ONE_DAY, Month, start_of
from clearledger.domain.working import Figure, figure


@dataclass(frozen=True)
class TemporaryIncrease:
    made: Entry[TemporaryIncreaseMade]
    ended: Entry[TemporaryIncreaseEnded] | None
    review: Entry[TemporaryIncreaseReviewed] | None

    @property
    def start(self) -> datetime:
        return self.made.envelope.effective

    @property
    def end(self) -> datetime:
        """The first instant without it."""
        return self.ended.envelope.effective if self.ended else start_of(self.made.event.until + ONE_DAY)

    def in_force(self, time: datetime) -> bool:
        return self.start <= time < self.end

    def in_force_at(self, time: datetime, position: int) -> bool:
        """By position as well, since several events can share one instant."""
        ended = self.ended is not None and self.ended.position <= position
        return self.made.position <= position and not ended and time < start_of(self.made.event.until + ONE_DAY)


@dataclass(frozen=True)
class FundSize:
    sized: Entry[FundSized]
    tests: tuple[Entry[ResizeTested], ...]
    temporary: tuple[TemporaryIncrease, ...]

    @property
    def month(self) -> Month:
        return self.sized.event.month

    def tests_by(self, time: datetime | None = None) -> dict[date, Entry[ResizeTested]]:
        """For each stress date, the 90% test that stands."""
        return {test.event.date: test for test in self.tests if time is None or test.envelope.effective <= time}

    def resizes(self, time: datetime | None = None) -> list[Entry[ResizeTested]]:
        return [test for test in self.tests_by(time).values() if test.event.increase]

    def resized_by(self, time: datetime | None = None) -> Money:
        return Money.total(test.event.increase for test in self.resizes(time))

    def temporary_at(self, time: datetime) -> list[TemporaryIncrease]:
        return [increase for increase in self.temporary if increase.in_force(time)]

    def at(self, time: datetime) -> Figure:
        temporary, resizes = self.temporary_at(time), self.resizes(time)
        amount = self.sized.event.size + self.resized_by(time)
        return figure(
            f"Fund size for {self.month}" + (", with its increases" if temporary or resizes else ""),
            amount + Money.total(increase.made.event.amount for increase in temporary),
            clause="1001",
            positions=[entry.position for entry in (self.sized, *resizes, *(each.made for each in temporary))],
        )

    def before_test(self, day: date, time: datetime, position: int) -> Money:
        """The fund that a 90% test at that point sees: the increases before it, as they now stand."""
        earlier = [test.event for test in self.resizes() if test.event.date != day and test.event.calls_at < position]
        temporary = [each.made.event for each in self.temporary if each.in_force_at(time, position)]
        return Money.total([self.sized.event.size, *(t.increase for t in earlier), *(t.amount for t in temporary)])

    def closing(self) -> Figure:
        """What the next month's floor rests on: increases under (c) count, and temporary ones do not."""
        positions = [entry.position for entry in (self.sized, *self.resizes())]
        return figure(f"Closing size of {self.month}", self.sized.event.size + self.resized_by(), positions=positions)

    def changes(self) -> list[datetime]:
        ends = [time for increase in self.temporary for time in (increase.start, increase.end)]
        return [*(test.envelope.effective for test in self.tests), *ends]
