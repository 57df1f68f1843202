"""A corporate action as announced, and what makes one impossible."""

from collections.abc import Iterator
from fractions import Fraction
from math import ceil, floor
from typing import Literal

from clearledger.domain.contracts.action_types import ACTION_TYPES, LEVELS, ActionType, Group
from clearledger.domain.contracts.symbols import parse_ticker
from clearledger.domain.values.model import Day, Model, Ratio
from clearledger.domain.values.numbers import half_up, parse_number, percent, shown
from clearledger.domain.values.wording import listing, quoted

Method = Literal["strike", "deliverable"]
Fractions = Literal["cash", "drop", "up", "nearest"]
Frequency = Literal["quarterly", "other-regular", "one-off"]
Description = Literal["regular", "special", "accelerated", "deferred"]

# The columns that any action may have.
_COMMON_COLUMNS = ("action", "underlying", "type", "ex_date", "announced", "fractions", "new_symbol", "cancelled")
_TYPES_THAT_MAY_PAY_ZERO = ("liquidation", "termination", "reference-eliminated", "reported-dividend")


class CorporateAction(Model):
    action: str
    underlying: str
    type: str
    ex_date: Day
    announced: Day | None = None
    new_shares: Ratio | None = None
    old_shares: Ratio | None = None
    amount: Ratio | None = None
    fee: Ratio | None = None
    withholding: Ratio | None = None
    exempt: bool | None = None
    ordinary: bool | None = None
    frequency: Frequency | None = None
    described_as: Description | None = None
    in_lieu_of_cash: bool | None = None
    method: Method | None = None
    security: str | None = None
    quantity: Ratio | None = None
    also: str | None = None
    alternatives: str | None = None
    fractions: Fractions | None = None
    expires: Day | None = None
    new_symbol: str | None = None
    maturity: Day | None = None
    new_level: Ratio | None = None
    old_level: Ratio | None = None
    multiplier: Ratio | None = None
    cancelled: bool | None = None

    @property
    def kind(self) -> ActionType:
        return ACTION_TYPES[self.type]

    @property
    def group(self) -> Group:
        """The group of its type, except that a dividend in another company's shares is a distribution of property."""
        own_ticker = self.new_symbol or self.underlying
        if self.type == "stock-dividend" and self.security not in (None, own_ticker):
            return "property"
        return self.kind.group

    @property
    def new_ticker(self) -> str | None:
        """The ticker that an adjusted class is named after, if that is no longer the underlying."""
        if self.new_symbol:
            return self.new_symbol
        return self.security if self.group == "conversion" else None

    @property
    def is_consolidation(self) -> bool:
        """Whether it puts one class under another's root. Its `underlying` and `security` are then those roots."""
        return self.type == "consolidation"

    @property
    def is_one_for_one(self) -> bool:
        """Whether each share becomes one share of another security, and nothing else."""
        units = [each for _, each in self.received]
        return self.group == "conversion" and units == [1] and not self.net_amount

    @property
    def pays_cash_in_lieu(self) -> bool:
        return self.fractions in (None, "cash")

    def whole_units(self, exact: Fraction) -> int:
        """The units delivered for an exact entitlement, as the issuer treats fractions. A half is rounded up."""
        if self.fractions == "up":
            return ceil(exact)
        if self.fractions == "nearest":
            return half_up(exact)
        return floor(exact)

    def rounding_text(self, exact: Fraction) -> str:
        """Words to follow an exact entitlement, if the issuer rounds it."""
        if self.pays_cash_in_lieu or exact.denominator == 1:
            return ""
        if self.fractions == "up":
            return f", rounded up to {self.whole_units(exact)}"
        if self.fractions == "nearest":
            return f", rounded to the nearest share, {self.whole_units(exact)}"
        return ", the fraction dropped"

    @property
    def declared_ratio(self) -> Fraction:
        """The shares held afterwards for each share held before, ignoring tax."""
        if self.new_shares and self.old_shares:
            return self.new_shares / self.old_shares
        return 1 + (self.quantity or Fraction(0))

    @property
    def after_tax(self) -> Fraction:
        """Rule 2803(l): the part of a payment that holders keep."""
        return Fraction(1) if self.exempt else 1 - (self.withholding or Fraction(0))

    @property
    def ratio(self) -> Fraction:
        """The declared ratio, after withholding tax on the additional shares."""
        return 1 + (self.declared_ratio - 1) * self.after_tax

    @property
    def net_amount(self) -> Fraction:
        """The cash paid for each share, after withholding tax and then fees."""
        return (self.amount or 0) * self.after_tax - (self.fee or 0)

    @property
    def received(self) -> list[tuple[str, Fraction]]:
        """Each security that holders receive, with its units per share. In a conversion only the cash is taxed."""
        declared = []
        if self.quantity:
            declared.append((self.security or self.underlying, self.quantity))
        if self.also:
            declared += parse_holdings(self.also)
        kept = 1 if self.group == "conversion" else self.after_tax
        return [(name, units * kept) for name, units in declared]

    @property
    def announced_late(self) -> bool:
        """Whether it was announced on the ex-date itself, too late for strikes to be cut that day."""
        return self.announced == self.ex_date

    @property
    def reported_too_late(self) -> bool:
        """Rule 2803(o) takes an exchange's report, or its correction, until the end of the ex-date."""
        return self.type == "reported-dividend" and self.announced is not None and self.announced > self.ex_date

    def __str__(self) -> str:
        details = []
        if terms := self._terms_text():
            details.append(terms)
        if self.withholding:
            relation = "exempt from" if self.exempt else "before"
            details.append(f"{relation} {percent(self.withholding)} withholding tax")
        if self.new_symbol:
            details.append(f"renamed {self.new_symbol}")
        if self.cancelled:
            details.append("cancelled")
        name = f"{self.underlying} {self.type.replace('-', ' ')}"
        return f"{name} ({', '.join(details)})" if details else name

    def _terms_text(self) -> str:
        if self.is_consolidation:
            return f"into {self.security}"
        if self.new_shares and self.old_shares:
            return f"{shown(self.new_shares):f}-for-{shown(self.old_shares):f}"
        parts = []
        if self.quantity:
            parts.append(f"{shown(self.quantity):f} {self.security or self.underlying}")
        if self.also:
            parts.append(self.also)
        if self.group in ("index", "currency"):
            if self.security and not parts:
                parts.append(self.security)
            figures = {"from": self.old_level, "to": self.new_level or self.multiplier, "at": self.amount}
            parts += [f"{word} {shown(number):f}" for word, number in figures.items() if number is not None]
            return " ".join(parts)
        if self.amount is not None:
            parts.append(per_share(self.amount))
        if not parts:
            return ""
        if self.fee:
            parts[-1] += f" less a fee of {per_share(self.fee)}"
        return f"{listing(parts)} a share"

    def problems(self) -> Iterator[tuple[str, str]]:
        """Each column at fault, with the reason. A column that would be ignored is a fault too."""
        needed = self._needed_columns()
        allowed = (*_COMMON_COLUMNS, *needed, *self.kind.may)
        for name, value in self:
            may_be_zero = name == "amount" and self.type in _TYPES_THAT_MAY_PAY_ZERO
            if value is None and name in needed:
                choice = ": what a holder gets who makes no election" if self.alternatives else ""
                yield name, f"is needed for this {self.type}{choice}"
            elif value and name not in allowed:
                yield name, f"has no meaning for this {self.type}"
            elif value == 0 and name in needed and not may_be_zero:
                yield name, "must be above zero, not 0"
        if self.is_consolidation and self.new_symbol:
            yield "new_symbol", "has no meaning for this consolidation"
        if self.is_consolidation and self.security == self.underlying:
            yield "security", "is the root of the class itself"
        yield from self._conflicts()

    def _conflicts(self) -> Iterator[tuple[str, str]]:
        if self.withholding and self.withholding >= 1:
            yield "withholding", "is a rate under 1, such as 0.15 or 15%"
        elif self.fee and self.amount is not None and self.net_amount < 0:
            yield "fee", "is more than the amount"
        elif self.fee and self.type == "split" and self.declared_ratio >= 1:
            yield "fee", "has a meaning only for a reverse split"
        if self.group == "conversion" and self.method == "strike":
            yield "method", f"can only be `deliverable` for a {self.type}"
        for name, day in (("maturity", self.maturity), ("expires", self.expires)):
            if day and day < self.ex_date:
                yield name, "is before the ex-date"
        if self.type == "stock-dividend" and self.new_shares and self.old_shares:
            if self.group == "property" or self.quantity:
                yield "new_shares", "has no meaning beside a `quantity`, or another `security`"
            elif self.declared_ratio <= 1:
                yield "new_shares", "counts all shares held afterwards, so a 5% stock dividend is 105 for 100"
        names = [name for name, _ in self.received]
        if len(set(names)) < len(names):
            yield "also", "names a security twice"

    def _needed_columns(self) -> tuple[str, ...]:
        if self.group == "property":
            return ("amount",) if self.method == "strike" else ("security", "quantity")
        if self.type == "stock-dividend":
            return ("new_shares", "old_shares") if self.new_shares or self.old_shares else ("quantity",)
        if self.group == "conversion":
            return ("security", "quantity") if self.security or self.quantity or self.also else ("amount",)
        gives_a_level = self.new_level is not None or self.old_level is not None
        if gives_a_level and "new_level" in self.kind.may:
            return self.kind.needs + LEVELS
        return self.kind.needs


def parse_holdings(text: str) -> list[tuple[str, Fraction]]:
    """Reads `1 CVR + 1/3 NEW`."""
    problem = f"{quoted(text)} is not a list of securities per share, such as '1 CVR + 1/3 NEW'"
    holdings = []
    for part in text.split("+"):
        number, _, ticker = part.strip().partition(" ")
        if not ticker:
            raise ValueError(problem)
        above, slash, below = number.partition("/")
        numerator = Fraction(parse_number(above))
        denominator = Fraction(parse_number(below)) if slash else 1
        if numerator <= 0 or denominator <= 0 or ticker.strip().upper() == "USD":
            raise ValueError(problem)
        holdings.append((parse_ticker(ticker), numerator / denominator))
    return holdings


def per_share(amount: Fraction) -> str:
    return f"${shown(amount, least=2):,f}"
