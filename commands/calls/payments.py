"""Payment of a call."""

from datetime import datetime

from clearledger.commands import fields
from clearledger.commands.command import Command, Result
from clearledger.commands.context import Context
from clearledger.domain.access.roles import RECORD_KEEPERS
from clearledger.domain.calls.events import CallPaid
from clearledger.domain.calls.issued import Call
from clearledger.domain.events import Entry
from clearledger.domain.refusal import Code, Refusal
from clearledger.domain.values.times import clock_text
from clearledger.projections.calls.cases import call_named


class Pay(Command):
    """Record a payment on a call, in part or in full. One that arrives after its call was released is recorded too."""

    name = "call pay"
    roles = RECORD_KEEPERS
    clause = "609"
    is_urgent = True
    example = "--call C-R-20300118-G1 --amount 250000000 --reference WIRE-0001"

    call: fields.Id
    """The call's id."""
    amount: fields.PositiveAmount | None = None
    """In dollars. By default, all that is owed."""
    reference: fields.Id | None = None
    """The bank's reference. With it a part payment is safe to repeat; without it, a repeat is another payment."""

    paid_at: fields.Time | None = None
    """When the money arrived, if that was before now. Lateness goes by this time."""

    @property
    def safe_to_repeat(self) -> bool:
        return self.amount is None or self.reference is not None

    def run(self, context: Context) -> Result:
        call = call_named(context.log, self.call)
        _require_payable(call)
        repeated = self._repeated(call)
        if repeated:
            return repeated
        owed = call.amount - call.paid
        amount = self.amount or owed
        if not owed:
            cause = f"Rule {call.breach.clause}: {call.id} is paid in full."
            raise Refusal(Code.OVERPAYMENT, cause, "Check the call with `clearledger show calls`.")
        if amount > owed:
            cause = f"Rule {call.breach.clause}: {owed} is owed on {call.id}, and the payment is more."
            raise Refusal(Code.OVERPAYMENT, cause, "Leave out --amount to pay what is owed.")
        self._require_possible_time(call, context.now)
        issued = call.issued.event
        paid = CallPaid(
            breach=issued.breach,
            party=issued.party,
            number=issued.number,
            amount=amount,
            reference=self.reference,
            paid_at=self.paid_at,
        )
        context.record(paid)
        if not call.stands_at(context.now):
            context.notes.append(f"{call.id} had been released. The payment is recorded, and it stays released.")
        if amount < owed:
            return Result(f"{paid.describe()}; {owed - amount} is still owed.")
        return Result(f"{paid.describe()}.")

    def _repeated(self, call: Call) -> Result | None:
        """The answer to a payment that is on record already."""
        for payment in call.payments:
            if self.reference and payment.event.reference == self.reference:
                self._require_same(payment)
                return Result(f"{payment.event.describe()}.")
        if call.paid == call.amount and not self.reference and self.amount in (None, call.payments[-1].event.amount):
            self._require_same(call.payments[-1])
            return Result(f"{call.id} is paid in full.")
        return None

    def _require_same(self, payment: Entry[CallPaid]) -> None:
        retract = f"If that is wrong, run `clearledger retract --position {payment.position}` first."
        if self.amount not in (None, payment.event.amount):
            cause = f"Reference {self.reference} is on record for {payment.event.amount}, not {self.amount}."
            raise Refusal(Code.CONTRADICTION, cause, f"Give another payment its own reference. {retract}")
        if self.paid_at not in (None, payment.envelope.effective):
            cause = f"That payment is on record as made at {clock_text(payment.envelope.effective)}."
            raise Refusal(Code.CONTRADICTION, cause, retract)

    def _require_possible_time(self, call: Call, now: datetime) -> None:
        issued = call.issued.envelope.effective
        if self.paid_at and not issued <= self.paid_at <= now:
            cause = f"{call.id} was issued at {clock_text(issued)}, and it is now {clock_text(now)}."
            raise Refusal(Code.BAD_TIME, cause, "Give a --paid-at between those times.")


def _require_payable(call: Call) -> None:
    fix = "Check the call with `clearledger show calls`."
    if call.void:
        raise Refusal(
            Code.OUT_OF_ORDER, f"Rule {call.breach.clause}: {call.id} is void, so nothing is owed on it.", fix
        )
    if call.is_lock_up:
        cause = f"Rule {call.breach.clause}: {call.id} locks up collateral already held, so nothing is owed on it."
        raise Refusal(Code.OVERPAYMENT, cause, fix)
