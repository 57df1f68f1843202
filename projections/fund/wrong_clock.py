"""Entries on the fund that were made while the ledger was ahead of the clock."""

from datetime import datetime

from clearledger.domain.clock.redating import Redating
from clearledger.domain.events import Entry, Event
from clearledger.domain.fund.allocation_events import ContributionAdjusted, ContributionSet
from clearledger.domain.fund.size_events import ResizeTested, TemporaryIncreaseEnded, TemporaryIncreaseMade
from clearledger.domain.values.times import day_of
from clearledger.projections.facts import Facts
from clearledger.projections.moment import Moment
from clearledger.projections.subject import not_before_its_month
from clearledger.projections.task import Task, command_line, misdated


def redate_officers_entry(facts: Facts, event: Event, redating: Redating) -> Event:
    if isinstance(event, ContributionSet | ContributionAdjusted):
        return not_before_its_month(facts, event, redating)
    return event


def increase_lasts_too_long(moment: Moment, entry: Entry[Event], far_future: datetime) -> Task | None:
    made = entry.event
    if not isinstance(made, TemporaryIncreaseMade) or made.until < max(day_of(far_future), moment.day):
        return None
    if moment.log.latest(TemporaryIncreaseEnded, stream=made.stream):
        return None
    end = command_line("fund end-increase", increase=made.increase, reason="...")
    return misdated(entry, "Its last day was given by the false date", end)


def tested_a_later_month(moment: Moment, entry: Entry[ResizeTested], far_future: datetime) -> Task | None:
    """The last month to be sized was in force at the false time, even if it had not begun."""
    month = entry.event.month
    if entry.event.tested_at < month.start:
        return misdated(entry, f"It tested the fund of {month}, which was not yet in force")
    return None
