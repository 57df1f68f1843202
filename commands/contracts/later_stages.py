"""What is settled after an action's ex-date: cash in lieu, cash values, and the expiry of rights."""

from collections.abc import Sequence
from datetime import date
from fractions import Fraction

from clearledger.commands import fields
from clearledger.commands.command import Command, Result
from clearledger.commands.context import Context
from clearledger.commands.contracts.recording import Determination, family_of
from clearledger.domain.access.roles import ADJUSTERS
from clearledger.domain.contracts.events import ContractsDetermined
from clearledger.domain.contracts.ruling import RulingKey, Stage
from clearledger.domain.refusal import Code, Refusal
from clearledger.domain.values.wording import listing


class _LaterStage(Command):
    roles = ADJUSTERS

    action: fields.Id
    """The action's id."""
    reason: fields.Text | None = None
    """Needed to replace an earlier determination of the same thing."""

    def first_determination(self, context: Context) -> ContractsDetermined:
        entry = family_of(context, self.action).standing.get(RulingKey(self.action))
        if entry:
            return entry.event
        cause = f"Rule {self.clause}: {self.action} has not been determined, so it has changed no deliverable."
        raise Refusal(Code.OUT_OF_ORDER, cause, f"Run `clearledger contracts adjust --action {self.action}`.")

    def one_of(self, securities: Sequence[str], named: str | None, what: str) -> str:
        if named in securities or (len(securities) == 1 and not named):
            return named or securities[0]
        if not securities:
            cause = f"Rule {self.clause}: {self.action} left no {what} in a deliverable."
            raise Refusal(Code.NOT_FOUND, cause, "Check the action with `clearledger show notice`.")
        cause = f"Rule {self.clause}: {self.action} left a {what} of {listing(securities)}."
        raise Refusal(Code.BAD_VALUE, cause, f"Give --security {listing(securities, 'or')}.")

    def settle(
        self, context: Context, stage: Stage, effective: date, security: str | None, price: Fraction | None
    ) -> Result:
        family = family_of(context, self.action)
        ruling = family.standing[RulingKey(self.action)].event.ruling
        if effective < ruling.effective:
            cause = f"Rule 2803(g): {effective} is before the ex-date, {ruling.effective}."
            raise Refusal(Code.BAD_VALUE, cause, "Give a date on or after the ex-date.")
        changes = {"stage": stage, "effective": effective, "security": security, "price": price}
        determination = Determination(context, family, ruling.model_copy(update=changes))
        if not determination.asked.outcomes:
            what = security or "cash"
            if stage == "fraction":
                what = f"a fraction of {security}"
            cause = f"Rule {self.clause}: no series live on {effective} holds {what} from {self.action}."
            raise Refusal(Code.NOT_FOUND, cause, "Check the action and the date with `clearledger show terms`.")
        return determination.record(self.reason)


class PriceFraction(_LaterStage):
    """Fix the cash in lieu of the fractional shares that an action left in deliverables."""

    name = "contracts price-fraction"
    clause = "2803(k)"
    example = "--action bx-2015-pjt --price 22.50 --effective 2015-10-08"

    price: fields.Price
    """The price of one whole share, as the depository set it."""
    effective: fields.Date
    """The day from which the deliverable holds the cash."""
    security: fields.Ticker | None = None
    """Which security, if the action left fractions of several."""

    def run(self, context: Context) -> Result:
        security = self.one_of(self.first_determination(context).fractions(), self.security, "fraction")
        return self.settle(context, "fraction", self.effective, security, self.price)


class FixValue(_LaterStage):
    """Put a cash value on property that an action distributed, or make final a cash amount that was an estimate."""

    name = "contracts fix-value"
    clause = "2803(j)"
    example = "--action baba-2024-special --price 0.64 --effective 2024-07-12"

    price: fields.Price
    """The value of one unit of the security; or the final cash per share, after tax and fees."""
    effective: fields.Date
    """The day from which the deliverable holds it."""
    security: fields.Ticker | None = None
    """Which security becomes cash. By default, the action's cash if it had any, or else its one security."""

    def run(self, context: Context) -> Result:
        action = self.first_determination(context).ruling.action
        security = None
        if self.security or action.amount is None:
            security = self.one_of([name for name, _ in action.received], self.security, "holding")
        return self.settle(context, "value", self.effective, security, self.price)


class Expire(_LaterStage):
    """Take expired rights or warrants out of deliverables. Their value comes off the price of futures."""

    name = "contracts expire"
    clause = "2803(d)(5)"
    example = "--action shld1-2014-rights-on-basket --effective 2014-11-10"

    price: fields.Price | None = None
    """The value of one of them. Needed if a future has them."""
    effective: fields.Date | None = None
    """The first day without them. By default, the trading day after the action's `expires`."""

    def run(self, context: Context) -> Result:
        action = self.first_determination(context).ruling.action
        if action.group != "property" or not action.security:
            cause = f"Rule {self.clause}: the {action} distributed nothing that can expire."
            raise Refusal(Code.NOT_FOUND, cause, "Check the action's id.")
        effective = self.effective
        if not effective and action.expires:
            effective = context.facts.trading.shift(action.expires, 1)
        if not effective:
            raise Refusal(Code.BAD_VALUE, f"{self.action} does not say when they expire.", "Give --effective.")
        return self.settle(context, "expiry", effective, action.security, self.price)
