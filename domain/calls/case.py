"""A breach and all that followed from it."""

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
    CollateralLockedUp,
    Party,
    ProtectionRecommended,
)
from clearledger.domain.calls.top_up import amount_to_call, is_below_minimum
from clearledger.domain.events import Entry, Envelope
from clearledger.domain.values.money import Money
from clearledger.domain.values.times import Month, day_of


@dataclass
class Case:
    breach: Entry[BreachRecorded]
    superseded: Entry[BreachSuperseded] | None = None
    declined: Entry[CallDeclined] | None = None
    approval: Entry[CallApproved] | None = None
    call: Entry[CallIssued] | None = None
    payments: list[Entry[CallPaid]] = field(default_factory=list)
    release: Entry[CallReleased] | None = None
    pool: list["Case"] = field(default_factory=list, repr=False, compare=False)
    """The cases whose calls count towards this one's amount, itself among them."""

    @property
    def id(self) -> str:
        return self.breach.event.breach

    @property
    def clause(self) -> str:
        return self.breach.event.clause

    @property
    def decision(self) -> Entry[CaseEvent] | None:
        return self.call or self.declined

    @property
    def is_lock_up(self) -> bool:
        return self.call is not None and isinstance(self.call.event, CollateralLockedUp)

    @property
    def status(self) -> str:
        if self.call:
            return "locked-up" if self.is_lock_up else "called"
        if self.declined:
            return "protective-measures" if isinstance(self.declined.event, ProtectionRecommended) else "declined"
        if self.superseded:
            return "superseded"
        if isinstance(self.breach.event, BreachMonitored):
            return "monitored"
        breach, held = self.breach.event, self._most_held()
        if held and held >= breach.amount:
            return "covered"
        return "below-minimum" if is_below_minimum(amount_to_call(breach.amount, [held]), breach.minimum) else "open"

    @property
    def called(self) -> Money:
        return self.call.event.amount if self.call else Money.ZERO

    @property
    def paid(self) -> Money:
        return Money.total(payment.event.amount for payment in self.payments)

    def stands_at(self, time: datetime) -> bool:
        issued = self.call is not None and self.call.envelope.effective <= time
        return issued and not (self.release and self.release.event.time <= time)

    def held_against(self, party: Party) -> Money:
        """The parts of this call that fall on the party's members. A part follows its member to another group."""
        parts = self.call.event.parts if self.call else {}
        return Money.total(parts[member] for member in party.members if member in parts)

    def standing_in_pool(self, time: datetime) -> list["Case"]:
        party = self.breach.event.party
        return [
            case
            for case in self.pool
            if (case.stands_at(time) or case.counts_after_release) and case.held_against(party)
        ]

    @property
    def counts_after_release(self) -> bool:
        """An account's pool is one day's. A call that ran its course has answered for that day, for good."""
        return bool(self.release and not self.release.event.cancelled and self.breach.event.party.account)

    def was_overdue(self, time: datetime) -> bool:
        """Stays true after a late payment or a release."""
        if not self.call or self.is_lock_up:
            return False
        due = self.call.event.due
        in_time = Money.total(each.event.amount for each in self.payments if each.envelope.effective <= due)
        return time > due and self.stands_at(due) and in_time < self.called

    def call_status(self, time: datetime) -> str:
        if not self.stands_at(time):
            return "released"
        if self.is_lock_up:
            return "locked-up"
        if self.paid >= self.called:
            return "paid"
        return "overdue" if self.was_overdue(time) else "issued"

    def _most_held(self) -> Money:
        # The ordinary release of the calls that covered a breach does not open it again.
        breach = self.breach.event
        calls = [case for case in self.pool if case.call and not case.lapsed_for(breach)]
        later = [case.call.envelope for case in calls if case.call and case.call.position > self.breach.position]
        return max(
            Money.total(
                case.held_against(breach.party) for case in calls if case.counts_after_release or case.stood_at(then)
            )
            for then in (self.breach.envelope, *later)
        )

    def lapsed_for(self, breach: BreachRecorded) -> bool:
        """Whether the call was cancelled, or belonged to the fund of a month before the breach's."""
        if not (self.call and self.release):
            return False
        month = self.call.event.fund_month
        return self.release.event.cancelled or (month is not None and month < Month.of(day_of(breach.time)))

    def stood_at(self, then: Envelope) -> bool:
        """By position as well as time, since several events can share one instant."""
        if not self.call or self.call.position > then.position:
            return False
        return not self.release or self.release.position > then.position or self.release.event.time > then.known


def fold_cases(entries: Iterable[Entry[CaseEvent]]) -> dict[str, Case]:
    cases: dict[str, Case] = {}
    pools: dict[tuple[str, str | None], list[Case]] = {}
    for entry in entries:
        envelope, event = entry.envelope, entry.event
        if isinstance(event, BreachRecorded):
            cases[event.breach] = case = Case(Entry(envelope, event))
            if event.pool:
                case.pool = pools.setdefault((event.pool, event.party.account), [])
                case.pool.append(case)
        elif event.breach in cases:
            _apply(cases[event.breach], entry)
    return cases


def in_time_order(cases: Iterable[Case]) -> list[Case]:
    return sorted(cases, key=lambda case: (case.breach.event.time, case.breach.position))


def _apply(case: Case, entry: Entry[CaseEvent]) -> None:
    match entry.event:
        case BreachSuperseded() as event:
            case.superseded = Entry(entry.envelope, event)
        case CallDeclined() as declined:
            case.declined = Entry(entry.envelope, declined)
        case CallApproved() as approval:
            case.approval = Entry(entry.envelope, approval)
        case CallIssued() as call:
            case.call = Entry(entry.envelope, call)
        case CallPaid() as payment:
            case.payments.append(Entry(entry.envelope, payment))
        case CallReleased() as release:
            case.release = Entry(entry.envelope, release)
