"""Rules 2801(b), 2803(f) and 2803(n): an officer's own terms, in place of the general rule."""

from collections.abc import Iterator, Sequence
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
    """The narrowest exception that covers the series: one naming it, else its class, else every class."""
    for name in (series.symbol, series.terms.root):
        if named := [each for each in exceptions if name in each.scope]:
            return named[-1]
    return next((each for each in exceptions if not each.scope), None)


def own_change(terms: Terms, own: OwnTerms, action: CorporateAction) -> Change:
    """The change that an officer's exception makes to one class."""
    if terms.interest:
        clause = f"{terms.rule}(a)"
    elif action.type in UNPROVIDED:
        clause = "2803(f)"
    else:
        clause = "2803(n)"
    why = f"{own.reason} (weighing {listing(FACTORS[factor] for factor in own.factors)})"
    if not _gives_terms(own):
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
        f"The officer's own terms: {listing(_described(terms, own))}. {why}",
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


def _gives_terms(own: OwnTerms) -> bool:
    return any(
        (own.deliverable, own.underlying, own.multiplier, own.contracts, own.divisor, own.cut, own.expiration, own.root)
    )


def _described(terms: Terms, own: OwnTerms) -> Iterator[str]:
    if own.deliverable:
        yield f"a deliverable of {own.deliverable}"
    if own.underlying:
        yield f"{own.underlying} as the underlying"
    if own.multiplier:
        yield f"a multiplier of {shown(own.multiplier):f}"
    if own.contracts:
        yield f"{own.contracts} contracts for each"
    if own.divisor:
        yield f"the {terms.price_name} divided by {shown(own.divisor):f}"
    if own.cut:
        yield f"the {terms.price_name} cut by {per_share(own.cut)}"
    if own.expiration:
        yield f"no series outliving {own.expiration}"
    if own.root:
        yield f"the root {own.root}"


def needs_own_terms(action: CorporateAction) -> Refusal:
    return Refusal(
        Code.NEEDS_DETERMINATION,
        f"Rule {action.kind.clause} leaves the terms after {action.kind.about} to an officer.",
        f"Give them with `clearledger contracts except --action {action.action} ...`, or there say --unadjusted.",
    )
