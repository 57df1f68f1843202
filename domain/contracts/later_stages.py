"""What an action does after its ex-date: Rule 2803(d)(5), (j) and (k), and the second step of a late dividend."""

from fractions import Fraction

from clearledger.domain.contracts.actions import per_share
from clearledger.domain.contracts.events import ClassOutcome
from clearledger.domain.contracts.ruling import Change, Ruling, StrikeStaysPositive
from clearledger.domain.contracts.terms import Terms
from clearledger.domain.refusal import Code, Refusal
from clearledger.domain.values.money import Money
from clearledger.domain.values.numbers import shown


def next_day(terms: Terms, ruling: Ruling, stays_positive: StrikeStaysPositive) -> Change | None:
    """The second step for a distribution announced on its ex-date."""
    action = ruling.action
    overnight = dict(terms.deliverable.overnight)
    cash = overnight.pop(action.action, None)
    if cash is None:
        return None
    basket = terms.deliverable.model_copy(update={"overnight": tuple(overnight.items())})
    cut = Fraction(cash.cents, 100) / terms.multiplier
    if Money(action.net_amount * terms.multiplier * 100).rounded() == cash:
        # Nothing else happened on the ex-date, so the amount is still known at full precision.
        cut = action.net_amount
    if not stays_positive(cut):
        note = f"{cash} stays in the deliverable, as a {terms.price_name} would not stay above zero"
        return Change("2803(e)(ii)", note, basket.plus_cash(cash))
    note = f"{cash} leaves the deliverable, and the {terms.price_name} is cut by {per_share(cut)}"
    return Change("2803(e)(i)", note, basket, cut=cut, keeps_root=True)


def cash_in_lieu(terms: Terms, ruling: Ruling) -> Change | None:
    """Rule 2803(h)(4) and (k): prices the fraction of one security that the action left."""
    fractions = list(terms.deliverable.in_lieu)
    priced = []
    price = ruling.price or Fraction(0)
    for index, each in enumerate(fractions):
        if each.action == ruling.key.action and each.security == ruling.security:
            amount = Money(each.quantity * price * 100).rounded()
            fractions[index] = each.model_copy(update={"amount": amount})
            priced.append(fractions[index])
    if not priced:
        return None
    notes = [
        f"{shown(each.quantity, 6):f} {each.security} × {per_share(price)} = {each.amount} in lieu" for each in priced
    ]
    basket = terms.deliverable.model_copy(update={"in_lieu": tuple(fractions)})
    return Change("2803(h)(4), (k)", "; ".join(notes), basket, keeps_root=True)


def cash_value(terms: Terms, ruling: Ruling, origin: ClassOutcome | None) -> Change | None:
    """Rule 2803(j): fixes the cash value of what the action gave this class.

    `origin` is what the ex-date did to the class. One that it did not adjust, such as a class listed on the
    distributed property itself, is left alone.
    """
    if origin is None or origin.after is None:
        return None
    before = origin.before.deliverable
    after = origin.after.deliverable
    basket = terms.deliverable
    price = ruling.price or Fraction(0)
    if security := ruling.security:
        given = after.holding(security) - before.holding(security)
        if given <= 0:
            return None
        # Later actions may have changed the holding, so value the proportion of it that this action gave.
        held = basket.holding(security) * given // after.holding(security)
        if not held:
            return None
        cash = Money(held * price * 100).rounded()
        note = f"{held} {security} are valued at {per_share(price)}, and become {cash}"
        return Change("2803(j)", note, basket.plus(security, -held).plus_cash(cash), keeps_root=True)
    estimate = after.cash - before.cash
    if not estimate:
        return None
    held = before.holding(ruling.action.underlying)
    cash = Money(held * price * 100).rounded()
    note = f"The estimate of {estimate} becomes {held} × {per_share(price)} = {cash}"
    return Change("2803(j)", note, basket.plus_cash(cash - estimate), keeps_root=True)


def expiry(terms: Terms, ruling: Ruling) -> Change | None:
    """Expired rights leave every basket. A future could not have used them, so their value comes off its price."""
    basket = terms.deliverable
    security = ruling.security or ""
    kept = tuple(each for each in basket.undelivered if each.action != ruling.key.action)
    expired = [each for each in basket.undelivered if each.action == ruling.key.action]
    units = basket.holding(security) + sum(each.quantity for each in expired)
    if not units or terms.is_plain_lot_of(security):
        return None
    basket = basket.without(security).model_copy(update={"undelivered": kept})
    note = f"{shown(units, 6):f} {security} have expired"
    if not terms.is_future:
        return Change("2803(f)", f"{note}, and leave the deliverable", basket, keeps_root=True)
    if ruling.price is None:
        raise Refusal(
            Code.NEEDS_DETERMINATION,
            f"Rule 2803(d)(5): the price of {terms.root} must reflect the value of {security}, and none is given.",
            "Give --price: the value of one of them, which may be 0.",
        )
    cut = units * ruling.price / terms.multiplier
    note += f"; at {per_share(ruling.price)} each, the settlement price is cut by {per_share(cut)}"
    return Change("2803(d)(5)", note, basket, cut=cut, keeps_root=True)
