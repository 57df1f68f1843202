"""The fund's months run again: each recorded step in its turn, and the whole routine in a month that nobody ran."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from datetime import date, datetime, time
from functools import partial

from clearledger.commands.command import Command
from clearledger.commands.context import Context
from clearledger.commands.fund.monthly import Allocate, Size
from clearledger.commands.fund.reallocation import reallocate
from clearledger.commands.fund.resize import Resize
from clearledger.commands.fund.sufficiency import SufficiencyTest
from clearledger.commands.replay.declaration import AddedRules, ReplayJob
from clearledger.commands.replay.scratch import Scratch
from clearledger.domain.calls.case import Case
from clearledger.domain.calls.events import (
    CASE_EVENTS,
    CallDeclined,
    CallIssued,
    CallPaid,
    CallReleased,
    CaseEvent,
    SufficiencyTested,
)
from clearledger.domain.calls.top_up import paid_share
from clearledger.domain.events import Decision, Entry, Event, subject
from clearledger.domain.fund.allocation_events import (
    FundAllocated,
    FundReallocated,
    SharesHeld,
)
from clearledger.domain.fund.size_events import (
    FundSized,
    ResizeTested,
)
from clearledger.domain.fund.stress import StressRecorded
from clearledger.domain.refusal import Refusal
from clearledger.domain.rule import Rule
from clearledger.domain.values.money import Money
from clearledger.domain.values.times import Month, central, day_of, end_of, start_of
from clearledger.projections.calls.cases import cases, cases_at
from clearledger.projections.calls.findings import call_on
from clearledger.projections.fund.subject import OFFICERS_ENTRIES
from clearledger.projections.log import Log, Search
from clearledger.projections.study.effects import LeftOut

FUND_DECISIONS: tuple[type[Decision], ...] = FundSized, FundAllocated, FundReallocated, SufficiencyTested, ResizeTested
# These are judgments, so a replay keeps each as it was made.
_OFFICERS_ENTRIES = OFFICERS_ENTRIES.events
OWNED = (*FUND_DECISIONS, *_OFFICERS_ENTRIES, *CASE_EVENTS)
# When the routine is taken to run, where nobody ran it.
TESTING, SIZING = time(7), time(8)
AGAIN = "Replayed"


@dataclass(frozen=True)
class ReplayStep:
    about: tuple[date, int]
    """Its business day, and its place within that day's work."""
    time: datetime
    take: Callable[[Context], object]
    failure: tuple[str, Month] | None = None
    """What is left out, if it is refused."""


@dataclass
class FundRun:
    real: Log
    scratch: Scratch
    first: Month
    last: Month
    left_out: LeftOut = field(default_factory=dict)
    unseen: set[str] = field(default_factory=set)
    """The breaches that were called here by the routine."""

    def __post_init__(self) -> None:
        recorded = [
            case for case in cases(self.real, monitored=False) if case.breach.event.breach_kind == "sufficiency"
        ]
        self._recorded = {case.id: case for case in recorded}
        self._sized_by_people = {entry.event.month for entry in self.real.select(FundSized)}

    def run(self) -> "FundRun":
        for step in self._steps():
            self._pay_unseen(self.scratch.context(step.time).now)
            try:
                step.take(self.scratch.context(step.time))
            except Refusal as refusal:
                if step.failure:
                    self.left_out[step.failure] = refusal.cause
            else:
                if step.failure in self.left_out:
                    del self.left_out[step.failure]
        return self

    def _steps(self) -> list[ReplayStep]:
        case_events = self.real.search(Search(subjects=([subject("breach", name) for name in self._recorded],)))
        entries = sorted(
            (*self.real.select(*FUND_DECISIONS, *_OFFICERS_ENTRIES), *case_events), key=lambda entry: entry.position
        )
        steps: list[ReplayStep] = []
        for entry in entries:
            about = self._about(entry.event)
            if (about and about[0] < self.first.first_day) or not (about or steps):
                self.scratch.keep(entry)
            elif not about or about[0] <= self.last.last_day:
                steps += self._recorded_steps(entry, about or steps[-1].about)
        taken = {step.about for step in steps}
        for routine in self._routine():
            if routine.about not in taken:
                later = (at for at, step in enumerate(steps) if step.about > routine.about)
                steps.insert(next(later, len(steps)), routine)
        return steps

    def _about(self, event: Event) -> tuple[date, int] | None:
        match event:
            case SufficiencyTested():
                return event.date, 2
            case CaseEvent():
                return day_of(self._recorded[event.breach].breach.event.time), 3
            case ResizeTested():
                return max(event.date, event.month.first_day), 4
            case FundSized() | FundAllocated() | FundReallocated():
                return event.month.first_day, {FundSized: 0, FundAllocated: 1}.get(type(event), 3)
        return None

    def _recorded_steps(self, entry: Entry[Event], about: tuple[date, int]) -> Iterator[ReplayStep]:
        event, when = entry.event, entry.envelope.known
        match event:
            case FundSized():
                yield self._size(event.month, event.given, when)
            case FundAllocated():
                yield self._allocate(event.month, when)
            case SufficiencyTested():
                yield self._test(event.date, when)
            case ResizeTested():
                yield replace(self._resize(event.date, when, entry.envelope.reason), about=about)
            case CallIssued() | CallDeclined() | CallPaid() | CallReleased():
                yield ReplayStep(about, when, partial(self._decide, event))
            case _ if isinstance(event, _OFFICERS_ENTRIES):
                yield ReplayStep(about, when, partial(_judge, event, entry.envelope.reason))

    def _routine(self) -> Iterator[ReplayStep]:
        trading, month = self.scratch.facts.trading, self.first
        while month <= self.last:
            when = central(trading.first_of(month), SIZING)
            yield from (self._size(month, None, when), self._allocate(month, when))
            search = Search(
                [StressRecorded.kind],
                ([subject("stress", "sufficiency")],),
                effective_since=month.start,
                effective_until=end_of(month.last_day),
            )
            for day in sorted({day_of(mark.effective) for mark in self.real.index_entries(search)}):
                when = central(trading.shift(day, 1), TESTING)
                yield self._test(day, when)
                # Where people ran the month, only their own steps move the fund.
                if not self._sized_by_people & {month, Month.of(day_of(when))}:
                    yield self._resize(day, when, None)
            month += 1

    def _size(self, month: Month, given: Money | None, when: datetime) -> ReplayStep:
        command: Command = Size(month=month, amount=given, reason=AGAIN)
        return ReplayStep((month.first_day, 0), when, command.run, ("fund", month))

    def _allocate(self, month: Month, when: datetime) -> ReplayStep:
        return ReplayStep((month.first_day, 1), when, Allocate(month=month, reason=AGAIN).run, ("contributions", month))

    def _resize(self, day: date, when: datetime, reason: str | None) -> ReplayStep:
        return ReplayStep((day, 4), when, Resize(date=day, reason=reason).run)

    def _test(self, day: date, when: datetime) -> ReplayStep:
        def test(context: Context) -> None:
            for row in SufficiencyTest(date=day, reason=AGAIN).run(context).rows:
                routine = row["status"] == "open" and Month.of(day) not in self._sized_by_people
                if routine and (case := self._open(context, day, row["group"])):
                    self._call(context, case, CallIssued)
                    self.unseen.add(case.id)

        return ReplayStep((day, 2), when, test, ("sufficiency calls", Month.of(day)))

    def _open(self, context: Context, day: date, group: str | None) -> Case | None:
        found = [case for case in cases(context.log) if _party_day(case) == (day, group) and case.status == "open"]
        return found[-1] if found else None

    def _call(self, context: Context, case: Case, kind: type[CallIssued]) -> None:
        if (call := call_on(context.facts, case, context.now).decision).amount > Money.ZERO:
            context.record(kind(**vars(call)))

    def _decide(self, event: CaseEvent, context: Context) -> None:
        """What was done about a breach on record is done about the same group's breach of that day."""
        recorded = self._recorded[event.breach]
        day, group = _party_day(recorded)
        if isinstance(event, CallIssued | CallDeclined):
            if case := self._open(context, day, group):
                if isinstance(event, CallIssued):
                    self._call(context, case, type(event))
                else:
                    context.record(event.model_copy(update={"breach": case.id}))
            return
        called = [
            c for c in cases_at(context.log, "sufficiency", [start_of(day)]) if c.call and _party_day(c)[1] == group
        ]
        for case in called[-1:]:
            if isinstance(event, CallPaid):
                paid = Money.total(
                    each.event.amount for each in recorded.payments if each.envelope.known <= context.now
                )
                owed = paid_share(case.called, paid, recorded.called).rounded() - case.paid
                if owed:
                    context.record(event.model_copy(update={"breach": case.id, "amount": owed}))
            elif isinstance(event, CallReleased) and event.cancelled:
                context.record(event.model_copy(update={"breach": case.id}))

    def _pay_unseen(self, now: datetime) -> None:
        for case in cases(self.scratch.log) if self.unseen else ():
            if case.id in self.unseen and case.call and not case.payments and case.call.event.due <= now:
                paid = CallPaid(breach=case.id, party=case.breach.event.party, amount=case.called, reference=None)
                self.scratch.context(case.call.event.due).record(paid)


def _party_day(case: Case) -> tuple[date, str | None]:
    return day_of(case.breach.event.time), case.breach.event.party.group


def _judge(event: Event, reason: str | None, context: Context) -> None:
    context.record(event, reason=reason)
    if not isinstance(event, SharesHeld):
        with suppress(Refusal):
            reallocate(context, AGAIN)


def run_fund(job: ReplayJob, rulebooks: Sequence[AddedRules]) -> list[FundRun]:
    log = job.moment.log
    first = _first_month(log, job.months[0], [rule for rules in rulebooks for rule in rules])
    runs = []
    for done, rules in enumerate(rulebooks):
        job.progress("Running the fund under each rule", done, len(rulebooks))
        runs.append(FundRun(log, job.scratch(rules, OWNED), first, job.months[-1]).run())
    return runs


def _first_month(log: Log, asked: Month, rules: Sequence[Rule]) -> Month:
    """A change from before the study reaches into it through each month's floor."""
    decided = log.index_entries(Search([FundSized.kind, FundAllocated.kind]))
    history = decided or log.index_entries(Search([StressRecorded.kind]))
    if not rules or not history:
        return asked
    first_changed = Month.of(min(rule.effective for rule in rules))
    first_held = Month.of(day_of(min(each.effective for each in history)))
    return min(asked, max(first_changed, first_held))
