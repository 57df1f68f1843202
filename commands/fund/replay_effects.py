"""What a proposal does to the fund's size, to contributions, and to sufficiency calls."""

from collections import defaultdict
from collections.abc import Collection, Iterator

from clearledger.commands.calls.replay import key_of, total_called
from clearledger.commands.fund.replay import FUND_DECISIONS, FundRun, run_fund
from clearledger.commands.replay.declaration import Replay, ReplayJob
from clearledger.domain.calls.case import Case
from clearledger.domain.calls.top_up import amount_to_call
from clearledger.domain.fund.allocation_events import Period
from clearledger.domain.fund.rules import AllocationRule, ResizingRule, SizingRule
from clearledger.domain.fund.size import FundSize
from clearledger.domain.fund.size_events import FundSized, fund_stream
from clearledger.domain.values.money import Money
from clearledger.domain.values.times import Month, end_of
from clearledger.projections.calls.cases import cases
from clearledger.projections.calls.findings import call_on
from clearledger.projections.document import Table
from clearledger.projections.facts import Facts
from clearledger.projections.fund.allocation import allocation_of
from clearledger.projections.fund.daily import totals_on
from clearledger.projections.fund.size import size_of
from clearledger.projections.log import Log
from clearledger.projections.schema import MONTH, TEXT, Schema
from clearledger.projections.study.effects import (
    CLOSING,
    PAIR,
    Amounts,
    CallKey,
    Calls,
    Effects,
    LeftOut,
    RecordFigure,
    pair,
    paired,
)
from clearledger.projections.view import Row

FUND_COLUMNS = Schema.of(month=MONTH, **PAIR, baseline_bound_by=TEXT, proposed_bound_by=TEXT, **CLOSING)
CONTRIBUTION_COLUMNS = Schema.of(month=MONTH, member=TEXT, **PAIR, **CLOSING)


def size_in(log: Log, month: Month) -> FundSize | None:
    return size_of(log, month, "1001") if log.latest(FundSized, stream=fund_stream(month)) else None


def periods_in(log: Log, month: Month) -> tuple[Period, Period] | None:
    """The contributions as the month opened, and as it closed."""
    opening = allocation_of(log, month, month.start)
    size = size_in(log, month)
    if not (opening and size):
        return None
    # In a ledger that was not backfilled, a past month's resize is dated by when it was decided.
    end = max([end_of(month.last_day), *(test.envelope.effective for test in size.resizes())])
    closing = allocation_of(log, month, end) or opening
    return opening.event.period_at(month.start), closing.event.period_at(end)


class _Outcome:
    """What one run left in the study's months."""

    def __init__(self, run: FundRun, months: list[Month]) -> None:
        self.sizes: dict[Month, FundSize] = {}
        self.periods: dict[Month, tuple[Period, Period]] = {}
        self.call_parts: dict[Month, dict[str, Money]] = defaultdict(dict)
        for case in cases(run.scratch.log):
            parts = self.call_parts[key_of(case).month]
            for call in case.calls:
                for member, part in call.issued.event.parts.items():
                    parts[member] = parts.get(member, Money.ZERO) + part
        for month in months:
            size = size_in(run.scratch.log, month)
            periods = periods_in(run.scratch.log, month)
            if size:
                self.sizes[month] = size
            if periods:
                self.periods[month] = periods

    def size(self, month: Month, closing: bool) -> Money:
        size = self.sizes[month]
        return size.closing().amount if closing else size.sized.event.size

    def temporary(self, month: Month, closing: bool) -> Money:
        time = end_of(month.last_day) if closing else month.start
        return Money.total(each.made.event.amount for each in self.sizes[month].temporary_at(time))


def _sufficiency_calls(run: FundRun, months: list[Month]) -> Calls:
    log = run.scratch.log
    found: Calls = {}
    potential: dict[tuple[Month, str], list[Money]] = defaultdict(list)
    for case in cases(log):
        key = key_of(case)
        if key.month not in months or case.status in ("covered", "superseded"):
            continue
        if case.call:
            earlier, status = found.get(key, (Money.ZERO, "declined"))
            total = total_called(case) + (Money.ZERO if status == "declined" else earlier)
            found[key] = total, "potential" if case.id in run.unseen else "called"
            continue
        amount = _call_when_found(log, case)
        if not case.declined:
            # Of a group's breaches left open the largest would stand, never the sum.
            standing = potential[key.month, key.party]
            amount = amount_to_call(amount, standing)
            standing.append(max(Money.ZERO, amount))
        if amount > Money.ZERO:
            found[key] = amount, "declined" if case.declined else "potential"
    return found


def _call_when_found(log: Log, case: Case) -> Money:
    facts = Facts(log.at(case.breach.position))
    then = next(each for each in cases(facts.log) if each.id == case.id)
    return call_on(facts, then, case.breach.envelope.known).decision.amount


class FundEffects(Effects):
    def __init__(self, job: ReplayJob, baseline: FundRun, proposed: FundRun) -> None:
        self._job = job
        self._baseline = baseline
        self._proposed = proposed
        self._old = _Outcome(baseline, job.months)
        self._new = _Outcome(proposed, job.months)

    def amounts(self, closing: bool) -> dict[str, Amounts]:
        sizes = self._sizes(closing)
        sides = self._old, self._new
        return {
            "fund": sizes,
            "temporary": {
                month: {"fund": (sides[0].temporary(month, closing), sides[1].temporary(month, closing))}
                for month in sizes
            },
            "contributions": self._contributions(closing),
            "call parts": {month: paired(*(each.call_parts[month] for each in sides)) for month in sizes},
        }

    def _sizes(self, closing: bool) -> Amounts:
        months = [month for month in self._old.sizes if month in self._new.sizes]
        return {month: {"fund": (self._old.size(month, closing), self._new.size(month, closing))} for month in months}

    def _contributions(self, closing: bool) -> Amounts:
        found: Amounts = {}
        for month, periods in self._old.periods.items():
            if month in self._new.periods:
                old = periods[closing].contributions
                new = self._new.periods[month][closing].contributions
                found[month] = paired(old, new)
        return found

    def calls(self) -> tuple[Calls, Calls]:
        return _sufficiency_calls(self._baseline, self._job.months), _sufficiency_calls(
            self._proposed, self._job.months
        )

    def can_compare(self, call: CallKey) -> bool:
        if call.kind != "sufficiency":
            return True
        if (call.month in self._old.sizes) != (call.month in self._new.sizes):
            return False
        return not any(("sufficiency calls", call.month) in left_out for left_out in self.left_out())

    def margins(self) -> dict[str, Money]:
        trading = self._job.moment.facts.trading
        days = trading.between(self._job.months[0].first_day, self._job.months[-1].last_day)
        facts = self._baseline.scratch.facts
        totals = [totals_on(facts, day) for day in days]
        margins = [each.column("margin") for each in totals if each and each.column("margin")]
        members = {member for day in margins for member in day}
        return {member: Money(sum(day.get(member, 0) for day in margins)) / len(margins) for member in members}

    def left_out(self) -> tuple[LeftOut, LeftOut]:
        return self._baseline.left_out, self._proposed.left_out

    def measures_moved_by(self, section: str) -> Collection[str]:
        if section in (SizingRule.section, ResizingRule.section):
            return ["fund", "contributions"]
        return ["contributions"] if section == AllocationRule.section else []

    def tables(self, calls: tuple[Calls, Calls]) -> dict[str, Table]:
        sizes = "Each month's size. Closing sizes count the 90% test."
        contributions = "As each month opened, and as it closed."
        return {
            "fund": Table(FUND_COLUMNS, list(self._size_rows()), sizes, detail=True),
            "contributions": Table(CONTRIBUTION_COLUMNS, list(self._contribution_rows()), contributions, detail=True),
        }

    def _size_rows(self) -> Iterator[Row]:
        for month, amounts in self._sizes(closing=False).items():
            row = {"month": str(month), **pair(*amounts["fund"])}
            for name, outcome in (("baseline", self._old), ("proposed", self._new)):
                row[f"{name}_bound_by"] = outcome.sizes[month].sized.event.bound_by
                row[f"{name}_closing"] = outcome.size(month, closing=True).dollars
            yield row

    def _contribution_rows(self) -> Iterator[Row]:
        closing = self._contributions(closing=True)
        for month, members in self._contributions(closing=False).items():
            for member, amounts in members.items():
                old, new = closing[month].get(member, (Money.ZERO, Money.ZERO))
                row = {"month": str(month), "member": member, **pair(*amounts)}
                yield row | {"baseline_closing": old.dollars, "proposed_closing": new.dollars}

    def beside_record(self, month: Month, calls: Calls) -> Iterator[RecordFigure]:
        yield from self._size_beside_record(month)
        old = _opening_contributions(periods_in(self._job.moment.log, month))
        new = _opening_contributions(self._old.periods.get(month))
        if old and new:
            for member in sorted({*old, *new}):
                yield RecordFigure("contribution", member, old.get(member), new.get(member))
        else:
            yield RecordFigure("contributions", "all members", _total(old), _total(new))

    def _size_beside_record(self, month: Month) -> Iterator[RecordFigure]:
        recorded = size_in(self._job.moment.log, month)
        replayed = self._old.sizes.get(month)
        old = recorded.sized.event.size if recorded else None
        new = replayed.sized.event.size if replayed else None
        yield RecordFigure("size", "fund", old, new)
        if recorded and replayed:
            yield RecordFigure("increase under 1001(c)", "fund", recorded.resized_by(), replayed.resized_by())


def _opening_contributions(periods: tuple[Period, Period] | None) -> dict[str, Money]:
    return periods[0].contributions if periods else {}


def _total(contributions: dict[str, Money]) -> Money | None:
    return Money.total(contributions.values()) if contributions else None


FUND_REPLAY = Replay(
    sections=("calendar", "sizing", "resizing", "allocation", "calls"),
    decisions=FUND_DECISIONS,
    run=run_fund,
    compare=FundEffects,
    tables={"fund": FUND_COLUMNS, "contributions": CONTRIBUTION_COLUMNS},
)
