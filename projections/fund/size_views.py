"""The size of the fund, and its temporary increases."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import datetime

from clearledger.domain.fund.size import FundSize, TemporaryIncrease
from clearledger.domain.fund.size_events import FundSized, ResizeTested
from clearledger.domain.values.money import Money
from clearledger.domain.values.times import clock_text
from clearledger.domain.working import Step, step
from clearledger.projections.fund.methods import RESIZING_METHODS, SIZING_METHODS
from clearledger.projections.fund.resizing import restated_size
from clearledger.projections.fund.size import size_in_force, size_of, temporary_increases
from clearledger.projections.log import Search
from clearledger.projections.moment import Moment
from clearledger.projections.restater import restated_facts
from clearledger.projections.schema import MONEY, MONTH, TEXT, TIME, Schema
from clearledger.projections.view import (
    PUBLIC_TOTALS,
    STAFF_ONLY,
    Filters,
    Row,
    View,
    attributed,
    nothing_to_explain,
    who_decided,
)


def _shown(moment: Moment, size: FundSize) -> FundSize:
    if moment.restated:
        return restated_size(restated_facts(moment, FundSized), size)
    return size


def _size_row(size: FundSize, time: datetime) -> Row:
    return {
        "month": str(size.month),
        "size": size.at(time).amount.dollars,
        "monthly_size": size.sized.event.size.dollars,
        "bound_by": size.sized.event.bound_by,
        "resized_by": size.resized_by(time).dollars,
        "temporary": Money.total(each.made.event.amount for each in size.temporary_at(time)).dollars,
    }


def _fund(moment: Moment, _: Filters) -> Iterator[Row]:
    recorded = size_in_force(moment.log, moment.as_of)
    if recorded:
        yield _size_row(_shown(moment, recorded), moment.as_of)


def _explain_fund(moment: Moment, month: str) -> Step:
    recorded = size_in_force(moment.log, moment.as_of)
    time = moment.as_of
    if not recorded or month not in ("", str(recorded.month)):
        raise nothing_to_explain(moment, "fund", month)
    size = _shown(moment, recorded)
    sized = recorded.sized
    size_month = SIZING_METHODS.of(sized.event, moment.restated)
    facts = (
        restated_facts(moment, FundSized).under_rules_at(sized.event.basis)
        if moment.restated
        else moment.facts_behind(sized)
    )
    sizing = size_month(facts, size.month, sized.event.given)
    steps = [attributed(sizing.working, sized, sized.event.size, moment)]
    for day, test in recorded.tests_by(time).items():
        if day not in size.tests_by(time):
            continue
        before = size.tests_by(time)[day].event.size_before
        resizer = RESIZING_METHODS.of(test.event, moment.restated)
        resizing = resizer.for_decision(moment.facts_behind(test), test.event).against(before)
        if resizing.increase or test.event.increase:
            steps.append(attributed(resizing.working, test, test.event.increase, moment))
    steps += map(_increase_working, size.temporary_at(time))
    if len(steps) == 1:
        return steps[0]
    return step(f"Fund size in {size.month}", size.at(time).amount, *steps)


def _increase_working(increase: TemporaryIncrease) -> Step:
    made = increase.made
    return step(made.event.describe(), made.event.amount, who_decided(made), clause="1001(d)")


def _increases(moment: Moment, _: Filters) -> Iterator[Row]:
    for name, each in temporary_increases(moment.log, moment.as_of).items():
        yield {
            "id": name,
            "amount": each.made.event.amount.dollars,
            "since": each.start,
            "ends": each.end,
            "status": "in-force" if each.in_force(moment.as_of) else "ended",
            "review": each.review.event.outcome if each.review else "pending",
            "reason": each.made.envelope.reason,
        }


def _sizes(moment: Moment, _: Filters) -> Iterator[Row]:
    log = moment.log
    last = None
    decided = {
        mark.effective
        for mark in log.index_entries(Search([FundSized.kind, ResizeTested.kind], effective_until=moment.as_of))
    }
    temporary = {time for each in temporary_increases(log).values() for time in (each.start, each.end)}
    for retracted in log.retracted(ResizeTested):
        decided |= {retracted.entry.envelope.effective, retracted.time}
    months: dict[int, FundSize] = {}
    for time in sorted(time for time in decided | temporary if time <= moment.as_of):
        sized = log.latest(FundSized, until=time)
        if sized:
            if sized.position not in months:
                months[sized.position] = _shown(moment, size_of(log, sized.event.month, "1001"))
            row = _size_row(months[sized.position], time)
            if row != last:
                yield {"since": time, **row}
            last = row


def _explain_size(moment: Moment, since: str) -> Step:
    times = {clock_text(row["since"]): row["since"] for row in _sizes(replace(moment, restated=False), {})}
    if since not in times:
        raise nothing_to_explain(moment, "sizes", since, times)
    return _explain_fund(replace(moment, as_of=times[since]), "")


SIZES = View(
    "sizes",
    "Each size that the fund has had so far, and from when.",
    Schema.of(
        since=TIME, month=MONTH, size=MONEY, monthly_size=MONEY, bound_by=TEXT, resized_by=MONEY, temporary=MONEY
    ),
    _sizes,
    identity=("since",),
    explain=_explain_size,
    key="a time, as the view shows it",
    access=PUBLIC_TOTALS,
)
FUND = View(
    "fund",
    "The size of the clearing fund in force, and what it is made of.",
    Schema.of(month=MONTH, size=MONEY, monthly_size=MONEY, bound_by=TEXT, resized_by=MONEY, temporary=MONEY),
    _fund,
    restates=(FundSized, ResizeTested),
    explain=_explain_fund,
    decision=lambda moment: moment.log.latest(FundSized, until=moment.as_of),
    access=PUBLIC_TOTALS,
)
INCREASES = View(
    "increases",
    "Temporary increases under Rule 1001(d), and their Risk Committee reviews.",
    Schema.of(id=TEXT, amount=MONEY, since=TIME, ends=TIME, status=TEXT, review=TEXT, reason=TEXT),
    _increases,
    statuses=("in-force", "ended"),
    identity=("id",),
    about=(("increase", "id"),),
    key="an increase's id",
    dated_by="since",
    access=STAFF_ONLY,
)
