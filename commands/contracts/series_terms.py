"""What one row of a series file says: the terms of its class, and its expiration."""

from datetime import date
from fractions import Fraction

from clearledger.commands.imports.loading import Record
from clearledger.domain.contracts.deliverable import Deliverable
from clearledger.domain.contracts.roots import Root
from clearledger.domain.contracts.symbols import OptionSymbol, parse_symbol
from clearledger.domain.contracts.terms import STANDARD_UNIT, STOCK_KINDS, Terms

_STOCK_ONLY = ("deliverable", "listed_unit", "designated")


def class_terms(root: str, given: Record) -> Terms:
    """Raises ValueError with the column and its problem."""
    kind = given["kind"] or "option"
    underlying = given["underlying"]
    multiplier = given["multiplier"]
    stock = kind in STOCK_KINDS
    if not (multiplier or stock or kind.endswith("index-option")):
        raise ValueError("multiplier", f"is needed for a {kind}")
    multiplier = multiplier or Fraction(STANDARD_UNIT)
    if not stock:
        for name in _STOCK_ONLY:
            if given[name]:
                raise ValueError(name, f"has no meaning for a {kind}")
        shared = {"deliverable": Deliverable(), "listed_unit": 0, "cash_settled": kind != "futures-option"}
        final = given.get("final_settlement_price") if "settles_on" in given else None
        final_price = None if final is None else Fraction(final)
        return Terms(
            kind=kind, root=root, multiplier=multiplier, interest=underlying, final_price=final_price, **shared
        )
    if multiplier % 1:
        raise ValueError("multiplier", "must be a whole number for a stock contract")
    inapplicable = "designated" if kind == "option" else "cash_settled"
    if given[inapplicable]:
        raise ValueError(inapplicable, f"has no meaning for a stock {kind}")
    basket = given["deliverable"] or Deliverable(shares=((underlying, int(multiplier)),))
    flags = {name: bool(given[name]) for name in ("cash_settled", "designated")}
    terms = Terms(
        kind=kind, root=root, multiplier=multiplier, deliverable=basket, listed_unit=basket.holding(underlying), **flags
    )
    # A class that is adjusted already was first listed on a standard lot, unless the file says otherwise.
    unit = terms.listed_unit if Root.of(terms).is_standard else STANDARD_UNIT
    return terms.model_copy(update={"listed_unit": given["listed_unit"] or unit})


def expiration_of(given: Record) -> date:
    """Raises ValueError with the column and its problem."""
    symbol = parse_symbol(given["symbol"])
    expiration = given.get("expiration")
    future = (given.get("kind") or "").endswith("future")
    if isinstance(symbol, OptionSymbol):
        if future:
            raise ValueError("symbol", "is an option's symbol, but a future is listed by its root")
        if expiration not in (None, symbol.expiration):
            raise ValueError("expiration", f"{expiration} differs from the symbol's, {symbol.expiration}")
        if not symbol.strike:
            raise ValueError("symbol", "has a strike of zero")
        expiration = symbol.expiration
    elif not future:
        problem = f"{symbol} is not an OSI symbol such as 'XYZ   261218C00100000'. For a future, give its kind"
        raise ValueError("symbol", problem)
    if not isinstance(expiration, date):
        raise ValueError("expiration", "is needed for a future")
    if given["listed"] > expiration:
        raise ValueError("listed", f"is after the expiration, {expiration}")
    return expiration
