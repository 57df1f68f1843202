"""Trading days define look-backs. Settlement days define when money moves."""

from dataclasses import dataclass
from datetime import date, timedelta
from functools import cache

from clearledger.domain.values.times import ONE_DAY, Month

EXCHANGES, BANKS = "NYSE", "FED"


@cache
def _holidays(market: str, year: int) -> frozenset[date]:
    import holidays

    return frozenset(holidays.financial_holidays(market, years=year))


@dataclass(frozen=True)
class Calendar:
    market: str
    added: frozenset[date] = frozenset()
    removed: frozenset[date] = frozenset()

    def __contains__(self, day: date) -> bool:
        if day in self.added or day in self.removed:
            return day in self.added
        return day.weekday() < 5 and day not in _holidays(self.market, day.year)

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
