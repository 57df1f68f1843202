"""Rule 2803(d)(1): splits, reverse splits and stock dividends."""

from fractions import Fraction
from math import floor

from clearledger.domain.contracts.actions import per_share
from clearledger.domain.contracts.ruling import Change, Ruling
from clearledger.domain.contracts.terms import Terms
from clearledger.domain.values.money import Money
from clearledger.domain.values.numbers import shown


def split(terms: Terms, ruling: Ruling) -> Change:
    action = ruling.action
    security = action.underlying
    ratio = action.ratio
    held = terms.deliverable.holding(security)
    exact = held * ratio
    basket = terms.deliverable.exchanged(security, security, floor(exact))
    becomes = f"{held} {security} become {shown(exact, 6):f} {action.new_symbol or security}"
    if ratio < 1:
        basket = terms.deliverable.exchanged(security, security, action.whole_units(exact))
        becomes += action.rounding_text(exact)
        if action.pays_cash_in_lieu:
            basket = basket.plus_fraction_of(action.new_symbol or security, exact, action.action)
        if action.fee:
            fee = Money(action.fee * held * 100)
            basket = basket.plus_cash(-fee)
            becomes += f", less a fee of {fee}"
        return Change("2803(d)(1)(iii)", f"{becomes}; {terms.price_name} and multiplier stay", basket)
    if not terms.is_plain_lot_of(security):
        note = f"Not a plain lot, so only its component changes: {becomes}, rounded down"
        return Change("2803(d)(1), (h)(3)", note, basket, keeps_root=ratio == 1)
    if ratio.denominator == 1:
        return _whole_split(terms, int(ratio))
    note = f"{becomes}, rounded down; the {terms.price_name} is divided by {shown(ratio, 6):f}"
    clause = "2803(d)(1)(ii)"
    scale = 1 / ratio
    cut = Fraction(0)
    price = ruling.choices.share_price
    if price and exact != floor(exact):
        # (price − new strike) × whole shares = (price − divided strike) × exact shares.
        exact_per_whole = exact / floor(exact)
        clause = f"{clause}, (h)(4)"
        scale = scale * exact_per_whole
        cut = price * (exact_per_whole - 1)
        note += f", then moved to make good the lost fraction at a share price of {per_share(price)}"
    return Change(clause, note, basket, multiplier=Fraction(floor(exact)), scale=scale, cut=cut)


def _whole_split(terms: Terms, ratio: int) -> Change:
    basket = terms.deliverable
    rights = tuple(each.model_copy(update={"quantity": each.quantity / ratio}) for each in basket.undelivered)
    overnight = tuple((action, (amount / ratio).rounded()) for action, amount in basket.overnight)
    return Change(
        "2803(d)(1)(i)",
        f"Each contract becomes {ratio}, and the {terms.price_name} is divided by {ratio}",
        basket.model_copy(update={"overnight": overnight, "undelivered": rights}),
        contracts=ratio,
        scale=Fraction(1, ratio),
        keeps_root=True,
    )
