"""A position is worth the same before and after, at prices that move only by the action itself."""

from fractions import Fraction

from hypothesis import given, settings
from hypothesis import strategies as st
from option_book import Book, action, future, option, special, split

small = st.integers(1, 9)
STEPS = st.one_of(
    st.tuples(st.just("split"), small, small),
    st.tuples(st.sampled_from(["cash", "basket-cash"]), st.integers(1300, 9999), small),
    st.tuples(st.sampled_from(["spin-off", "merger"]), small, st.integers(2, 30)),
)


def announced(step, number, ticker, prices):
    """The action, and the naive model: what it does to prices."""
    kind, a, b = step
    own = {"underlying": ticker, "ex_date": f"2026-03-{number + 2:02}"}
    name = f"a{number}"
    new = f"N{'ABCDE'[number]}"
    price = prices[ticker]
    if kind == "split":
        prices[ticker] = price * b / a
        return split(a, b, name, **own)
    if kind.endswith("cash"):
        prices[ticker] -= Fraction(a, 10_000)
        return special(f"0.{a}", name, method="strike" if kind == "cash" else "deliverable", **own)
    if kind == "spin-off":
        prices[ticker] = price * Fraction(9, 10)
        prices[new] = price / 10 * b / a
        return action(kind, name, security=new, quantity=f"{a}/{b}", **own)
    prices[new] = (prices.pop(ticker) - Fraction(1, 10)) * b / a
    return action(kind, name, security=new, quantity=f"{a}/{b}", amount="0.1", **own)


def worth(series, prices):
    """The value of a forward at the strike. An option's value depends on nothing else in its terms."""
    value = -Fraction(series.price, 10_000) * series.terms.multiplier
    for part in series.terms.components():
        if part["amount"] is None:
            value += Fraction(part["quantity"]) * prices[part["security"]]
        else:
            value += Fraction(part["amount"])
    return series.contracts * value


@settings(max_examples=40)
@given(
    st.lists(st.tuples(STEPS, st.integers(0, 4)), min_size=1, max_size=4), st.integers(90_000, 110_000), st.booleans()
)
def test_a_chain_of_actions_keeps_a_positions_value_to_within_the_rounding(steps, cents, is_future):
    strike = Fraction(cents, 100)
    book = Book(future(strike) if is_future else option(strike))
    prices = {"XYZ": Fraction(1000)}
    for number, (step, choice) in enumerate(steps):
        (before,) = book.series
        held = dict(before.terms.deliverable.shares)
        if not held:
            break
        ticker = sorted(held)[choice % len(held)]
        plain = len(before.terms.components()) == 1 and held[ticker] == before.terms.multiplier
        forward = step[0] == "split" and step[1] > step[2]
        old_prices = dict(prices)
        event = announced(step, number, ticker, prices)
        determined = book.adjust(event, share_price=prices[ticker] if forward and plain else None)
        for security in determined.fractions():
            book.later("fraction", security, prices[security], name=event.action, on=event.ex_date)
        (after,) = book.series
        # Half an increment on the price, and half a cent on each amount of cash.
        increment = Fraction(1, 10_000 if is_future else 100)
        allowed = increment / 2 * after.terms.multiplier + Fraction(101, 10_000)
        # Rule 2803(h)(3): in a basket, a forward split drops its fraction of a share.
        dropped = 0
        if forward and not plain:
            dropped = Fraction(held[ticker] * step[1], step[2]) % 1 * prices[ticker]
        gain = worth(after, prices) + after.contracts * dropped - worth(before, old_prices)
        assert abs(gain) <= after.contracts * allowed
