"""One rulebook's outcome over the months of a study. Rulebooks that agree on a subject share the work on it."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from clearledger.commands.context import Progress
from clearledger.commands.replay import fund, intraday
from clearledger.commands.replay.fund import FundRun
from clearledger.commands.replay.intraday import Calls, IntradayRun, key_of, run_intraday, status_in_replay
from clearledger.commands.replay.scratch import Scratch
from clearledger.domain.fund.allocation_events import FundAllocated, Period
from clearledger.domain.fund.size import FundSize
from clearledger.domain.fund.size_events import FundSized, fund_stream
from clearledger.domain.fund.stress import StressRecorded
from clearledger.domain.rule import Rule
from clearledger.domain.rules.rulebook import Rulebook
from clearledger.domain.values.money import Money
from clearledger.domain.values.times import Month, day_of, end_of
from clearledger.projections.calls.cases import cases
from clearledger.projections.calls.findings import call_on
from clearledger.projections.facts import Facts
from clearledger.projections.fund.allocation import allocation_of
from clearledger.projections.fund.size import size_of
from clearledger.projections.log import Log, Search
from clearledger.projections.moment import Moment

FUND_SECTIONS = ("calendar", "sizing", "resizing", "allocation", "calls")
INTRADAY_SECTIONS = ("calendar", "intraday", "calls")


def months_from(first: Month, last: Month) -> list[Month]:
    return [first + step for step in range((last.year - first.year) * 12 + last.number - first.number + 1)]


def size_in(log: Log, month: Month) -> FundSize | None:
    return size_of(log, month, "1001") if log.latest(FundSized, stream=fund_stream(month)) else None


def periods_in(log: Log, month: Month) -> tuple[Period, Period] | None:
    """As the month opened, and as it closed."""
    opening = allocation_of(log, month, month.start)
    size = size_in(log, month)
    if not (opening and size):
        return None
    # In a ledger that was not backfilled, a past month's resize is dated by when it was decided.
    end = max([end_of(month.last_day), *(test.envelope.effective for test in size.resizes())])
    closing = allocation_of(log, month, end) or opening
    return opening.event.period_at(month.start), closing.event.period_at(end)


@dataclass
class Scenario:
    rules: Sequence[Rule]
    fund: FundRun
    intraday: IntradayRun
    months: list[Month]

    @property
    def left_out(self) -> dict[tuple[str, Month], str]:
        return {key: why for key, why in (self.fund.left_out | self.intraday.left_out).items() if key[1] in self.months}

    @cached_property
    def rulebook(self) -> Rulebook:
        return Scratch.over(self.fund.real, (), self.rules, {}).facts.rules

    @cached_property
    def sizes(self) -> dict[Month, FundSize]:
        return {month: size for month in self.months if (size := size_in(self.fund.scratch.log, month))}

    @cached_property
    def periods(self) -> dict[Month, tuple[Period, Period]]:
        return {month: found for month in self.months if (found := periods_in(self.fund.scratch.log, month))}

    @cached_property
    def calls(self) -> Calls:
        log, found = self.fund.scratch.log, dict(self.intraday.calls)
        potential: dict[tuple[Month, str], Money] = {}
        for case in cases(log):
            key, month = key_of(case), Month.of(day_of(case.breach.event.time))
            if month not in self.months or case.status in ("covered", "superseded"):
                continue
            if case.call:
                earlier = found[key][0] if key in found and found[key][1] != "declined" else Money.ZERO
                found[key] = earlier + case.called, "potential" if case.id in self.fund.unseen else "called"
                continue
            facts = Facts(log.at(case.breach.position))
            known = case.breach.envelope.known
            amount = call_on(facts, next(c for c in cases(facts.log) if c.id == case.id), known).event.amount
            if not case.declined:
                # Of a group's breaches left open the largest would stand, never the sum.
                held = potential.get((month, key[2]), Money.ZERO)
                potential[month, key[2]], amount = max(held, amount), amount - held
            if amount > Money.ZERO:
                found[key] = amount, status_in_replay(case)
        return found


def run_sides(
    moment: Moment, rulebooks: Sequence[Sequence[Rule]], months: list[Month], progress: Progress
) -> list[Scenario]:
    """Each rulebook is given as the versions that it adds to the ledger's own."""
    log, shared = moment.log, dict[Hashable, Any]()

    def part(rules: Sequence[Rule], sections: tuple[str, ...]) -> str:
        return "".join(rule.model_dump_json() for rule in rules if rule.section in sections)

    first = _first_month(log, months[0], [rule for rules in rulebooks for rule in rules])
    funds: dict[str, FundRun] = {}
    for done, rules in enumerate(rulebooks):
        progress("Running the fund under each rule", done, len(rulebooks))
        if (key := part(rules, FUND_SECTIONS)) not in funds:
            funds[key] = FundRun(log, Scratch.over(log, fund.OWNED, rules, shared), first, months[-1]).run()
    intradays = {
        part(r, INTRADAY_SECTIONS): IntradayRun(Scratch.over(log, intraday.OWNED, r, shared)) for r in rulebooks
    }
    run_intraday(list(intradays.values()), moment.facts, months, moment.known_at, progress)
    return [
        Scenario(r, funds[part(r, FUND_SECTIONS)], intradays[part(r, INTRADAY_SECTIONS)], months) for r in rulebooks
    ]


def _first_month(log: Log, asked: Month, rules: Sequence[Rule]) -> Month:
    """A change from before the study reaches into it through each month's floor."""
    marks = log.index_entries(Search([FundSized.kind, FundAllocated.kind])) or log.index_entries(
        Search([StressRecorded.kind])
    )
    sized = [mark.effective for mark in marks]
    changed = [Month.of(rule.effective) for rule in rules if rule.section in FUND_SECTIONS]
    return min(asked, max(min(changed), Month.of(day_of(min(sized))))) if changed and sized else asked
