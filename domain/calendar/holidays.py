"""The holidays of the exchanges and of the banks, as the ledger has recorded them."""

from collections.abc import Iterable, Set
from datetime import date, datetime
from typing import Annotated, Literal, get_args

from pydantic import Field

from clearledger.domain.calendar.format_1 import format_1_holidays
from clearledger.domain.events import Event
from clearledger.domain.values.model import Day
from clearledger.domain.values.times import YEARS, start_of

Market = Literal["exchanges", "banks"]
MARKETS: tuple[Market, ...] = get_args(Market)
# A ledger records its holidays from this year, until so many years after the present one.
FIRST_YEAR = 2000
YEARS_AHEAD = 10
Year = Annotated[int, Field(ge=YEARS[0], le=YEARS[-1])]


class CalendarEvent(Event):
    @property
    def stream(self) -> str:
        return "calendar"


class HolidaysRecorded(CalendarEvent):
    """Every weekday holiday of some whole years. It alters no day: a `HolidayChanged` before it does that."""

    kind = "calendar.recorded"

    first_year: Year
    last_year: Year
    holidays: dict[Market, tuple[Day, ...]]

    def describe(self) -> str:
        if self.first_year == self.last_year:
            return f"Holidays of {self.first_year} recorded"
        return f"Holidays from {self.first_year} through {self.last_year} recorded"


class HolidayChanged(CalendarEvent):
    kind = "calendar.changed"

    market: Market
    date: Day
    is_holiday: bool

    def takes_effect(self) -> datetime:
        return start_of(self.date)

    def describe(self) -> str:
        return f"The {self.market} are {'closed' if self.is_holiday else 'open'} on {self.date}"


class Holidays:
    """A year that no event has recorded has the holidays of format 1."""

    def __init__(self, events: Iterable[CalendarEvent] = ()) -> None:
        self.recorded_through: int | None = None
        self._by_year: dict[tuple[Market, int], set[date]] = {}
        for event in events:
            if isinstance(event, HolidaysRecorded):
                self._record(event)
            elif isinstance(event, HolidayChanged):
                self._change(event)

    def of(self, market: Market, year: int) -> Set[date]:
        if (market, year) in self._by_year:
            return self._by_year[market, year]
        return format_1_holidays(market, year)

    def changes_to(self, other: HolidaysRecorded) -> list[HolidayChanged]:
        """Each day on which the other holidays differ from these, in date order."""
        years = range(other.first_year, other.last_year + 1)
        changes = []
        for market in MARKETS:
            ours = {day for year in years for day in self.of(market, year)}
            theirs = set(other.holidays[market])
            changes += [HolidayChanged(market=market, date=day, is_holiday=day in theirs) for day in ours ^ theirs]
        return sorted(changes, key=lambda change: change.date)

    def _record(self, event: HolidaysRecorded) -> None:
        for market, days in event.holidays.items():
            for year in range(event.first_year, event.last_year + 1):
                self._by_year[market, year] = set()
            for day in days:
                self._by_year[market, day.year].add(day)
        self.recorded_through = max(event.last_year, self.recorded_through or 0)

    def _change(self, event: HolidayChanged) -> None:
        days = set(self.of(event.market, event.date.year))
        if event.is_holiday:
            days.add(event.date)
        else:
            days.discard(event.date)
        self._by_year[event.market, event.date.year] = days
