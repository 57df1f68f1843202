"""The trading days that a monthly figure is drawn from."""

from collections.abc import Container, Mapping
from dataclasses import dataclass
from datetime import date, datetime
from typing import Literal

from clearledger.domain.events import Entry, Event
from clearledger.domain.refusal import Code, Refusal
from clearledger.domain.values.model import Day
from clearledger.domain.values.times import start_of
from clearledger.domain.values.wording import count, listing
from clearledger.domain.working import Step, step

DataKind = Literal["daily", "stress", "snapshots"]


class DayExclusion(Event):
    kind = "day.exclusion-changed"
    date: Day
    data: tuple[DataKind, ...]
    excluded: bool

    @property
    def stream(self) -> str:
        return f"day/{self.date}"

    def takes_effect(self) -> datetime:
        return start_of(self.date)

    def describe(self) -> str:
        change = "excluded from" if self.excluded else "restored to"
        return f"{self.date} {change} look-backs over {listing(self.data)} data"


@dataclass(frozen=True)
class Lookback:
    data: DataKind
    first: date
    last: date
    days: tuple[date, ...]
    """The trading days from `first` to `last`, without the excluded ones."""
    excluded: Mapping[date, Entry[DayExclusion]]

    def require(self, held: Container[date], clause: str, hours: str | None = None) -> None:
        """A day with no data at all, or none in the hours named, stops the calculation. It is never taken as zero."""
        span = f"{self.first} to {self.last}"
        if not self.days and not self.excluded:
            raise Refusal(
                Code.MISSING_DAYS,
                f"Rule {clause} looks back over {span}, and the calendar rule leaves no trading day in it.",
                "Adopt a proposal that takes some of those days out of `remove_trading_days`.",
            )
        if not self.days:
            raise Refusal(
                Code.MISSING_DAYS,
                f"Rule {clause} looks back over {span}, and every trading day in it is excluded.",
                "Restore a day with `clearledger day restore`.",
            )
        missing = [day for day in self.days if day not in held]
        if missing:
            days = count(len(missing), "trading day")
            if hours:
                days += f" in {hours}"
            raise Refusal(
                Code.MISSING_DAYS,
                f"Rule {clause} looks back over {span}, and there is no {self.data} data "
                f"for {days}: {listing(missing)}.",
                f"Import the {self.data} file for each day. If there is none, record that with "
                f"`clearledger day exclude --date {missing[0]} --data {self.data} --reason ...`.",
            )

    def working(self) -> Step:
        exclusions = []
        for day, entry in sorted(self.excluded.items()):
            label = f"{day} excluded by {entry.envelope.actor}: {entry.envelope.reason}"
            exclusions.append(step(label, positions=[entry.position]))
        return step(f"Trading days counted, {self.first} to {self.last}", len(self.days), *exclusions)
