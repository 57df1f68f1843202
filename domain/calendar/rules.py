"""Days that the rulebook adds to, or removes from, the two calendars."""

from clearledger.domain.calendar.days import BANKS, EXCHANGES, Calendar
from clearledger.domain.rule import Rule
from clearledger.domain.values.model import Day


class CalendarRule(Rule):
    section = "calendar"
    add_trading_days: tuple[Day, ...]
    remove_trading_days: tuple[Day, ...]
    add_settlement_days: tuple[Day, ...]
    remove_settlement_days: tuple[Day, ...]

    @property
    def trading(self) -> Calendar:
        return Calendar(EXCHANGES, frozenset(self.add_trading_days), frozenset(self.remove_trading_days))

    @property
    def settlement(self) -> Calendar:
        return Calendar(BANKS, frozenset(self.add_settlement_days), frozenset(self.remove_settlement_days))
