"""Rules 2801(b), 2803(f) and 2803(n): an officer's own terms, in place of the general rule."""

from collections.abc import Sequence
from fractions import Fraction

from clearledger.domain.contracts.actions import CorporateAction, per_share
from clearledger.domain.contracts.ruling import FACTORS, Change, OwnTerms
from clearledger.domain.contracts.terms import Series, Terms
from clearledger.domain.refusal import Code, Refusal
from clearledger.domain.values.numbers import shown
from clearledger.domain.values.wording import listing

# No paragraph gives terms for these, so an officer must.
UNPROVIDED = ("other", "currency-alteration")


def exception_for(series: Series, exceptions: Sequence[OwnTerms]) -> OwnTerms | None:
    """The narrowest that covers it: one that names the series, then its class, then every class."""
    for name in (series.symbol, series.terms.root):
        if named := [each for each in exceptions if name in each.scope]:
            return named[-1]
    return next((each for each in exceptions if not each.scope), None)


def own_change(terms: Terms, own: OwnTerms, action: CorporateAction) -> Change:
    if terms.interest:
        clause = "2805(a)" if terms.kind.startswith("currency") else "2804(a)"
    else:
        clause = "2803(f)" if action.type in UNPROVIDED else "2803(n)"
    why = f"{own.reason} (weighing {listing(FACTORS[factor] for factor in own.factors)})"
    if not (changes := _changes(terms, own)):
        return Change(f"{clause}; 2801(b)", f"No adjustment, by the officer's determination: {why}")
    if (own.deliverable and terms.interest) or (own.underlying and not terms.interest):
        needed = "--underlying" if terms.interest else "--deliverable"
        cause = f"Rule {clause}: {terms.root} is a class of {terms.kind}s, whose underlying is changed with {needed}."
        raise Refusal(Code.IMPOSSIBLE_TERMS, cause, "Use that option, or name other classes with --only.")
    basket = terms.deliverable
    if own.deliverable:
        basket = basket.model_copy(update={"shares": own.deliverable.shares, "cash": own.deliverable.cash})
    return Change(
        f"{clause}; 2801(b)",
        f"The officer's own terms: {listing(changes)}. {why}",
        basket,
        multiplier=own.multiplier,
        contracts=own.contracts or 1,
        scale=1 / (own.divisor or Fraction(1)),
        cut=own.cut or Fraction(0),
        keeps_root=basket == terms.deliverable and own.multiplier in (None, terms.multiplier),
        root=own.root,
        interest=own.underlying,
        ends=own.expiration,
    )


def _changes(terms: Terms, own: OwnTerms) -> list[str]:
    changes = (
        own.deliverable and f"a deliverable of {own.deliverable}",
        own.underlying and f"{own.underlying} as the underlying",
        own.multiplier and f"a multiplier of {shown(own.multiplier):f}",
        own.contracts and f"{own.contracts} contracts for each",
        own.divisor and f"the {terms.price_name} divided by {shown(own.divisor):f}",
        own.cut and f"the {terms.price_name} cut by {per_share(own.cut)}",
        own.expiration and f"no series outliving {own.expiration}",
        own.root and f"the root {own.root}",
    )
    return [each for each in changes if isinstance(each, str)]


def needs_own_terms(action: CorporateAction) -> Refusal:
    return Refusal(
        Code.NEEDS_DETERMINATION,
        f"Rule {action.kind.clause} leaves the terms after {action.kind.about} to an officer.",
        f"Give them with `clearledger contracts except --action {action.action} ...`, or there say --unadjusted.",
    )
