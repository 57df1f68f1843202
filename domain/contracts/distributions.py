"""Rule 2803(e) and (o): distributions of cash and other property. Also (d)(2) to (d)(5)."""

from fractions import Fraction

from clearledger.domain.contracts.actions import CorporateAction, per_share
from clearledger.domain.contracts.deliverable import Deliverable, Entitlement
from clearledger.domain.contracts.ruling import Change, StrikeStaysPositive
from clearledger.domain.contracts.terms import Terms
from clearledger.domain.values.money import Money
from clearledger.domain.values.numbers import shown


def by_value(terms: Terms, action: CorporateAction, stays_positive: StrikeStaysPositive) -> Change:
    """Cash, or property at a given value, comes off the strike if it can. Otherwise it joins the deliverable."""
    net = action.net_amount
    basket = terms.deliverable
    held = basket.holding(action.underlying)
    cash = Money(net * held * 100).rounded()
    if action.method == "deliverable":
        why = "by the officer's choice"
    elif not terms.is_plain_lot_of(action.underlying):
        why = "as the class is not a plain lot"
    elif not stays_positive(net):
        why = f"as a {terms.price_name} would not stay above zero"
    elif action.announced_late:
        note = f"Announced on the ex-date, so {cash} sits in the deliverable for that day"
        overnight = (*basket.overnight, (action.action, cash))
        return Change("2803(e)(ii)", note, basket.model_copy(update={"overnight": overnight}), keeps_root=True)
    else:
        note = f"The {terms.price_name} is cut by {per_share(net)}"
        return Change("2803(e)(i)", note, basket, cut=net, keeps_root=True)
    note = f"{held} × {per_share(net)} = {cash} joins the deliverable, {why}"
    return Change("2803(e)(ii)", note, basket.plus_cash(cash))


def reported(terms: Terms, action: CorporateAction) -> Change:
    """Rule 2803(o): a designated future's price is cut by the dividends that its exchange reports."""
    if action.reported_too_late:
        return Change("2803(o)", f"No adjustment: the exchange reported on {action.announced}, after the ex-date")
    cut = action.net_amount * terms.deliverable.holding(action.underlying) / terms.multiplier
    note = f"The settlement price is cut by {per_share(cut)}, as the exchange reported on {action.announced}"
    return Change("2803(o)", note, terms.deliverable, cut=cut, keeps_root=True)


def in_kind(terms: Terms, action: CorporateAction) -> Change:
    """Spin-offs, rights, warrants, and dividends in another security."""
    held = terms.deliverable.holding(action.underlying)
    basket, received = _receive(terms.deliverable, held, action.received, action)
    clause = "2803(d)(5)" if terms.is_future and action.type == "rights" else "2803(e)(ii)"
    return Change(clause, f"{held} {action.underlying} receive {received}", basket)


def undelivered(terms: Terms, action: CorporateAction) -> Change:
    """Rights that will have expired when a future delivers. Their value comes off its price when they do."""
    basket = terms.deliverable
    held = terms.deliverable.holding(action.underlying)
    security, units = action.received[0]
    quantity = held * units
    if action.fractions in ("up", "nearest"):
        quantity = Fraction(action.whole_units(quantity))
    rights = Entitlement(action=action.action, security=security, quantity=quantity)
    with_the_rest, _ = _receive(basket, held, action.received[1:], action)
    note = (
        f"{shown(rights.quantity, 6):f} {security} expire on {action.expires}, too soon to be delivered; "
        "their value will come off the settlement price"
    )
    kept = with_the_rest.model_copy(update={"undelivered": (*basket.undelivered, rights)})
    return Change("2803(d)(5)", note, kept, keeps_root=with_the_rest == basket)


def conversion(terms: Terms, action: CorporateAction) -> Change:
    """Rule 2803(d)(2) and (3): the underlying is replaced by the cash and securities paid for it."""
    held = terms.deliverable.holding(action.underlying)
    basket, received = _receive(terms.deliverable.without(action.underlying), held, action.received, action)
    clause = "2803(d)(3)" if action.security else "2803(d)(2)"
    return Change(clause, f"{held} {action.underlying} become {received}", basket, keeps_root=not action.security)


def _receive(
    basket: Deliverable, held: int, securities: list[tuple[str, Fraction]], action: CorporateAction
) -> tuple[Deliverable, str]:
    """Adds the securities and cash that `held` shares earn. Returns the new basket, and the additions in words."""
    parts = []
    for security, units in securities:
        exact = held * units
        basket = basket.plus(security, action.whole_units(exact))
        if action.pays_cash_in_lieu:
            basket = basket.plus_fraction_of(security, exact, action.action)
        parts.append(f"{shown(exact, 6):f} {security}{action.rounding_text(exact)}")
    if action.amount is not None or action.fee:
        cash = Money(action.net_amount * held * 100)
        basket = basket.plus_cash(cash)
        parts.append(str(cash))
    return basket, " and ".join(parts)
