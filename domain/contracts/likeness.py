"""Whether two classes have the same terms, so that they can trade under one root."""

from typing import NamedTuple

from clearledger.domain.contracts.deliverable import Deliverable, Entitlement
from clearledger.domain.contracts.terms import Terms
from clearledger.domain.values.money import Money
from clearledger.domain.values.numbers import shown


class Difference(NamedTuple):
    term: str
    first: str
    second: str


def differing_terms(first: Terms, second: Terms) -> list[Difference]:
    """The terms in which two classes differ. Their roots, and how each came by its terms, do not count."""
    theirs = _terms(second)
    return [
        Difference(name, text, theirs[name][1])
        for name, (value, text) in _terms(first).items()
        if value != theirs[name][0]
    ]


def _terms(terms: Terms) -> dict[str, tuple[object, str]]:
    """Each term as it is compared, and in words."""
    basket = terms.deliverable
    final = "not fixed" if terms.final_price is None else f"{shown(terms.final_price):f}"
    return {
        "kind": (terms.kind, terms.kind),
        "multiplier": (terms.multiplier, f"{shown(terms.multiplier):f}"),
        "deliverable": (_contents(basket), _contents_text(basket)),
        "underlying": (terms.interest, terms.interest or "its deliverable"),
        "settlement": (terms.cash_settled, "cash" if terms.cash_settled else "physical"),
        "designation under Rule 2803(o)": (terms.designated, "yes" if terms.designated else "no"),
        "final price": (terms.final_price, final),
    }


def _contents(basket: Deliverable) -> object:
    """Cash in lieu that has been priced is cash like any other."""
    cash = basket.cash + Money.total(each.amount for each in basket.in_lieu if each.amount is not None)
    awaited = sorted((each.action, each.ticker, each.quantity) for each in _awaited(basket))
    return sorted(basket.shares), cash, awaited, sorted(basket.overnight)


def _contents_text(basket: Deliverable) -> str:
    awaited = [f"{shown(each.quantity, 6):f} {each.ticker} from {each.action}" for each in _awaited(basket)]
    awaited += [f"{cash} from {action}" for action, cash in basket.overnight]
    if not awaited:
        return str(basket)
    return f"{basket} (still to be settled: {', '.join(awaited)})"


def _awaited(basket: Deliverable) -> list[Entitlement]:
    return [each for each in (*basket.in_lieu, *basket.undelivered) if each.amount is None]
