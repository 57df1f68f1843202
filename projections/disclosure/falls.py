"""Falls of a quarter in resources, which CFTC Regulation 39.19(c)(4) wants reported within one business day."""

from bisect import bisect_right
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from functools import cache

from clearledger.domain.disclosure.events import FallReported
from clearledger.domain.fund.deficits import Balance
from clearledger.domain.values.money import Money
from clearledger.domain.values.times import Quarter, day_of, end_of
from clearledger.domain.working import Figure, figure, step
from clearledger.projections.disclosure.quarter import report_date
from clearledger.projections.fund.balances import recent_histories
from clearledger.projections.fund.size import FundSizes
from clearledger.projections.moment import Moment
from clearledger.projections.task import Task, command_line

# A fall that has been made good stays listed for this long, unless it is reported.
LISTED_FOR = timedelta(days=31)
_AmountAt = Callable[[datetime], Figure | None]


@dataclass(frozen=True)
class Fall:
    day: date
    what: str
    since: date
    before: Figure
    after: Figure


def falls(moment: Moment) -> list[Fall]:
    """The fund and the deposits are each tested, at the end of each trading day."""
    if not moment.facts.members.rows:
        return []
    trading = moment.facts.trading
    days = trading.between(moment.day - LISTED_FOR, moment.day)
    if not days:
        return []
    found = _falls_in(moment, "The fund", cache(FundSizes(moment.log).at), days)
    return found + _falls_in(moment, "The amount on deposit", _deposits(moment, trading.shift(days[0], -1)), days)


def _falls_in(moment: Moment, what: str, amount_at: _AmountAt, days: list[date]) -> list[Fall]:
    facts = moment.facts

    def fall(since: date, day: date) -> Fall | None:
        before = amount_at(end_of(since))
        after = amount_at(min(end_of(day), moment.as_of))
        if before and after and before.amount and after.amount * 4 <= before.amount * 3:
            return Fall(day, what, since, before, after)
        return None

    def from_quarter_end(day: date) -> Fall | None:
        """The first day of the run on which it has been that low."""
        since = report_date(facts, Quarter.of(day).previous)
        first = None
        while day > since and (earlier := fall(since, day)):
            first = earlier
            day = facts.trading.shift(day, -1)
        return first

    found = [each for day in days for each in (from_quarter_end(day), fall(facts.trading.shift(day, -1), day)) if each]
    return list({each.day: each for each in found}.values())


def _deposits(moment: Moment, first: date) -> _AmountAt:
    """Only the deposits of that day's members count, which also spares searching for those of long-gone ones."""
    roster = moment.facts.members
    since = end_of(first)
    gone = {each.member for each in roster.all_on(moment.day) if each.withdrawn and each.withdrawn <= first}
    recent = recent_histories(moment.log, roster.rows.keys() - gone, since, moment.as_of)
    mergers = [each.envelope.effective for each in roster.mergers.values()]

    @cache
    def total_at(time: datetime) -> Figure | None:
        members = [each.member for each in roster.on(day_of(time))]
        # A merged member's balance is in its survivor's only from the merger, so an earlier time is read afresh.
        is_covered = time >= since and not any(time < merged <= moment.as_of for merged in mergers)
        histories = recent if is_covered else recent_histories(moment.log, members, time, time)
        held = list(filter(None, (_balance_at(histories.get(member, []), time) for member in members)))
        if not held:
            return None
        total = Money.total(each.amount for each in held)
        return figure("All members' deposits", total, positions=[each.position for each in held])

    return total_at


def _balance_at(history: list[Balance], time: datetime) -> Balance | None:
    index = bisect_right(history, time, key=lambda each: each.since)
    return history[index - 1] if index else None


def fall_tasks(moment: Moment) -> Iterator[Task]:
    listed = set()
    for fall in sorted(falls(moment), key=lambda each: each.day):
        if fall.day in listed or moment.log.latest(FallReported, stream=f"resources/{fall.day}", until=moment.as_of):
            continue
        listed.add(fall.day)
        amount = fall.before.amount - fall.after.amount
        what = f"{fall.what} fell by 25% or more from {fall.since} to {fall.day}, which must be reported"
        steps = step(f"On {fall.since}", None, fall.before.working), step(f"On {fall.day}", None, fall.after.working)
        yield Task(
            "resources-fell",
            str(fall.day),
            what,
            command_line("fund report-fall", date=fall.day, reason="..."),
            end_of(moment.facts.trading.shift(fall.day, 1)),
            amount,
            step("The fall", amount, *steps, clause="CFTC Regulation 39.19(c)(4)"),
        )
