"""A breach and all that followed from it."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import datetime

from clearledger.domain.calls.events import (
    BreachMonitored,
    BreachRecorded,
    BreachSuperseded,
    CallApproved,
    CallDeclined,
    CallIssued,
    CallPaid,
    CallReleased,
    CaseEvent,
    ProtectionRecommended,
)
from clearledger.domain.calls.issued import Call
from clearledger.domain.calls.top_up import amount_to_call, is_below_minimum
from clearledger.domain.events import Entry
from clearledger.domain.repairs.events import EntryRetracted
from clearledger.domain.repairs.retractions import Retracted
from clearledger.domain.values.money import Money


@dataclass
class Case:
    breach: Entry[BreachRecorded]
    superseded: Entry[BreachSuperseded] | None = None
    declined: Entry[CallDeclined] | None = None
    approval: Entry[CallApproved] | None = None
    void: Entry[EntryRetracted] | None = None
    calls: list[Call] = field(default_factory=list)
    """Every call that has been issued on it, void ones too."""
    pool: list["Case"] = field(default_factory=list, repr=False, compare=False)
    """The cases whose calls count towards this one's amount, itself among them."""

    @property
    def id(self) -> str:
        return self.breach.event.breach

    @property
    def clause(self) -> str:
        return self.breach.event.clause

    @property
    def call(self) -> Call | None:
        """The call that decided it: the first that is not void."""
        return next((call for call in self.calls if not call.void), None)

    @property
    def decision(self) -> Entry[CaseEvent] | None:
        return self.call.issued if self.call else self.declined

    @property
    def status(self) -> str:
        if self.void:
            return "void"
        if self.call:
            return "locked-up" if self.call.is_lock_up else "called"
        if self.declined:
            return "protective-measures" if isinstance(self.declined.event, ProtectionRecommended) else "declined"
        if self.superseded:
            return "superseded"
        if isinstance(self.breach.event, BreachMonitored):
            return "monitored"
        breach = self.breach.event
        held = self._most_held()
        if held and held >= breach.amount:
            return "covered"
        if is_below_minimum(amount_to_call(breach.amount, [held]), breach.minimum):
            return "below-minimum"
        return "open"

    def standing_in_pool(self, time: datetime) -> list[Call]:
        """The calls that count towards this breach at the time."""
        return [call for call in self._pooled_calls() if call.stands_at(time) or call.counts_after_release]

    def under_called_by(self, time: datetime) -> Money:
        """What is missing because a call was retracted or cancelled after this breach's own, which still stands."""
        own = next((call for call in self.calls if call.stands_at(time)), None)
        if not own or self.superseded:
            return Money.ZERO
        withdrawals = [call.withdrawal for call in self._pooled_calls()]
        if not any(each and each.position > own.position for each in withdrawals):
            return Money.ZERO
        breach = self.breach.event
        held = (call.held_against(breach.party) for call in self.standing_in_pool(time))
        return max(Money.ZERO, amount_to_call(breach.amount, held))

    def _pooled_calls(self) -> list[Call]:
        party = self.breach.event.party
        return [call for case in self.pool for call in case.calls if call.held_against(party)]

    def _most_held(self) -> Money:
        """The most that the pool's calls have held against the party since the breach was first tested for.

        Taking the most means that the ordinary release of the calls that covered a breach does not open it again.
        """
        breach = self.breach.event
        calls = [call for call in self._pooled_calls() if not call.lapsed_for(breach)]
        found = self.breach.envelope
        points = [found]
        if breach.first_tested:
            place = breach.first_tested
            found = found.model_copy(update={"position": place.position, "known": place.time})
            points.append(found)
        points += [call.issued.envelope for call in calls if call.position > found.position]
        totals = []
        for point in points:
            standing = [call for call in calls if call.counts_after_release or call.stood_at(point)]
            totals.append(Money.total(call.held_against(breach.party) for call in standing))
        return max(totals)


def fold_cases(
    entries: Iterable[Entry[CaseEvent]], retracted: Iterable[Retracted[CaseEvent]] = (), until: datetime | None = None
) -> dict[str, Case]:
    """What was retracted only after `until` is folded as it then stood, so that calls stay on their past days."""
    folder = _Folder()
    everything = list(entries)
    for each in retracted:
        everything.append(each.entry)
        if until is not None and until < each.time:
            folder.later_retracted.add(each.entry.position)
        else:
            folder.void[each.entry.position] = each.by
    for entry in sorted(everything, key=lambda each: each.position):
        folder.add(entry)
    return folder.cases


def in_time_order(cases: Iterable[Case]) -> list[Case]:
    return sorted(cases, key=lambda case: (case.breach.event.time, case.breach.position))


class _Folder:
    def __init__(self) -> None:
        self.cases: dict[str, Case] = {}
        self.void: dict[int, Entry[EntryRetracted]] = {}
        self.later_retracted: set[int] = set()
        self._pools: dict[tuple[str, str | None], list[Case]] = defaultdict(list)
        self._calls: dict[tuple[str, int], Call] = {}

    def add(self, entry: Entry[CaseEvent]) -> None:
        event = entry.event
        void = self.void.get(entry.position)
        if isinstance(event, BreachRecorded):
            case = self.cases[event.breach] = Case(Entry(entry.envelope, event), void=void)
            if event.pool:
                case.pool = self._pools[event.pool, event.party.account]
            case.pool.append(case)
        elif event.breach not in self.cases:
            return
        elif isinstance(event, CallIssued):
            case = self.cases[event.breach]
            call = Call(
                Entry(entry.envelope, event), case.breach.event, void=void, later_retracted=self.later_retracted
            )
            self._calls[event.breach, event.number] = call
            case.calls.append(call)
        elif not void:
            self._add_step(self.cases[event.breach], entry)

    def _add_step(self, case: Case, entry: Entry[CaseEvent]) -> None:
        match entry.event:
            case BreachSuperseded() as event:
                case.superseded = Entry(entry.envelope, event)
            case CallDeclined() as declined:
                case.declined = Entry(entry.envelope, declined)
            case CallApproved() as approval:
                case.approval = Entry(entry.envelope, approval)
            case CallPaid() as payment if (case.id, payment.number) in self._calls:
                self._calls[case.id, payment.number].payments.append(Entry(entry.envelope, payment))
            case CallReleased() as release if (case.id, release.number) in self._calls:
                self._calls[case.id, release.number].release = Entry(entry.envelope, release)
