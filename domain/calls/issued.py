"""One call, with its payments and its release."""

from dataclasses import dataclass, field
from datetime import datetime

from clearledger.domain.calls.events import (
    BreachRecorded,
    CallIssued,
    CallPaid,
    CallReleased,
    CollateralLockedUp,
    Party,
)
from clearledger.domain.events import Entry, Envelope, Event
from clearledger.domain.repairs.events import EntryRetracted
from clearledger.domain.values.money import Money
from clearledger.domain.values.times import Month, day_of


@dataclass
class Call:
    issued: Entry[CallIssued]
    breach: BreachRecorded
    payments: list[Entry[CallPaid]] = field(default_factory=list)
    release: Entry[CallReleased] | None = None
    void: Entry[EntryRetracted] | None = None
    later_retracted: set[int] = field(default_factory=set)
    """The positions of the payments that were retracted after the time asked about."""

    @property
    def id(self) -> str:
        return self.issued.event.call

    @property
    def position(self) -> int:
        return self.issued.position

    @property
    def amount(self) -> Money:
        return self.issued.event.amount

    @property
    def paid(self) -> Money:
        return Money.total(payment.event.amount for payment in self.payments)

    @property
    def paid_at(self) -> datetime | None:
        """When the last payment arrived."""
        return max((payment.envelope.effective for payment in self.payments), default=None)

    @property
    def is_lock_up(self) -> bool:
        return isinstance(self.issued.event, CollateralLockedUp)

    @property
    def withdrawal(self) -> Entry[Event] | None:
        """The retraction or cancellation that ended it before its time."""
        if self.release and self.release.event.cancelled and not self.void:
            return self.release
        return self.void

    @property
    def counts_after_release(self) -> bool:
        """A call on an account still counts towards that day's breaches once released, unless it was withdrawn."""
        return bool(self.release and not self.withdrawal and self.breach.party.account)

    def stands_at(self, time: datetime) -> bool:
        released = self.release is not None and self.release.event.time <= time
        return self.issued.envelope.effective <= time and not released and not self.void

    def stood_at(self, then: Envelope) -> bool:
        """Whether the call stood when that event was recorded. Positions count, since events can share one instant."""
        if self.position > then.position:
            return False
        if not self.release:
            return True
        return self.release.position > then.position or self.release.event.time > then.known

    def held_against(self, party: Party) -> Money:
        """The parts of this call that fall on the party. A part follows its member, and a call its account."""
        if party.account and party.account == self.breach.party.account:
            return self.amount
        parts = self.issued.event.parts
        return Money.total(parts[member] for member in (*party.members, *party.former) if member in parts)

    def lapsed_for(self, breach: BreachRecorded) -> bool:
        """Whether the call was withdrawn, or belonged to the fund of a month before the breach's."""
        if self.withdrawal:
            return True
        month = self.issued.event.fund_month
        return self.release is not None and month is not None and month < Month.of(day_of(breach.time))

    def was_overdue(self, time: datetime) -> bool:
        """Whether the call had missed its due time by then. This stays true after a late payment or a release."""
        due = self.issued.event.due
        if self.is_lock_up or time <= due or not self.stands_at(due):
            return False
        true_payments = [each for each in self.payments if each.position not in self.later_retracted]
        in_time = Money.total(each.event.amount for each in true_payments if each.envelope.effective <= due)
        return in_time < self.amount

    def status(self, time: datetime) -> str:
        if self.void:
            return "void"
        if not self.stands_at(time):
            return "released"
        if self.is_lock_up:
            return "locked-up"
        if self.paid >= self.amount:
            return "paid"
        return "overdue" if self.was_overdue(time) else "issued"
