"""The holidays that the installed `holidays` package gives. They count only once they are recorded."""

from clearledger.domain.calendar.holidays import HolidaysRecorded, Market

_CODES: dict[Market, str] = {"exchanges": "NYSE", "banks": "FED"}


def published_holidays(first_year: int, last_year: int) -> HolidaysRecorded:
    # The package is slow to load, and few commands need it.
    import holidays

    found = {}
    for market, code in _CODES.items():
        days = holidays.financial_holidays(code, years=range(first_year, last_year + 1))
        found[market] = tuple(sorted(day for day in days if day.weekday() < 5))
    return HolidaysRecorded(first_year=first_year, last_year=last_year, holidays=found)
