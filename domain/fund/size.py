"""A month's size through time: the monthly decision, increases under (c), and temporary ones under (d)."""

from dataclasses import dataclass
from datetime import date, datetime

from clearledger.domain.events import Entry
from clearledger.domain.fund.rules import SizingRule
from clearledger.domain.fund.size_events import (
    FundSized,
    ResizeTested,
    TemporaryIncreaseEnded,
    TemporaryIncreaseMade,
    TemporaryIncreaseReviewed,
)
from clearledger.domain.repairs.retractions import Retracted
from clearledger.domain.values.money import Money
from clearledger.domain.values.times import ONE_DAY, Month, day_of, end_of, start_of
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
        """The first instant at which the increase no longer applies."""
        return self.ended.envelope.effective if self.ended else self._scheduled_end

    @property
    def _scheduled_end(self) -> datetime:
        return start_of(self.made.event.until + ONE_DAY)

    def in_force(self, time: datetime) -> bool:
        return self.start <= time < self.end

    def in_force_at(self, time: datetime, position: int) -> bool:
        """Whether it applied at that point in the log. Positions decide, since several events can share one instant."""
        if self.ended and self.ended.position <= position:
            return False
        return self.made.position <= position and time < self._scheduled_end


@dataclass(frozen=True)
class FundSize:
    sized: Entry[FundSized]
    tests: tuple[Entry[ResizeTested], ...]
    temporary: tuple[TemporaryIncrease, ...]
    retracted: tuple[Retracted[ResizeTested], ...] = ()
    """These tests still count on the days before they were retracted."""

    @property
    def month(self) -> Month:
        return self.sized.event.month

    def tests_by(self, time: datetime | None = None) -> dict[date, Entry[ResizeTested]]:
        """For each stress date, the latest 90% test in effect by the time. With no time, every test counts."""
        if time is None:
            return {test.event.date: test for test in self.tests}
        tests = [*self.tests, *(each.entry for each in self.retracted if time < each.time)]
        tests.sort(key=lambda test: test.position)
        return {test.event.date: test for test in tests if test.envelope.effective <= time}

    def resizes(self, time: datetime | None = None) -> list[Entry[ResizeTested]]:
        return [test for test in self.tests_by(time).values() if test.event.increase]

    def resized_by(self, time: datetime | None = None) -> Money:
        return Money.total(test.event.increase for test in self.resizes(time))

    def temporary_at(self, time: datetime) -> list[TemporaryIncrease]:
        return [increase for increase in self.temporary if increase.in_force(time)]

    def at(self, time: datetime) -> Figure:
        resizes = self.resizes(time)
        temporary = [increase.made for increase in self.temporary_at(time)]
        temporary_total = Money.total(made.event.amount for made in temporary)
        label = f"Fund size for {self.month}"
        if resizes or temporary:
            label += ", with its increases"
        return figure(
            label,
            self.sized.event.size + self.resized_by(time) + temporary_total,
            clause="1001",
            positions=[entry.position for entry in (self.sized, *resizes, *temporary)],
        )

    def before_test(self, day: date | None, time: datetime, position: int, with_temporary: bool = True) -> Money:
        """The fund that a 90% test of that stress date is run against, counting earlier increases as they now stand.

        With no date, it is the fund of a 75% test at that place.
        """
        size = self.sized.event.size
        for test in self.resizes():
            if test.event.date != day and test.event.calls_at < position:
                size += test.event.increase
        for increase in self.temporary:
            if with_temporary and increase.in_force_at(time, position):
                size += increase.made.event.amount
        return size

    def increases_at(self, time: datetime) -> list[tuple[date, Money]]:
        """Each increase in force, with the day on which it was first decided, in that order."""
        increases = [(day_of(test.event.tested_at), test.event.increase) for test in self.resizes(time)]
        increases += [(day_of(each.start), each.made.event.amount) for each in self.temporary_at(time)]
        return sorted(increases)

    def closing(self) -> Figure:
        """Increases under (c) count, and temporary ones do not."""
        positions = [entry.position for entry in (self.sized, *self.resizes())]
        return figure(f"Closing size of {self.month}", self.sized.event.size + self.resized_by(), positions=positions)

    def as_prior(self, rule: SizingRule, month: Month) -> Figure:
        """The size on which the limit on a later month's decrease rests."""
        if rule.prior_month == "as-set":
            return figure(f"Size of {self.month} as it was set", self.sized.event.size, positions=[self.sized.position])
        closing = self.closing()
        temporary = self.temporary_at(end_of((month - 1).last_day)) if rule.prior_month == "with-temporary" else []
        if not temporary:
            return closing
        made = [
            figure(each.made.event.describe(), each.made.event.amount, positions=[each.made.position])
            for each in temporary
        ]
        total = Money.total(each.amount for each in (closing, *made))
        return figure("The closing size, with temporary increases", total, *(each.working for each in (closing, *made)))

    def changes(self) -> list[datetime]:
        """Every time at which the size may change."""
        times = [test.envelope.effective for test in self.tests]
        for each in self.retracted:
            times += [each.entry.envelope.effective, each.time]
        for increase in self.temporary:
            times += [increase.start, increase.end]
        return times
