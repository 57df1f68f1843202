"""Rules 807 and 1304: a contract that has become all cash ends early."""

from datetime import date, timedelta

from clearledger.domain.calendar.days import Calendar
from clearledger.domain.contracts.rules import ContractsRule
from clearledger.domain.contracts.ruling import Ruling
from clearledger.domain.contracts.terms import Terms
from clearledger.domain.values.times import ONE_DAY, Month

FRIDAY = 4
# A conversion after the Tuesday of expiration week is too late for that week's expiration.
TUESDAY_TO_FRIDAY = timedelta(days=3)


def accelerated_end(terms: Terms, ruling: Ruling, trading: Calendar, rule: ContractsRule) -> date:
    """The last day on which a series of the class may now expire or mature."""
    converted = ruling.effective
    if terms.is_future:
        return max(converted, ruling.action.maturity or trading.shift(converted, 1))
    return monthly_expiration(converted + TUESDAY_TO_FRIDAY, trading, rule)


def monthly_expiration(since: date, trading: Calendar, rule: ContractsRule) -> date:
    """The expiration date of the first month whose third Friday is on or after `since`."""
    friday = _third_friday(Month.of(since))
    if friday < since:
        friday = _third_friday(Month.of(since) + 1)
    if friday < rule.saturday_expirations_until:
        return friday + ONE_DAY
    return friday if friday in trading else trading.shift(friday, -1)


def _third_friday(month: Month) -> date:
    days_to_first_friday = (FRIDAY - month.first_day.weekday()) % 7
    return month.first_day + timedelta(weeks=2, days=days_to_first_friday)
