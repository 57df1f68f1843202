"""Days that the rulebook adds to, or removes from, the two calendars."""

from functools import partial

from clearledger.domain.calendar.days import Calendar
from clearledger.domain.calendar.holidays import Holidays
from clearledger.domain.rule import Rule
from clearledger.domain.values.model import Day


class CalendarRule(Rule):
    section = "calendar"
    add_trading_days: tuple[Day, ...]
    remove_trading_days: tuple[Day, ...]
    add_settlement_days: tuple[Day, ...]
    remove_settlement_days: tuple[Day, ...]

    def trading(self, holidays: Holidays) -> Calendar:
        added = frozenset(self.add_trading_days)
        removed = frozenset(self.remove_trading_days)
        return Calendar(partial(holidays.of, "exchanges"), added, removed)

    def settlement(self, holidays: Holidays) -> Calendar:
        added = frozenset(self.add_settlement_days)
        removed = frozenset(self.remove_settlement_days)
        return Calendar(partial(holidays.of, "banks"), added, removed)
