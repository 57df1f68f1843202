"""Days that the rulebook adds to, or removes from, the two calendars."""

from functools import partial
from typing import Annotated

from clearledger.domain.calendar.days import Calendar
from clearledger.domain.calendar.holidays import Holidays
from clearledger.domain.ranges import ANY_DAY
from clearledger.domain.rule import Rule
from clearledger.domain.values.model import Day
from clearledger.domain.values.times import YEARS, Month

Dates = Annotated[tuple[Day, ...], ANY_DAY]


class CalendarRule(Rule):
    section = "calendar"
    add_trading_days: Dates
    remove_trading_days: Dates
    add_settlement_days: Dates
    remove_settlement_days: Dates

    def trading(self, holidays: Holidays) -> Calendar:
        added = frozenset(self.add_trading_days)
        removed = frozenset(self.remove_trading_days)
        return Calendar(partial(holidays.of, "exchanges"), added, removed)

    def settlement(self, holidays: Holidays) -> Calendar:
        added = frozenset(self.add_settlement_days)
        removed = frozenset(self.remove_settlement_days)
        return Calendar(partial(holidays.of, "banks"), added, removed)

    def empty_months(self) -> list[str]:
        """A sentence for each month that the removed days, with the usual holidays, leave with no day."""
        holidays = Holidays()
        problems = []
        for kind, calendar in (("trading", self.trading(holidays)), ("settlement", self.settlement(holidays))):
            for month in sorted({Month.of(day) for day in calendar.removed if day.year in YEARS}):
                if not calendar.between(month.first_day, month.last_day):
                    problems.append(f"remove_{kind}_days leaves {month} with no {kind} day.")
        return problems
