"""Whether each day was tested, each month decided, each deficit met and each temporary increase reviewed."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from datetime import date, datetime, timedelta

from clearledger.domain.calls.events import SufficiencyTested
from clearledger.domain.events import Entry, Event
from clearledger.domain.fund.allocation_events import FundAllocated
from clearledger.domain.fund.deficits import Balance, deficit_due, rises_in_deficit
from clearledger.domain.fund.rules import AllocationRule
from clearledger.domain.fund.size_events import FundSized, ResizeTested, fund_stream
from clearledger.domain.fund.stress import StressRecorded, stress_stream
from clearledger.domain.values.money import Money
from clearledger.domain.values.times import clock_text, day_of, end_of, start_of
from clearledger.domain.values.wording import listing
from clearledger.projections.control import (
    MONTH_ON_TIME,
    REVIEWS_HELD,
    Control,
    Item,
    Period,
    first_decision,
    first_made,
    known_time,
    month_item,
    opening_day,
    positions_of,
)
from clearledger.projections.fund.balances import recent_histories
from clearledger.projections.fund.deposits import notices_between
from clearledger.projections.fund.size import temporary_increases
from clearledger.projections.fund.size_views import INCREASES
from clearledger.projections.log import Search
from clearledger.projections.moment import Moment

# Rule 1001(d) says "as soon as practical", so this is a reading.
REVIEW_WITHIN = timedelta(days=20)


def _is_kept(moment: Moment, day: date) -> bool:
    """Whether the ledger was the book of record for the fund that day."""
    is_open = opening_day(moment.log) <= day or moment.log.latest(FundSized, until=end_of(day)) is not None
    return is_open and bool(moment.facts.members.on(day))


def _days_tested(moment: Moment, period: Period) -> Iterator[Item]:
    log = moment.log
    search = Search([StressRecorded.kind], effective_since=period.since, effective_until=period.until)
    results = {row.stream: row.position for row in log.index_entries(search)}
    resizes: dict[date, list[Entry[Event]]] = defaultdict(list)
    for entry in log.select(ResizeTested, since=period.since):
        resizes[entry.event.date].append(entry)
    retracted = log.retracted(ResizeTested)
    for day in period.trading_days(moment):
        if not _is_kept(moment, day):
            continue
        due = end_of(moment.facts.trading.shift(day, 1))
        found = results.get(stress_stream(day, "sufficiency"))
        void = [(each.entry, each.time) for each in retracted if each.entry.event.date == day]
        tests = {
            "the 75% test": first_decision(log, SufficiencyTested, due, since=start_of(day), until=start_of(day)),
            "the 90% test": first_made(resizes[day], void, due),
        }
        made = [test for test in tests.values() if test]
        is_whole = found and len(made) == len(tests)
        lacking = [name for name, test in tests.items() if not test or test.envelope.known > due]
        yield Item(
            subject=str(day),
            what=f"Testing {day}",
            arose=start_of(day),
            due=due,
            done=max(test.envelope.known for test in made) if is_whole else None,
            remark=f"It lacked {listing(lacking)}." if found else "There are no sufficiency results.",
            position=found,
            positions=positions_of(*made),
        )


def _months_decided(moment: Moment, period: Period) -> Iterator[Item]:
    for month in period.months():
        if _is_kept(moment, moment.facts.trading.first_of(month)):
            yield month_item(moment, month, "size", FundSized, fund_stream(month))
            yield month_item(moment, month, "allocation", FundAllocated, fund_stream(month))


def _deficits_met(moment: Moment, period: Period) -> Iterator[Item]:
    log = moment.log
    before = period.since - timedelta(days=1)
    notices = notices_between(log, before, moment.as_of)
    members = {member for time, told, _ in notices if time <= period.until for member in told.contributions}
    for member, deposits in sorted(recent_histories(log, members, before, moment.as_of).items()):
        required = [Balance(time, told.contributions.get(member, Money.ZERO), by) for time, told, by in notices]
        for rise in rises_in_deficit(required, deposits):
            if rise.time not in period:
                continue
            due = _deficit_due(moment, rise.time)
            yield Item(
                subject=member,
                what=f"Meeting the deficit of {rise.amount} that arose at {clock_text(rise.time)}",
                arose=rise.time,
                due=due,
                done=rise.met,
                amount=rise.owed_at(due),
                position=rise.position,
                positions=[each.position for each in rise.reductions],
            )


def _deficit_due(moment: Moment, since: datetime) -> datetime:
    return deficit_due(since, moment.facts.settlement, moment.facts.rules.on(AllocationRule, day_of(since)))


def _increases_reviewed(moment: Moment, period: Period) -> Iterator[Item]:
    for name, increase in temporary_increases(moment.log).items():
        if increase.start in period:
            yield Item(
                subject=name,
                what="The Risk Committee's review of a temporary increase",
                arose=increase.start,
                due=end_of(day_of(increase.start) + REVIEW_WITHIN),
                done=known_time(increase.review),
                amount=increase.made.event.amount,
                position=increase.made.position,
                positions=positions_of(increase.review),
                explained_by=INCREASES,
            )


CONTROLS = (
    Control(
        name="stress-tested",
        clause="609(a)(5), 1001(c)",
        population="Trading days",
        exception="Lacks sufficiency results, or the 75% or 90% test by the end of the next trading day",
        items=_days_tested,
    ),
    replace(MONTH_ON_TIME, items=_months_decided),
    Control(
        name="deficit-met",
        clause="1003",
        population="Deficits that arose",
        exception="Was not met when due",
        items=_deficits_met,
    ),
    replace(REVIEWS_HELD, items=_increases_reviewed),
)
