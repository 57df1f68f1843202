"""Replays the fund for a study: each recorded step in order, and the whole routine in a month that nobody ran."""

from collections.abc import Callable, Iterable, Iterator, Sequence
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
from clearledger.domain.calls.issued import Call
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
from clearledger.domain.refusal import Code, Refusal
from clearledger.domain.values.money import Money
from clearledger.domain.values.times import Month, central, day_of, end_of
from clearledger.projections.calls.cases import cases
from clearledger.projections.calls.findings import call_on
from clearledger.projections.fund.subject import OFFICERS_ENTRIES
from clearledger.projections.log import Log, Search
from clearledger.projections.study.effects import LeftOut

FUND_DECISIONS: tuple[type[Decision], ...] = FundSized, FundAllocated, FundReallocated, SufficiencyTested, ResizeTested
# These are judgments, so a replay keeps each as it was made.
_OFFICERS_ENTRIES = OFFICERS_ENTRIES.events
OWNED = (*FUND_DECISIONS, *_OFFICERS_ENTRIES, *CASE_EVENTS)
# The times of day at which the replay runs the routine, where nobody ran it.
TESTING = time(7)
SIZING = time(8)
AGAIN = "Replayed"
# The order of the work within one business day.
_SIZE, _ALLOCATE, _TEST, _DECIDE, _RESIZE = range(5)


@dataclass(frozen=True)
class ReplayStep:
    order: tuple[date, int]
    """Its business day, and its place within that day's work."""
    time: datetime
    run: Callable[[Context], object]
    failure: tuple[str, Month] | None = None
    """What the study reports as left out, if the step is refused."""


@dataclass
class FundRun:
    real: Log
    scratch: Scratch
    first: Month
    last: Month
    left_out: LeftOut = field(default_factory=dict)
    unseen: set[str] = field(default_factory=set)
    """The breaches that the replay's routine called, with no officer's decision on record."""

    def __post_init__(self) -> None:
        recorded = [
            case for case in cases(self.real, monitored=False) if case.breach.event.breach_kind == "sufficiency"
        ]
        self._recorded = {case.id: case for case in recorded}
        self._unpaid: dict[str, datetime] = {}
        self._sized_by_people = {entry.event.month for entry in self.real.select(FundSized)}

    def run(self) -> "FundRun":
        for step in self._steps():
            self._pay_routine_calls(self.scratch.context(step.time).now)
            try:
                step.run(self.scratch.context(step.time))
            except Refusal as refusal:
                cause = self.scratch.cause_of(refusal)
                if step.failure:
                    self.left_out[step.failure] = cause
                elif refusal.code == Code.FORMULA_FAILED:
                    self.left_out["increases", Month.of(step.order[0])] = cause
            else:
                if step.failure in self.left_out:
                    del self.left_out[step.failure]
        return self

    def _steps(self) -> list[ReplayStep]:
        steps: list[ReplayStep] = []
        needed = 0
        for entry, when in self._as_people_worked():
            order = self._order_of(entry.event)
            if not steps and (order is None or order[0] < self.first.first_day):
                self.scratch.keep(entry)
                continue
            # An officer's entry has no business day of its own, so it goes with the step before it.
            order = order or steps[-1].order
            steps += self._recorded_steps(entry, order, when)
            # Work on another month counts too, if people did it in the midst of these.
            if order[0] <= self.last.last_day:
                needed = len(steps)
        del steps[needed:]
        taken = {step.order for step in steps}
        for routine in self._routine():
            if routine.order not in taken:
                later = (index for index, step in enumerate(steps) if step.order > routine.order)
                steps.insert(next(later, len(steps)), routine)
        return steps

    def _as_people_worked(self) -> list[tuple[Entry[Event], datetime]]:
        """The recorded entries in order, each with its time. A call issued again takes the void one's place."""
        case_events = self.real.search(Search(subjects=([subject("breach", name) for name in self._recorded],)))
        in_place_of = {case.call.position: case.calls[0].issued for case in self._recorded.values() if case.call}
        placed = []
        for entry in (*self.real.select(*FUND_DECISIONS, *_OFFICERS_ENTRIES), *case_events):
            place = in_place_of.get(entry.position, entry)
            if isinstance(entry.event, OWNED):
                placed.append((place.position, entry, place.envelope.known))
        return [(entry, when) for _, entry, when in sorted(placed, key=lambda each: each[0])]

    def _order_of(self, event: Event) -> tuple[date, int] | None:
        match event:
            case SufficiencyTested():
                return event.date, _TEST
            case CaseEvent():
                return day_of(self._recorded[event.breach].breach.event.time), _DECIDE
            case ResizeTested():
                return max(event.date, event.month.first_day), _RESIZE
            case FundSized():
                return event.month.first_day, _SIZE
            case FundReallocated():
                return event.month.first_day, _DECIDE
            case FundAllocated():
                return event.month.first_day, _ALLOCATE
        return None

    def _recorded_steps(self, entry: Entry[Event], order: tuple[date, int], when: datetime) -> Iterator[ReplayStep]:
        event = entry.event
        match event:
            case FundSized():
                yield self._size(event.month, event.given, when)
            case FundAllocated():
                yield self._allocate(event.month, when)
            case SufficiencyTested():
                yield self._test(event.date, when)
            case ResizeTested():
                yield replace(self._resize(event.date, when, entry.envelope.reason), order=order)
            case CallIssued() | CallDeclined():
                yield ReplayStep(order, when, partial(self._repeat_decision, event))
            case CallPaid():
                yield ReplayStep(order, when, partial(self._repeat_payment, event))
            case CallReleased():
                yield ReplayStep(order, when, partial(self._repeat_release, event))
            case _ if isinstance(event, _OFFICERS_ENTRIES):
                yield ReplayStep(order, when, partial(_repeat_officers_entry, event, entry.envelope.reason))

    def _routine(self) -> Iterator[ReplayStep]:
        trading = self.scratch.facts.trading
        month = self.first
        while month <= self.last:
            when = central(trading.first_of(month), SIZING)
            yield self._size(month, None, when)
            yield self._allocate(month, when)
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
        return ReplayStep((month.first_day, _SIZE), when, command.run, ("fund", month))

    def _allocate(self, month: Month, when: datetime) -> ReplayStep:
        command = Allocate(month=month, reason=AGAIN)
        return ReplayStep((month.first_day, _ALLOCATE), when, command.run, ("contributions", month))

    def _resize(self, day: date, when: datetime, reason: str | None) -> ReplayStep:
        return ReplayStep((day, _RESIZE), when, Resize(date=day, reason=reason).run)

    def _test(self, day: date, when: datetime) -> ReplayStep:
        def test(context: Context) -> None:
            for row in SufficiencyTest(date=day, reason=AGAIN).run(context).rows:
                if row["status"] != "open" or Month.of(day) in self._sized_by_people:
                    continue
                case = self._open_case(context, day, row["group"])
                if case:
                    self._unpaid[case.id] = self._call(context, case, CallIssued).due
                    self.unseen.add(case.id)

        return ReplayStep((day, _TEST), when, test, ("sufficiency calls", Month.of(day)))

    def _open_case(self, context: Context, day: date, group: str | None) -> Case | None:
        for case in reversed(cases(context.log)):
            if _day_and_group(case) == (day, group) and case.status == "open":
                return case
        return None

    def _call(self, context: Context, case: Case, kind: type[CallIssued]) -> CallIssued:
        call = call_on(context.facts, case, context.now).decision
        if call.amount > Money.ZERO:
            context.record(kind(**vars(call)))
        return call

    def _repeat_decision(self, event: CallIssued | CallDeclined, context: Context) -> None:
        """Applies a recorded decision to the replay's breach for the same group and day."""
        day, group = _day_and_group(self._recorded[event.breach])
        case = self._open_case(context, day, group)
        if not case and isinstance(event, CallIssued):
            short = [each for each in _replayed_cases(context, day, group) if each.under_called_by(context.now)]
            case = short[-1] if short else None
        if not case:
            return
        if isinstance(event, CallIssued):
            self._call(context, case, type(event))
        else:
            context.record(event.model_copy(update={"breach": case.id}))

    def _repeat_payment(self, event: CallPaid, context: Context) -> None:
        """Pays the replay's calls for that group and day in the proportion in which the recorded ones were paid."""
        day, group = _day_and_group(self._recorded[event.breach])
        recorded = _live_calls(case for case in self._recorded.values() if _day_and_group(case) == (day, group))
        recorded = [call for call in recorded if call.issued.envelope.known <= context.now] or recorded
        payments = [each for call in recorded for each in call.payments if each.envelope.known <= context.now]
        paid = Money.total(each.event.amount for each in payments)
        replayed = _live_calls(_replayed_cases(context, day, group))
        if not recorded or not replayed:
            return
        called = Money.total(call.amount for call in replayed)
        owed = paid_share(called, paid, Money.total(call.amount for call in recorded)).rounded()
        owed -= Money.total(call.paid for call in replayed)
        for call in replayed:
            amount = min(owed, call.amount - call.paid)
            if amount > Money.ZERO:
                context.record(event.model_copy(update=_of_call(call) | {"amount": amount, "paid_at": None}))
                owed -= amount

    def _repeat_release(self, event: CallReleased, context: Context) -> None:
        """Releases or cancels the replay's latest call for that group and day, unless a sizing has released it."""
        day, group = _day_and_group(self._recorded[event.breach])
        standing = [call for call in _live_calls(_replayed_cases(context, day, group)) if not call.release]
        recorded = _live_calls(case for case in self._recorded.values() if _day_and_group(case) == (day, group))
        own = [call for call in recorded if call.release and call.release.event == event]
        if not standing or not own:
            return
        # The recorded call's place among those that stood with it picks the replay's.
        earlier = [call for call in recorded if call.position < own[0].position and call.stands_at(event.time)]
        if len(earlier) < len(standing):
            context.record(event.model_copy(update=_of_call(standing[len(earlier)])))

    def _pay_routine_calls(self, now: datetime) -> None:
        """A call that the routine made is assumed to be paid in full when it falls due."""
        due = [name for name, when in self._unpaid.items() if when <= now]
        for name in due:
            del self._unpaid[name]
            (case,) = cases(self.scratch.log, subjects=[subject("breach", name)])
            call = case.call
            if call and not call.payments:
                paid = CallPaid(breach=case.id, party=case.breach.event.party, amount=call.amount, reference=None)
                self.scratch.context(call.issued.event.due).record(paid)


def _replayed_cases(context: Context, day: date, group: str | None) -> list[Case]:
    return [case for case in cases(context.log, monitored=False) if _day_and_group(case) == (day, group)]


def _live_calls(of_cases: Iterable[Case]) -> list[Call]:
    return [call for case in of_cases for call in case.calls if not call.void]


def _of_call(call: Call) -> dict[str, object]:
    return {"breach": call.issued.event.breach, "number": call.issued.event.number}


def _day_and_group(case: Case) -> tuple[date, str | None]:
    return day_of(case.breach.event.time), case.breach.event.party.group


def _repeat_officers_entry(event: Event, reason: str | None, context: Context) -> None:
    context.record(event, reason=reason)
    if not isinstance(event, SharesHeld):
        with suppress(Refusal):
            reallocate(context, AGAIN)


def run_fund(job: ReplayJob, rulebooks: Sequence[AddedRules]) -> list[FundRun]:
    log = job.moment.log
    first = _first_month(log, job.months[0], job.first_changed)
    runs = []
    for done, rules in enumerate(rulebooks):
        job.progress("Running the fund under each rule", done, len(rulebooks))
        runs.append(FundRun(log, job.scratch(rules, OWNED), first, job.months[-1]).run())
    return runs


def _first_month(log: Log, asked: Month, first_changed: Month | None) -> Month:
    """Returns the month to start from. An earlier change matters, as each month's size sets the next floor."""
    decided = log.index_entries(Search([FundSized.kind, FundAllocated.kind]))
    history = decided or log.index_entries(Search([StressRecorded.kind]))
    if not first_changed or not history:
        return asked
    first_held = Month.of(day_of(min(each.effective for each in history)))
    return min(asked, max(first_changed, first_held))
