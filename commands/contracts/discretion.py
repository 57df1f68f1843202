"""Exceptions: an officer's own terms for some or all of what an action reaches."""

from clearledger.commands import fields
from clearledger.commands.command import Command, Result
from clearledger.commands.context import Context
from clearledger.commands.contracts.recording import Determination, family_of
from clearledger.domain.access.roles import ADJUSTERS
from clearledger.domain.contracts.ruling import OwnTerms
from clearledger.domain.refusal import Code, Refusal, suggestion
from clearledger.domain.values.wording import listing
from clearledger.projections.contracts.chain import first_ruling
from clearledger.projections.contracts.family import adjusted

_TERMS = OwnTerms.model_fields.keys() - {"scope", "factors", "reason"}


class Except(Command):
    """Determine an action on your own terms: an exception to the general rule, or an event that no rule provides for.

    Terms that you do not give stay as they were. Classes that you do not name follow the general rule.
    """

    name = "contracts except"
    roles = ADJUSTERS
    clause = "2803(f) and (n)"
    example = (
        '--action qqq-2023-special --only 2QQQ --deliverable "100 QQQ + 21.58 USD" --factors fairness '
        '--reason "Its holders asked to keep their strikes" --dry-run'
    )

    action: fields.Id
    """The action's id."""
    factors: fields.Factors
    """The factors of 2801(b) that you weighed."""
    reason: fields.Text
    """Why the general rule does not serve."""
    only: fields.Symbols | None = None
    """Roots or option symbols, as they stood before the action. By default, every class that it reaches."""
    unadjusted: bool = False
    """Make no adjustment."""
    deliverable: fields.Basket | None = None
    """The new shares and cash. Cash in lieu from earlier actions stays beside them."""
    underlying: fields.Ticker | None = None
    """The new index or currency, for a class that settles on one."""
    multiplier: fields.PositiveFactor | None = None
    """The new multiplier."""
    contracts: fields.Count | None = None
    """How many contracts each one becomes."""
    divisor: fields.PositiveFactor | None = None
    """What strikes or settlement prices are divided by."""
    cut: fields.Price | None = None
    """What is then taken off them."""
    expiration: fields.Date | None = None
    """The latest that a series may now expire."""
    root: fields.Root | None = None
    """The new root."""

    def run(self, context: Context) -> Result:
        given = {name: getattr(self, name) for name in _TERMS if getattr(self, name)}
        if bool(given) == self.unadjusted:
            cause = "An exception either gives terms, or says that there is no adjustment."
            raise Refusal(Code.BAD_VALUE, cause, "Give terms such as --deliverable, or else --unadjusted.")
        family = family_of(context, self.action)
        ruling = first_ruling(family, self.action, context.log.position)
        if ruling.announcement.is_consolidation:
            cause = f"{self.action} is a consolidation, which changes no terms, so it can have no exception."
            raise Refusal(Code.IMPOSSIBLE_TERMS, cause, "To undo it, use `clearledger contracts cancel`.")
        if self.expiration and self.expiration < ruling.effective:
            cause = f"Rule 2803(g): {self.expiration} is before the ex-date, {ruling.effective}."
            raise Refusal(Code.IMPOSSIBLE_TERMS, cause, "Give a date on or after it.")
        own = OwnTerms(scope=self.only or (), factors=self.factors, reason=self.reason, **given)
        exceptions = ruling.exceptions
        if own not in exceptions:
            kept = [each for each in exceptions if each.scope != own.scope]
            exceptions = (*kept, own)
        determination = Determination(context, family, ruling.model_copy(update={"exceptions": exceptions}))
        self._require_scope(determination)
        return determination.record(self.reason)

    def _require_scope(self, determination: Determination) -> None:
        ruling = determination.ruling
        family = determination.family
        earlier = [e.event for e in family.standing.values() if e.event.ruling.order < ruling.order]
        reached = {outcome.before for outcome in determination.asked.outcomes}
        book = adjusted(family.as_listed(), earlier).values()
        series = [each for each in book if each.is_outstanding_on(ruling.effective) and each.terms in reached]
        names = {name for each in series for name in (each.symbol, each.terms.root)}
        for name in self.only or ():
            if name not in names:
                cause = f"{self.action} reaches no series or class that was {name} before its ex-date."
                raise Refusal(
                    Code.NOT_FOUND, cause + suggestion(name, names), "Check it with `clearledger show terms`."
                )
        named = {each.terms for each in series if not self.only or {each.symbol, each.terms.root} & set(self.only)}
        if (self.deliverable or self.multiplier) and len({(t.deliverable, t.multiplier) for t in named}) > 1:
            cause = (
                f"Rule 2803(m): {listing(sorted({t.root for t in named}))} differ, so one set of terms cannot be fair."
            )
            raise Refusal(Code.IMPOSSIBLE_TERMS, cause, "Give each its own terms, naming it with --only.")


class WithdrawException(Command):
    """Withdraw an action's exceptions, so that the general rule applies again."""

    name = "contracts withdraw-exception"
    roles = ADJUSTERS
    clause = "2803(n)"
    example = '--action qqq-2023-special --reason "The request was withdrawn"'

    action: fields.Id
    """The action's id."""
    reason: fields.Text
    """Why."""
    only: fields.Symbols | None = None
    """Only the exception that was given with this same list."""

    def run(self, context: Context) -> Result:
        family = family_of(context, self.action)
        ruling = first_ruling(family, self.action, context.log.position)
        kept = tuple(each for each in ruling.exceptions if self.only and each.scope != self.only)
        if kept == ruling.exceptions:
            return Result(f"{self.action} has no such exception.")
        return Determination(context, family, ruling.model_copy(update={"exceptions": kept})).record(self.reason)
