"""What one contract delivers: shares, cash, and fractions that await cash in lieu."""

import re
from fractions import Fraction
from math import floor
from typing import Any

from clearledger.domain.contracts.symbols import parse_ticker
from clearledger.domain.values.model import Model, Ratio
from clearledger.domain.values.money import Money
from clearledger.domain.values.numbers import parse_number, scaled, shown
from clearledger.domain.values.wording import quoted

# `$2.36`, or a number followed by a ticker or by USD.
_COMPONENT = re.compile(r"(?P<dollar_sign>\$)?(?P<number>[\d.,]+)(?(dollar_sign)|\s+(?P<name>\S+))")
# `cash in lieu of 0.5 XYZ`, or once it is priced `16.56 USD in lieu of 0.5 XYZ`.
_IN_LIEU = re.compile(
    r"(?:cash|\$?(?P<amount>[\d.,]+)(?: USD)?) in lieu of (?P<quantity>[\d.]+)(?:/(?P<divisor>\d+))? (?P<name>\S+)",
    re.IGNORECASE,
)
_EMPTY = ("nothing", "no delivery")
_PLACES_SHOWN = 10


class Entitlement(Model):
    """Units of a security that an action gave, but that the contract does not deliver."""

    action: str
    security: str
    quantity: Ratio
    amount: Money | None = None
    renamed: str | None = None

    @property
    def ticker(self) -> str:
        return self.renamed or self.security


def _entitlement(found: re.Match[str]) -> Entitlement:
    """A fraction that came with a listing. No action on record gave it."""
    quantity = Fraction(parse_number(found["quantity"]))
    divisor = Fraction(parse_number(found["divisor"] or "1"))
    if not quantity or not divisor:
        raise ValueError(f"{quoted(found[0])} is not a fraction above zero")
    quantity /= divisor
    # A third is printed to ten places, and is still a third when it is read back.
    simple = quantity.limit_denominator(10_000)
    if shown(simple, _PLACES_SHOWN) == quantity:
        quantity = simple
    amount = Money.parse(found["amount"]) if found["amount"] else None
    return Entitlement(action="", security=parse_ticker(found["name"]), quantity=quantity, amount=amount)


class Deliverable(Model):
    shares: tuple[tuple[str, int], ...] = ()
    cash: Money = Money.ZERO
    in_lieu: tuple[Entitlement, ...] = ()
    undelivered: tuple[Entitlement, ...] = ()
    """Rights that expire before a future delivers: Rule 2803(d)(5)."""
    overnight: tuple[tuple[str, Money], ...] = ()
    """Cash that is held for the ex-date only and cuts the strike the next day, with the action that paid it."""

    @classmethod
    def parse(cls, text: str) -> "Deliverable":
        """Reads `100 SHLD + 30 LE + 2.36 USD + cash in lieu of 0.5 LE`."""
        basket = cls()
        if text.strip().lower() in _EMPTY:
            return basket
        for part in text.split("+"):
            in_lieu = _IN_LIEU.fullmatch(" ".join(part.split()))
            if in_lieu:
                basket = basket.model_copy(update={"in_lieu": (*basket.in_lieu, _entitlement(in_lieu))})
                continue
            found = _COMPONENT.fullmatch(part.strip())
            if not found or not parse_number(found["number"]):
                raise ValueError(f"{quoted(text)} is not a deliverable such as '100 XYZ + 30 ABC + 2.36 USD'")
            if found["dollar_sign"] or found["name"].upper() == "USD":
                basket = basket.plus_cash(Money.parse(found["number"]))
            else:
                basket = basket.plus(parse_ticker(found["name"]), scaled(parse_number(found["number"]), 0))
        return basket

    def __str__(self) -> str:
        parts = [f"{quantity} {security}" for security, quantity in self.shares]
        if self.plain_cash:
            parts.append(f"{self.plain_cash.dollars:f} USD")
        for each in self.in_lieu:
            cash = "cash" if each.amount is None else f"{each.amount.dollars:f} USD"
            parts.append(f"{cash} in lieu of {shown(each.quantity, 6):f} {each.ticker}")
        return " + ".join(parts) or "nothing"

    def components(self) -> list[dict[str, Any]]:
        rows: list[tuple[Any, ...]] = [("shares", name, shown(quantity), None) for name, quantity in self.shares]
        if self.plain_cash:
            rows.append(("cash", None, None, self.plain_cash.dollars))
        for each in self.in_lieu:
            amount = None if each.amount is None else each.amount.dollars
            rows.append(("cash-in-lieu", each.ticker, shown(each.quantity), amount))
        return [dict(zip(("type", "security", "quantity", "amount"), row, strict=True)) for row in rows]

    @property
    def plain_cash(self) -> Money:
        """All of its cash except cash in lieu of fractions."""
        return self.cash + Money.total(amount for _, amount in self.overnight)

    @property
    def fixed_cash(self) -> Money | None:
        """Its whole value, or None while it still holds shares or a fraction with no price."""
        amounts = [each.amount for each in self.in_lieu if each.amount is not None]
        if self.shares or len(amounts) < len(self.in_lieu):
            return None
        return self.plain_cash + Money.total(amounts)

    def holding(self, security: str) -> int:
        return dict(self.shares).get(security, 0)

    def plus(self, security: str, quantity: int) -> "Deliverable":
        shares = dict(self.shares)
        shares[security] = shares.get(security, 0) + quantity
        remaining = tuple((name, held) for name, held in shares.items() if held)
        return self.model_copy(update={"shares": remaining})

    def without(self, security: str) -> "Deliverable":
        return self.plus(security, -self.holding(security))

    def exchanged(self, old: str, new: str, quantity: int) -> "Deliverable":
        """Replaces the holding of `old` with `quantity` of `new`, at the same place in the basket."""
        basket = self.model_copy(update={"shares": ()})
        for security, held in self.shares:
            basket = basket.plus(new, quantity) if security == old else basket.plus(security, held)
        return basket

    def renamed(self, old: str, new: str) -> "Deliverable":
        """Gives the new ticker to the shares, and to any fraction that has not been priced yet."""
        in_lieu = []
        for each in self.in_lieu:
            if each.ticker == old and each.amount is None:
                each = each.model_copy(update={"renamed": new})
            in_lieu.append(each)
        return self.exchanged(old, new, self.holding(old)).model_copy(update={"in_lieu": tuple(in_lieu)})

    def plus_cash(self, amount: Money) -> "Deliverable":
        return self.model_copy(update={"cash": self.cash + amount.rounded()})

    def plus_fraction_of(self, security: str, quantity: Fraction, action: str) -> "Deliverable":
        """Adds what is left of `quantity` after its whole units, to be priced later."""
        if fraction := quantity - floor(quantity):
            awaited = Entitlement(action=action, security=security, quantity=fraction)
            return self.model_copy(update={"in_lieu": (*self.in_lieu, awaited)})
        return self
