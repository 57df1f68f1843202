"""What the clearing fund needs done."""

from collections.abc import Iterator

from clearledger.domain.calls.events import SufficiencyTested
from clearledger.domain.events import Decision, Entry, subject
from clearledger.domain.fund.allocation_events import Allocation, FundAllocated
from clearledger.domain.fund.rules import SizingRule
from clearledger.domain.fund.size import FundSize
from clearledger.domain.fund.size_events import FundSized, LiquidityRecorded
from clearledger.domain.fund.sizing import decrease_floor, liquidity_floor
from clearledger.domain.fund.stress import StressRecorded
from clearledger.domain.refusal import Code, Refusal
from clearledger.domain.values.money import Money
from clearledger.domain.values.times import Month, day_of, end_of
from clearledger.domain.working import step
from clearledger.projections.fund.allocation import allocation_in_force, allocation_of, hold_on
from clearledger.projections.fund.deposits import DEPOSITS, positions
from clearledger.projections.fund.resizing import Resizer, last_resize_test, may_resize
from clearledger.projections.fund.size import size_in_force, temporary_increases
from clearledger.projections.fund.size_views import INCREASES
from clearledger.projections.fund.sufficiency import SufficiencyTester, place_of, standing_test, still_holds
from clearledger.projections.log import Search
from clearledger.projections.moment import Moment
from clearledger.projections.task import Task, command_line


def fund_tasks(moment: Moment) -> Iterator[Task]:
    size = size_in_force(moment.log, moment.as_of)
    if size or moment.facts.members.on(moment.day):
        yield from _months(moment, size)
    if size:
        yield from out_of_line(moment, size)
        yield from _stress_dates(moment, size)
    for name, increase in temporary_increases(moment.log, moment.as_of).items():
        if not increase.review:
            what = "A temporary increase awaits the Risk Committee"
            review = command_line("fund review", increase=name)
            yield Task("pending-review", name, what, review, amount=increase.made.event.amount, explained_by=INCREASES)
    allocation = allocation_in_force(moment.log, moment.as_of)
    if allocation:
        yield from _joiners(moment, allocation.event)
        period = allocation.event.period_at(moment.as_of)
        for each in positions(moment.facts, period, moment.as_of, period.contributions):
            if each.deficit:
                deposit = command_line("fund deposit", member=each.member, amount=each.required.dollars)
                what = f"The deposit of {each.member} is short"
                if each.overdue and each.overdue != each.deficit:
                    what += f", of which {each.overdue} is overdue"
                yield Task("deficit", each.member, what, deposit, each.due, each.deficit, explained_by=DEPOSITS)


def _joiners(moment: Moment, allocation: Allocation) -> Iterator[Task]:
    contributions = allocation.period_at(moment.as_of).contributions
    for member in moment.facts.members.on(moment.day):
        if member.member not in contributions:
            what = f"{member.member} was admitted on {member.admitted}, and has no contribution"
            options = {"member": member.member, "month": allocation.month, "until": allocation.month}
            command = command_line("fund set-contribution", **options, amount="...", reason="...")
            yield Task("no-contribution", member.member, what, command)


def _months(moment: Moment, size: FundSize | None) -> Iterator[Task]:
    log = moment.log
    month = Month.of(moment.day)

    def task(kind: str, which: Month, what: str, command: str) -> Task:
        due = end_of(moment.facts.trading.first_of(which))
        return Task(kind, str(which), what, command_line(command, month=which), due)

    def months_of(event: type[Decision]) -> set[Month]:
        rows = log.index_entries(Search([event.kind], effective_until=moment.as_of))
        return {Month.of(day_of(row.effective)) for row in rows}

    for sized in sorted(months_of(FundSized) - months_of(FundAllocated)):
        yield task("not-allocated", sized, "The month is sized but not allocated", "fund allocate")
    if size and size.month + 1 < month:
        skipped = f"No month from {size.month + 1} through {month - 1} was sized"
        yield task("not-sized", size.month + 1, skipped, "month run")
    if not size or size.month < month:
        yield task("not-sized", month, "The month is not sized", "fund size")
        yield task("not-allocated", month, "The month is not allocated", "fund allocate")


def out_of_line(moment: Moment, size: FundSize) -> Iterator[Task]:
    """Yields a task for each of the month's decisions that later events have made out of date."""
    log = moment.log
    month = size.month
    amount = size.at(moment.as_of).amount
    allocation = allocation_of(log, month, moment.as_of)
    if allocation:
        again = command_line("fund allocate", month=month, reason="...")
        if allocation.event.period_at(moment.as_of).fund != amount:
            yield Task("allocate-again", str(month), "The size has changed since it was allocated", again)
        elif bool(hold_on(log, month)) != bool(allocation.event.held_from):
            yield Task("allocate-again", str(month), "The hold has changed since it was allocated", again)
    rule = moment.facts.rules.on(SizingRule, month.first_day)
    prior = size_in_force(log, (month - 1).start)
    prior_size = prior.as_prior(rule, month) if prior else None
    if size.sized.event.size < decrease_floor(prior_size, rule).amount.rounded():
        what = "The size is now under the floor that the prior month sets"
        yield Task("size-again", str(month), what, command_line("month run", month=month, reason="..."))
    floor = liquidity_floor(log.latest(LiquidityRecorded, until=moment.as_of), rule)
    short = floor.amount.rounded() - amount
    if short > Money.ZERO:
        what = "The fund is under the floor of Rule 1001(b)"
        increase = command_line("fund increase", amount=short.dollars)
        working = step("The floor less the fund", short, floor.working, size.at(moment.as_of).working, rule=rule)
        yield Task("under-floor", str(month), what, increase, amount=short, working=working)


def _has_other_results(moment: Moment, test: Entry[SufficiencyTested]) -> bool:
    """The deficits that the test used may have been corrected too, so that it still gives what it did."""
    if still_holds(moment.facts, test.event):
        return False
    again = SufficiencyTester(moment.facts, test.event.date).at(place_of(moment.log, test))
    return again.amounts != test.event.amounts


def _stress_dates(moment: Moment, size: FundSize) -> Iterator[Task]:
    """Yields the stress tests that are due. Dates before the previous month are skipped: they cannot move the fund."""
    log = moment.log
    earlier = size_in_force(moment.log, (size.month - 1).start)
    since = (size.month - 1).start if earlier else size.month.start
    entries = log.select(StressRecorded, subjects=[subject("stress", "sufficiency")], since=since, until=moment.as_of)
    for day, position in sorted({entry.event.date: entry.position for entry in entries}.items()):
        test = standing_test(log, day)
        if not test:
            yield Task(
                "not-tested", str(day), "Sufficiency results are not tested", command_line("fund test", date=day)
            )
        elif test.event.basis < position and _has_other_results(moment, test):
            again = command_line("fund test", date=day, reason="...")
            yield Task("not-tested", str(day), "Sufficiency results have changed since the test", again)
        last = last_resize_test(log, day, size.month)
        untested = not last or (not last.event.increase and last.event.basis < position)
        if untested and may_resize(moment.facts, day, size.month):
            resizer = Resizer(moment.facts, day, moment.as_of, log.position)
            try:
                found = resizer.against(resizer.fund_tested(size))
            except Refusal as refusal:
                if refusal.code != Code.FORMULA_FAILED:
                    raise
                yield Task("resize", str(day), refusal.cause, command_line("rules propose", file="...", reason="..."))
                continue
            if found.increase:
                what = "Net of the calls now standing, exposure passes the trigger of Rule 1001(c)"
                # It nets the calls that the other tasks lead to.
                resize = command_line("fund resize", date=day)
                yield Task(
                    "resize", str(day), what, resize, amount=found.increase, working=found.working, comes_last=True
                )
