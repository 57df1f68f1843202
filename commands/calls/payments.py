"""Payment of a call."""

from clearledger.commands import fields
from clearledger.commands.command import RECORD_KEEPERS, Command, Result
from clearledger.commands.context import Context
from clearledger.domain.calls.events import CallPaid, call_id
from clearledger.domain.refusal import Code, Refusal
from clearledger.projections.calls.cases import case_of_call


class Pay(Command):
    """Record a payment on a call, in part or in full."""

    name = "call pay"
    roles = RECORD_KEEPERS
    clause = "609"
    example = "--call C-R-20300118-G1 --amount 250000000 --reference WIRE-0001"

    call: fields.Id
    """The call's id."""
    amount: fields.PositiveAmount | None = None
    """In dollars. By default, all that is owed."""
    reference: fields.Id | None = None
    """The bank's reference. With it a part payment is safe to repeat; without it, a repeat is another payment."""

    @property
    def safe_to_repeat(self) -> bool:
        return self.amount is None or self.reference is not None

    def run(self, context: Context) -> Result:
        case = case_of_call(context.log, self.call)
        owed = case.called - case.paid
        name = call_id(case.id)
        if case.is_lock_up:
            cause = f"Rule {case.clause}: {name} locks up collateral already held, so nothing is owed on it."
            raise Refusal(Code.OVERPAYMENT, cause, "Check the call with `clearledger show calls`.")
        for payment in case.payments:
            if not self.reference or payment.event.reference != self.reference:
                continue
            if self.amount in (None, payment.event.amount):
                return Result(f"{payment.event.describe()}.")
            cause = f"Reference {self.reference} is on record for {payment.event.amount}, not {self.amount}."
            raise Refusal(Code.CONTRADICTION, cause, "Check the amount, or give this payment its own reference.")
        if not owed and not self.reference and self.amount in (None, case.payments[-1].event.amount):
            return Result(f"{name} is paid in full.")
        if not case.stands_at(context.now):
            cause = f"Rule {case.clause}: {name} has been released, so nothing is owed on it."
            raise Refusal(Code.OUT_OF_ORDER, cause, "Check the call with `clearledger show calls`.")
        if not owed:
            cause = f"Rule {case.clause}: {name} is paid in full."
            raise Refusal(Code.OVERPAYMENT, cause, "Check the call with `clearledger show calls`.")
        amount = self.amount or owed
        if amount > owed:
            cause = f"Rule {case.clause}: {owed} is owed on {name}, and the payment is more."
            raise Refusal(Code.OVERPAYMENT, cause, "Leave out --amount to pay what is owed.")
        paid = CallPaid(breach=case.id, party=case.breach.event.party, amount=amount, reference=self.reference)
        context.record(paid)
        if amount < owed:
            return Result(f"{paid.describe()}; {owed - amount} is still owed.")
        return Result(f"{paid.describe()}.")
