"""What a contract is worth at given prices. Arithmetic on its terms, and no option model."""

from collections.abc import Mapping
from fractions import Fraction

from clearledger.domain.contracts.rules import PRICE_UNITS, ContractsRule
from clearledger.domain.contracts.symbols import parse_ticker, root_of
from clearledger.domain.contracts.terms import Series, Terms
from clearledger.domain.refusal import Code, Refusal
from clearledger.domain.values.money import Money
from clearledger.domain.values.numbers import parse_number, shown
from clearledger.domain.values.text import parse_pairs
from clearledger.domain.values.wording import listing
from clearledger.domain.working import Figure, figure, step


def parse_prices(text: str) -> dict[str, Fraction]:
    pairs = parse_pairs(text, "XYZ=31.50,NEW=12")
    return {root_of(parse_ticker(name)): Fraction(parse_number(price)) for name, price in pairs}


def exposure(terms: Terms) -> tuple[dict[str, Fraction], Money]:
    """One contract as units of things that have a price, and cash. A fraction counts as units until it is priced."""
    if terms.final_price is not None:
        return {}, Money(terms.final_price * terms.multiplier * 100)
    if terms.interest:
        return {terms.interest: terms.multiplier}, Money.ZERO
    basket = terms.deliverable
    units = {name: Fraction(quantity) for name, quantity in basket.shares}
    cash = basket.plain_cash
    for each in (*basket.in_lieu, *basket.undelivered):
        if each.amount is None:
            units[each.ticker] = units.get(each.ticker, 0) + each.quantity
        else:
            cash += each.amount
    return units, cash


def pricing_formula(terms: Terms) -> str:
    """The price to set beside the strike, such as `SHLD1 = SHLD + 0.3 LE + 0.0236`."""
    units, cash = exposure(terms)
    weights = {name: quantity / terms.multiplier for name, quantity in units.items()}
    parts = [name if weight == 1 else f"{shown(weight, 8):f} {name}" for name, weight in weights.items()]
    if cash or not parts:
        parts.append(f"{shown(Fraction(cash.cents, 100) / terms.multiplier, 8, least=2):f}")
    return f"{terms.root} = {' + '.join(parts)}"


def final_price(terms: Terms) -> Fraction | None:
    """The underlying's price, once it can no longer move: Rules 1304, 2804(d)(3) and 2804(f)."""
    units, cash = exposure(terms)
    return None if units else Fraction(cash.cents, 100) / terms.multiplier


def underlying_value(terms: Terms, prices: Mapping[str, Fraction], rule: ContractsRule) -> Figure:
    """The value of what one contract delivers or settles on, at the given prices."""
    units, cash = exposure(terms)
    if missing := [name for name in units if root_of(name) not in prices]:
        wanted = ",".join(f"{name}=..." for name in units)
        cause = f"The value of {terms.root} depends on {listing(missing)}, for which no price is given."
        raise Refusal(Code.BAD_VALUE, cause, f"Give --prices {wanted} or, to `explain`, the key SYMBOL@{wanted}")
    parts = []
    for name, quantity in units.items():
        price = prices[root_of(name)]
        floor = None
        if terms.kind == "relative-performance-option" and price <= 0:
            floor = step(f"An index of {shown(price):f} counts as", rule.index_floor, clause="2804(e)", rule=rule)
            price = rule.index_floor
        elif price < 0:
            raise Refusal(Code.BAD_VALUE, f"The price of {name}, {shown(price):f}, is negative.", "Correct it.")
        parts.append(figure(f"{shown(quantity):f} {name} × {shown(price):f}", Money(quantity * price * 100), floor))
    if cash:
        parts.append(figure("Cash", cash))
    total = Money.total(part.amount for part in parts)
    return figure("What one contract is on", total, *(part.working for part in parts))


def contract_amount(series: Series) -> Money | None:
    """The strike, or a future's settlement price, times the multiplier."""
    if series.price is None:
        return None
    return Money(Fraction(series.price * 100, PRICE_UNITS) * series.terms.multiplier)


def exercise_value(series: Series, underlying: Money) -> Money | None:
    """What one contract is worth to its holder on exercise or delivery. A future's value may be negative."""
    amount = contract_amount(series)
    if amount is None:
        return None
    if series.terms.is_future:
        return underlying - amount
    if series.right == "C":
        return max(Money.ZERO, underlying - amount)
    return max(Money.ZERO, amount - underlying)
