"""Breaches against one account: losses within the day or overnight, and an officer's own finding."""

from typing import Annotated, ClassVar

from clearledger.commands import fields
from clearledger.commands.calls.breaches import replace_breaches
from clearledger.commands.calls.decisions import record_call
from clearledger.commands.command import Command, Result
from clearledger.commands.context import Context
from clearledger.domain.access.roles import FRM, OFFICER
from clearledger.domain.calls.amounts import loss_breach
from clearledger.domain.calls.events import BreachKind, BreachRecorded, Loss, Paragraph, Party
from clearledger.domain.calls.rules import CallsRule
from clearledger.domain.refusal import Code, Refusal
from clearledger.domain.values.money import Money
from clearledger.domain.values.times import day_of
from clearledger.projections.calls.cases import case_of_breach, cases, free_breach_ids
from clearledger.projections.calls.hours import night_pool


class _OnAccount(Command):
    breach_kind: ClassVar[BreachKind]
    letter: ClassVar[str]

    account: fields.Id
    """The account."""

    def breach(self, context: Context, amount: Money) -> BreachRecorded:
        account = context.facts.accounts.on(day_of(context.now)).require(self.account)
        today = day_of(context.now)
        if not context.facts.accounts.open_flags(today, context.facts.members)[account.number]:
            cause = f"Rule {self.clause}: account {self.account} is not open on {today}, or its member has left."
            raise Refusal(Code.UNKNOWN_ACCOUNT, cause, "Check it with `clearledger show accounts`.")
        return BreachRecorded(
            breach=f"{self.letter}-{today:%Y%m%d}-{self.account}",
            party=Party(account=self.account, members=(account.member,)),
            basis=context.log.position,
            rule=context.facts.rules.on(CallsRule, today).version,
            breach_kind=self.breach_kind,
            time=context.now,
            amount=amount,
        )


class _LossTest(_OnAccount):
    roles = FRM

    loss: fields.Amount
    """The unrealised loss, in dollars."""
    risk_charges: fields.Amount
    """The account's total risk charges, in dollars."""
    reason: fields.Text | None = None
    """Anything that the history should say."""

    def test(self, context: Context, loss: Loss, pool: str) -> Result:
        today = day_of(context.now)
        rule = context.facts.rules.on(CallsRule, today)
        amount = loss_breach(loss, rule).amount
        finding = {"loss": loss, "pool": pool, "minimum": rule.minimum_call}
        breach = self.breach(context, amount).model_copy(update=finding)
        own = cases(context.log, subjects=[breach.party.subject], monitored=False)
        earlier = [case for case in own if case.breach.event.pool == pool]
        if not amount:
            rows = replace_breaches(context, earlier, [], self.reason)
            return Result(f"The loss of {self.loss} on account {self.account} is not a breach.", rows)
        rows = replace_breaches(context, earlier, [breach], self.reason)
        return Result(f"The loss of {self.loss} on account {self.account} is a breach.", rows)


class Revaluation(_LossTest):
    """Test an account's unrealised loss today. One above half its risk charges is a breach."""

    name = "call revaluation"
    clause = "609(a)(1), (3)"
    example = "--account M05-M --loss 60000000 --risk-charges 100000000"
    breach_kind = "revaluation"
    letter = "V"

    def run(self, context: Context) -> Result:
        loss = Loss(amount=self.loss, risk_charges=self.risk_charges, member_result=None)
        return self.test(context, loss, f"revaluation on {day_of(context.now)}")


class ExtendedHours(_LossTest):
    """Test an account's loss on new overnight positions.

    One above a quarter of its risk charges is a breach, if the member is also losing overall.
    """

    name = "call extended-hours"
    clause = "609(a)(1), (2)"
    example = "--account M05-F --loss 30000000 --risk-charges 100000000 --member-result=-12000000"
    breach_kind = "extended-hours"
    letter = "E"

    member_result: fields.SignedAmount
    """The whole member's profit, or its loss as a negative amount."""

    def run(self, context: Context) -> Result:
        member = context.facts.accounts.on(day_of(context.now)).require(self.account).member
        if member not in context.facts.elections.on("extended-hours", day_of(context.now)):
            cause = f"Rule {self.clause}: {member} has not elected extended hours, so this call does not apply to it."
            raise Refusal(Code.OUT_OF_ORDER, cause, "Record its election, or use `clearledger call discretionary`.")
        loss = Loss(amount=self.loss, risk_charges=self.risk_charges, member_result=self.member_result)
        return self.test(context, loss, night_pool(context.facts, context.now))


class Discretionary(_OnAccount):
    """Call margin on your own finding under Rule 609(a). The finding and the call are recorded together."""

    name = "call discretionary"
    roles = OFFICER
    clause = "609(a)"
    example = '--account M07-C --paragraph 4 --amount 2000000 --reason "Net capital has fallen sharply"'
    breach_kind = "discretionary"
    letter = "D"

    paragraph: Annotated[Paragraph, *fields.one_of(Paragraph)]
    """What has changed: 1 market prices, 2 positions, 3 the value of collateral, 4 the member's condition."""
    amount: fields.PositiveAmount
    """In dollars."""
    reason: fields.Text
    """The finding."""
    due: fields.Time | None = None
    """When it must be paid. By default, in an hour."""
    release: fields.Date | None = None
    """When it is released. By default, the next settlement day."""

    def run(self, context: Context) -> Result:
        finding = {"paragraph": self.paragraph, "release_on": self.release}
        breach = self.breach(context, self.amount).model_copy(update=finding)
        for case in cases(context.log, subjects=[breach.party.subject], monitored=False):
            same = breach.same_finding(case.breach.event) and case.breach.envelope.reason == self.reason
            if same and case.call and case.call.stands_at(context.now):
                return Result(f"{case.call.issued.event.describe()}.")
        if self.release and self.release < day_of(context.now):
            raise Refusal(Code.BAD_VALUE, f"Rule 609(a): {self.release} has passed.", "Give a later --release.")
        (name,) = free_breach_ids(context.log, [breach.breach])
        context.record(breach.model_copy(update={"breach": name}), reason=self.reason)
        call = record_call(context, case_of_breach(context.log, name), self.due, self.reason)
        return Result(f"{call.describe()}.")
