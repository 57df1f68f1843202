"""Days, months and instants. Instants are held in UTC, and are read and shown in US Central time."""

import re
from dataclasses import dataclass
from datetime import UTC, date, datetime, time, timedelta
from zoneinfo import ZoneInfo

from pydantic_core import core_schema

from clearledger.domain.values.wording import quoted

CENTRAL = ZoneInfo("America/Chicago")
ONE_DAY = timedelta(days=1)
YEARS = range(1970, 2200)


def require_year(year: int, text: str) -> None:
    if year not in YEARS:
        raise ValueError(f"{quoted(text)} is outside the years that a ledger holds, {YEARS[0]} to {YEARS[-1]}")


def central(day: date, clock: time) -> datetime:
    return datetime.combine(day, clock, CENTRAL).astimezone(UTC)


def start_of(day: date) -> datetime:
    return central(day, time.min)


def end_of(day: date) -> datetime:
    return central(day, time.max)


def day_of(instant: datetime) -> date:
    return instant.astimezone(CENTRAL).date()


def clock_text(instant: datetime) -> str:
    local = instant.astimezone(CENTRAL)
    return f"{local:%Y-%m-%d %H:%M:%S}" if local.second else f"{local:%Y-%m-%d %H:%M}"


@dataclass(frozen=True, order=True, slots=True)
class Month:
    year: int
    number: int

    @classmethod
    def parse(cls, value: object) -> "Month":
        if isinstance(value, Month):
            return value
        found = re.fullmatch(r"(\d{4})-(0[1-9]|1[0-2])", str(value).strip(), re.ASCII)
        if not found:
            raise ValueError(f"{quoted(str(value))} is not a month such as 2026-01")
        require_year(int(found[1]), str(value))
        return cls(int(found[1]), int(found[2]))

    @classmethod
    def of(cls, day: date) -> "Month":
        return cls(day.year, day.month)

    def __add__(self, months: int) -> "Month":
        year, index = divmod(self.year * 12 + self.number - 1 + months, 12)
        return Month(year, index + 1)

    def __sub__(self, months: int) -> "Month":
        return self + -months

    def __str__(self) -> str:
        return f"{self.year:04}-{self.number:02}"

    @property
    def first_day(self) -> date:
        return date(self.year, self.number, 1)

    @property
    def last_day(self) -> date:
        return (self + 1).first_day - ONE_DAY

    @property
    def start(self) -> datetime:
        return start_of(self.first_day)

    @classmethod
    def __get_pydantic_core_schema__(cls, *_: object) -> core_schema.CoreSchema:
        return core_schema.no_info_plain_validator_function(cls.parse, serialization=core_schema.to_string_ser_schema())


@dataclass(frozen=True, slots=True)
class Quarter:
    last_month: Month

    @classmethod
    def parse(cls, value: object) -> "Quarter":
        found = re.fullmatch(r"(\d{4})[- ]?[Qq]([1-4])", str(value).strip(), re.ASCII)
        if not found:
            raise ValueError(f"{quoted(str(value))} is not a quarter such as 2026Q1")
        require_year(int(found[1]), str(value))
        return cls(Month(int(found[1]), 3 * int(found[2])))

    @classmethod
    def of(cls, day: date) -> "Quarter":
        return cls(Month.of(day) + -day.month % 3)

    def __str__(self) -> str:
        return f"{self.last_month.year:04}Q{self.last_month.number // 3}"

    @property
    def first_month(self) -> Month:
        return self.last_month - 2

    @property
    def previous(self) -> "Quarter":
        return Quarter(self.last_month - 3)

    @classmethod
    def __get_pydantic_core_schema__(cls, *_: object) -> core_schema.CoreSchema:
        return core_schema.no_info_plain_validator_function(cls.parse, serialization=core_schema.to_string_ser_schema())
