"""Reading back what `show terms` prints, as the rows of a series file."""

import json
import re
from collections.abc import Collection, Hashable
from fractions import Fraction
from typing import Any, NamedTuple

from clearledger.commands.imports.loading import Record
from clearledger.domain.contracts.deliverable import Deliverable
from clearledger.domain.contracts.events import symbol_subject
from clearledger.domain.contracts.roots import Root
from clearledger.domain.contracts.symbols import parse_ticker, root_of
from clearledger.domain.contracts.terms import STOCK_KINDS, Series, Terms
from clearledger.domain.values.numbers import shown
from clearledger.domain.values.wording import quoted
from clearledger.projections.contracts.family import Family
from clearledger.projections.log import Log


class OneFuture(NamedTuple):
    """What an option on a future delivers."""

    root: str


def parse_deliverable(text: str) -> Deliverable | OneFuture:
    """Reads a deliverable in words, or as the JSON list that a Parquet file holds."""
    if text.startswith("["):
        text = _in_words(text)
    future = re.fullmatch(r"1 (\S+) future", text, re.IGNORECASE)
    if future:
        return OneFuture(parse_ticker(future[1]))
    return Deliverable.parse(text)


def _in_words(text: str) -> str:
    try:
        return " + ".join(map(_part_in_words, json.loads(text))) or "nothing"
    except (ValueError, KeyError, TypeError, RecursionError):
        raise ValueError(f"{quoted(text)} is not a deliverable such as '100 XYZ + 30 ABC + 2.36 USD'") from None


def _part_in_words(part: dict[str, Any]) -> str:
    cash = "cash" if part["amount"] is None else f"{part['amount']} USD"
    units = f"{part['quantity']} {part['security']}"
    words = {"shares": units, "cash": cash, "future": f"{units} future", "cash-in-lieu": f"{cash} in lieu of {units}"}
    return words[part["type"]]


def in_series_columns(given: Record, root: str) -> Record:
    """Fills in the columns that `show terms` gives in other words, or not at all."""
    deliverable = given.get("deliverable")
    kind = given.get("kind") or "option"
    filled = dict(given)
    implied = given.get("settles_on")
    if isinstance(deliverable, OneFuture):
        if kind != "futures-option":
            raise ValueError("deliverable", "is a future, so the kind must be futures-option")
        implied = deliverable.root
        filled["deliverable"] = None
    elif kind not in STOCK_KINDS and deliverable == Deliverable():
        filled["deliverable"] = None
    elif kind in STOCK_KINDS and deliverable:
        implied = _underlying_of(root, kind, deliverable)
    filled["underlying"] = given.get("underlying") or implied
    if not filled["underlying"]:
        raise ValueError("underlying", "is needed, since neither `deliverable` nor `settles_on` shows it")
    # Only beside `settles_on` is a column called `settlement` known to be ours.
    if "settles_on" in given and kind == "option" and given.get("cash_settled") is None:
        filled["cash_settled"] = given.get("settlement") == "cash"
    return filled


def _underlying_of(root: str, kind: Any, deliverable: Deliverable) -> str:
    """The security that the root is named after. Failing that, the first that is delivered, or else the root's stem."""
    stem = Root.of(Terms(kind=kind, root=root, multiplier=Fraction(1), deliverable=deliverable, listed_unit=0)).stem
    tickers = [ticker for ticker, _ in deliverable.shares] + [each.ticker for each in deliverable.in_lieu]
    named = [ticker for ticker in tickers if root_of(ticker) in (root, stem)]
    return [*named, *tickers, stem][0]


def as_printed(series: Series) -> Hashable:
    terms = series.terms
    deliverable = str(terms.components())
    shared = terms.kind, shown(terms.multiplier), deliverable, terms.interest, terms.cash_settled
    return series.symbol, series.listed, series.expiration, series.price, shared


def terms_ever_held(log: Log, ids: Collection[str]) -> dict[str, set[Hashable]]:
    """For each of these series that is on record, its terms as they were printed when listed and at each adjustment."""
    if not ids:
        return {}
    # An id starts with an option's symbol, whose root is padded to six places, or with a future's root.
    starts = {identity.partition("|")[0] for identity in ids}
    roots = {start[:6].strip() if len(start) > 20 else start for start in starts}
    family = Family.of(log, map(symbol_subject, roots))
    book = family.as_listed(ids)
    held = {identity: {as_printed(series)} for identity, series in book.items()}
    for entry in family.standing.values():
        entry.event.apply_to(book)
        for identity in book.keys() & entry.event.columns.texts("series"):
            held[identity].add(as_printed(book[identity]))
    return held
