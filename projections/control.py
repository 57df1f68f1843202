"""A control: something that should have held throughout a period, with a population and a test of each item."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from datetime import date, datetime
from typing import Any

from clearledger.domain.events import Entry, Event
from clearledger.domain.values.money import Money
from clearledger.domain.values.times import Month, day_of, end_of
from clearledger.projections.log import E, Log
from clearledger.projections.moment import Moment
from clearledger.projections.view import View


@dataclass(frozen=True)
class Period:
    """Whole months, cut short at the time asked about."""

    first: Month
    last: Month
    as_of: datetime

    @property
    def since(self) -> datetime:
        return self.first.start

    @property
    def until(self) -> datetime:
        return min(end_of(self.last.last_day), self.as_of)

    def __contains__(self, time: datetime) -> bool:
        return self.since <= time <= self.until

    def months(self) -> list[Month]:
        months = []
        month = self.first
        while month.start <= self.until:
            months.append(month)
            month += 1
        return months

    def trading_days(self, moment: Moment) -> list[date]:
        return moment.facts.trading.between(self.first.first_day, day_of(self.until))


@dataclass(frozen=True, kw_only=True)
class Item:
    """One of a control's population. It either has a deadline, or is judged at once by its `fault`."""

    subject: str
    what: str
    """What had to be done, or what was done."""
    arose: datetime
    """It places the item in a month."""
    due: datetime | None = None
    done: datetime | None = None
    fault: str | None = None
    remark: str = ""
    """A sentence that is added if it is an exception."""
    amount: Money | None = None
    position: int | None = None
    positions: Sequence[int] = ()
    """The other events that show what happened."""
    explained_by: View | None = None
    """A view that has the subject as a key."""

    def as_of(self, time: datetime) -> "Item":
        if self.done and self.done > time:
            return replace(self, done=None)
        return self

    def is_exception(self, time: datetime) -> bool:
        """Something done at its deadline is on time."""
        if self.due is None:
            return self.fault is not None
        return (self.done or time) > self.due

    def is_pending(self, time: datetime) -> bool:
        return self.due is not None and self.done is None and time <= self.due


@dataclass(frozen=True, kw_only=True)
class Control:
    name: str
    clause: str
    population: str
    exception: str
    """What makes one of the population an exception."""
    items: Callable[[Moment, Period], Iterable[Item]]
    """The population that arose in the period. Several subjects may add to one control, by `dataclasses.replace`."""


def no_items(moment: Moment, period: Period) -> Iterable[Item]:
    return ()


REVIEWS_HELD = Control(
    name="reviews-held",
    clause="1001(d), 601(i)",
    population="Reviews of temporary increases, notices to the Risk Committee, and the yearly review",
    exception="Is missing or late",
    items=no_items,
)
MONTH_ON_TIME = Control(
    name="month-on-time",
    clause="1001(a), 1003, 601(i)",
    population="Each month's size, allocation and charges",
    exception="Was not decided by the end of the first trading day",
    items=no_items,
)
DUTIES_SEPARATED = Control(
    name="duties-separated",
    clause="601(i)(3), 609",
    population="Approvals that need several people",
    exception="Had one person behind two of its steps",
    items=no_items,
)


def first_made(
    standing: Sequence[Entry[Event]], retracted: Iterable[tuple[Entry[Event], datetime]], due: datetime
) -> Entry[Event] | None:
    """The entry that met an obligation.

    One that was retracted, at the time given with it, counts if it still stood when due and another has replaced it.
    """
    if not standing:
        return None
    return min([*standing, *stood_when_due(retracted, due)], key=lambda entry: entry.position)


def stood_when_due(retracted: Iterable[tuple[Entry[Event], datetime]], due: datetime) -> list[Entry[Event]]:
    return [entry for entry, time in retracted if entry.envelope.known <= due < time]


def first_decision(
    log: Log, kind: type[E], due: datetime, wanted: Callable[[E], bool] = lambda _: True, **narrowing: Any
) -> Entry[Event] | None:
    standing = [entry for entry in log.select(kind, **narrowing) if wanted(entry.event)]
    retracted = [(each.entry, each.time) for each in log.retracted(kind, **narrowing) if wanted(each.entry.event)]
    return first_made(standing, retracted, due)


def known_time(entry: Entry[Event] | None) -> datetime | None:
    return entry.envelope.known if entry else None


def positions_of(*entries: Entry[Event] | None) -> list[int]:
    return [entry.position for entry in entries if entry]


def month_item(moment: Moment, month: Month, name: str, kind: type[Event], stream: str) -> Item:
    """One of the decisions that a month needs."""
    due = end_of(moment.facts.trading.first_of(month))
    decided = first_decision(moment.log, kind, due, stream=stream)
    return Item(
        subject=f"{month} {name}",
        what=f"Deciding the {name} for {month}",
        arose=month.start,
        due=due,
        done=known_time(decided),
        position=decided.position if decided else None,
    )


def opening_day(log: Log) -> date:
    return day_of(log.entry(1).envelope.known)
