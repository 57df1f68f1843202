"""Trading days define look-backs. Settlement days define when money moves."""

from collections.abc import Callable, Container
from dataclasses import dataclass
from datetime import date, timedelta

from clearledger.domain.refusal import Code, Refusal
from clearledger.domain.values.times import ONE_DAY, Month


@dataclass(frozen=True)
class Calendar:
    holidays_in: Callable[[int], Container[date]]
    """Gives a year's holidays."""
    added: frozenset[date] = frozenset()
    removed: frozenset[date] = frozenset()

    def __contains__(self, day: date) -> bool:
        if day in self.added:
            return True
        if day in self.removed:
            return False
        return day.weekday() < 5 and day not in self.holidays_in(day.year)

    def between(self, first: date, last: date) -> list[date]:
        days = (first + timedelta(days=n) for n in range((last - first).days + 1))
        return [day for day in days if day in self]

    def shift(self, day: date, days: int) -> date:
        """Counts that many of this calendar's days forward from the day, or back if `days` is negative."""
        direction = ONE_DAY if days > 0 else -ONE_DAY
        for _ in range(abs(days)):
            day += direction
            while day not in self:
                day += direction
        return day

    def first_of(self, month: Month) -> date:
        return self.shift(month.first_day - ONE_DAY, 1)


def trading_days_of(trading: Calendar, month: Month) -> list[date]:
    """The month's trading days, for a calculation that cannot do without one."""
    days = trading.between(month.first_day, month.last_day)
    if not days:
        cause = f"The calendar rule leaves {month} with no trading day."
        fix = "Adopt a proposal that takes some of its days out of `remove_trading_days`."
        raise Refusal(Code.BAD_RULEBOOK, cause, fix)
    return days


def is_backdated(trading: Calendar, effective: date, known: date) -> bool:
    """A day's figures arrive the next morning. Anything that reaches further back than that is backdated."""
    return effective < known and effective < trading.shift(known, -1)
