"""A book of series that the contract rules adjust directly, with no ledger."""

import tomllib
from contextlib import contextmanager
from datetime import date
from fractions import Fraction
from importlib.resources import files

import pytest

from clearledger.domain.calendar.days import Calendar
from clearledger.domain.contracts.actions import CorporateAction
from clearledger.domain.contracts.deliverable import Deliverable
from clearledger.domain.contracts.determination import Market, determine
from clearledger.domain.contracts.rules import ContractsRule
from clearledger.domain.contracts.ruling import Choices, OwnTerms, Ruling
from clearledger.domain.contracts.symbols import OptionSymbol
from clearledger.domain.contracts.terms import Series, Terms, price_in_dollars, series_id
from clearledger.domain.refusal import Refusal
from clearledger.domain.values.numbers import shown

_RULEBOOK = tomllib.loads(files("clearledger.domain.rules").joinpath("rulebook.toml").read_text(encoding="utf-8"))
RULE = ContractsRule(**_RULEBOOK["contracts"][0])
# Good Friday of 2025 and Juneteenth of 2026 are both third Fridays.
TRADING = Calendar(lambda year: {date(2025, 4, 18), date(2026, 6, 19)})
EX_DATE = "2026-03-02"
UNCHANGED = "1 × XYZ 60.00 ×100: 100 XYZ"
day = date.fromisoformat


def rule_with(**parameters):
    return ContractsRule(**_RULEBOOK["contracts"][0] | parameters)


def option(price=60, root="XYZ", deliverable=None, *, right="C", listed="2010-01-04", expires="2027-12-17", **terms):
    """A call on 100 XYZ, unless told otherwise. A class with an `interest` has an empty deliverable."""
    terms = {"kind": "option", "multiplier": 100, "listed_unit": 100, **terms}
    basket = Deliverable()
    if "interest" not in terms:
        basket = Deliverable.parse(deliverable or f"{terms['multiplier']} XYZ")
    terms = Terms(root=root, deliverable=basket, **terms)
    units = None if price is None else int(Fraction(price) * 10_000)
    symbol = root if terms.is_future else str(OptionSymbol(root, day(expires), right, units))
    return Series(series_id(symbol, day(expires), day(listed)), symbol, day(listed), "XYZ", terms, day(expires), units)


def future(price=80, root="XYZ1D", deliverable=None, **terms):
    return option(price, root, deliverable, **{"kind": "future", **terms})


def action(kind, name="first", **columns):
    return CorporateAction(**{"action": name, "underlying": "XYZ", "type": kind, "ex_date": EX_DATE, **columns})


def split(new, old, name="first", **columns):
    return action("split", name, new_shares=new, old_shares=old, **columns)


def special(amount, name="first", **columns):
    return action("cash-dividend", name, **{"amount": amount, "ordinary": False, **columns})


def own_terms(*scope, deliverable=None, reason="Unusual", **terms):
    basket = Deliverable.parse(deliverable) if deliverable else None
    return OwnTerms(scope=scope, factors=("fairness",), reason=reason, deliverable=basket, **terms)


def ruling_on(announced, *exceptions, **choices):
    return Ruling(
        announcement=announced,
        effective=announced.ex_date,
        sequence=1,
        exceptions=exceptions,
        choices=Choices(**choices),
    )


class Book:
    def __init__(self, *series, rule=RULE, roots_elsewhere=()):
        self.by_id = {each.id: each for each in series}
        self.rule = rule
        self.roots_elsewhere = roots_elsewhere
        self.on_ex_date = {}

    def adjust(self, announced, *exceptions, **choices):
        determined = self._apply(ruling_on(announced, *exceptions, **choices), None)
        self.on_ex_date[announced.action] = determined
        return determined

    def later(self, stage, security=None, price=None, *, name="first", on="2026-04-01"):
        first = self.on_ex_date[name]
        changes = {"stage": stage, "security": security, "price": price, "effective": on}
        return self._apply(Ruling(**dict(first.ruling) | changes), first)

    def _apply(self, ruling, first):
        market = Market(
            self.rule, TRADING, lambda series, _: series.price, lambda root, _: root in self.roots_elsewhere, first
        )
        determined = determine(ruling, self.series, market, basis=1)
        determined.apply_to(self.by_id)
        return determined

    @property
    def series(self):
        """In the order in which they were given."""
        return list(self.by_id.values())

    @property
    def terms(self):
        """Each series as `3 × XYZ 20.00 ×100: 100 XYZ`: contracts, root, price, multiplier and what it is on."""
        return [
            f"{each.contracts} × {each.terms.root} {each.price and price_in_dollars(each.price)} "
            f"×{shown(each.terms.multiplier):f}: {each.terms.interest or each.terms.deliverable}"
            for each in self.series
        ]

    @property
    def roots(self):
        return [each.terms.root for each in self.series]

    @property
    def expirations(self):
        return [str(each.expiration) for each in self.series]


def clauses(determined):
    return [outcome.clause for outcome in determined.outcomes]


def adjusted(series, announced, *exceptions, **choices):
    """The clause that one series falls under, and its terms afterwards."""
    book = Book(series)
    (clause,) = clauses(book.adjust(announced, *exceptions, **choices))
    return clause, book.terms[0]


@contextmanager
def refused(code, words=""):
    with pytest.raises(Refusal) as caught:
        yield
    assert caught.value.code == code
    assert words in str(caught.value)
