"""Trading days define look-backs. Settlement days define when money moves."""

from collections.abc import Callable, Container
from dataclasses import dataclass
from datetime import date, timedelta

from clearledger.domain.values.times import ONE_DAY, Month


@dataclass(frozen=True)
class Calendar:
    holidays_in: Callable[[int], Container[date]]
    """Gives a year's holidays."""
    added: frozenset[date] = frozenset()
    removed: frozenset[date] = frozenset()

    def __contains__(self, day: date) -> bool:
        if day in self.added or day in self.removed:
            return day in self.added
        return day.weekday() < 5 and day not in self.holidays_in(day.year)

    def between(self, first: date, last: date) -> list[date]:
        days = (first + timedelta(days=n) for n in range((last - first).days + 1))
        return [day for day in days if day in self]

    def shift(self, day: date, days: int) -> date:
        """The day so many of this calendar's days later, or earlier if negative."""
        direction = ONE_DAY if days > 0 else -ONE_DAY
        for _ in range(abs(days)):
            day += direction
            while day not in self:
                day += direction
        return day

    def first_of(self, month: Month) -> date:
        return self.shift(month.first_day - ONE_DAY, 1)
