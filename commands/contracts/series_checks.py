"""Doubts about a class in a series file: defaults that would be wrong for it, and terms that few classes have."""

from collections.abc import Iterator
from decimal import Decimal
from fractions import Fraction

from clearledger.commands.imports.loading import Record
from clearledger.domain.contracts.roots import Root
from clearledger.domain.contracts.symbols import root_of
from clearledger.domain.contracts.terms import MINI_UNIT, STANDARD_UNIT, STOCK_KINDS, Terms

LARGEST_STOCK_MULTIPLIER = 100_000
LARGEST_MULTIPLIER = 1_000_000_000
# Indexes whose options have the index's own name as their root, so that nothing else marks them out.
_INDEXES = ("DJX", "MRUT", "NDX", "OEX", "RUT", "SPX", "VIX", "XEO", "XND", "XSP")


def parse_multiplier(number: Decimal) -> Fraction:
    if number <= 0:
        raise ValueError("must be above zero")
    if number > LARGEST_MULTIPLIER:
        raise ValueError(f"is over {LARGEST_MULTIPLIER:,}, the limit for any contract")
    return Fraction(number)


def require_plausible(terms: Terms, given: Record) -> None:
    """Raises ValueError with the column and its problem."""
    if terms.kind not in STOCK_KINDS:
        return
    if terms.multiplier > LARGEST_STOCK_MULTIPLIER:
        raise ValueError("multiplier", f"is over {LARGEST_STOCK_MULTIPLIER:,}, the limit for a stock contract")
    underlying = given["underlying"]
    # Any other multiplier was set by an adjustment that gave as many shares, so the default may well be right.
    is_standard_lot = terms.multiplier in (STANDARD_UNIT, MINI_UNIT)
    if given["deliverable"] or not is_standard_lot or not _is_adjusted(terms, underlying):
        return
    problem = (
        f"is needed, since {terms.root} is an adjusted root. Give what one contract delivers, "
        f"even if that is {terms.deliverable}"
    )
    if Root.of(terms).digit == "7":
        problem += f". For a mini, give the multiplier {MINI_UNIT}"
    raise ValueError("deliverable", problem)


def doubts(terms: Terms, given: Record) -> Iterator[str]:
    """Yields sentences that the user should read. None of them stops the file."""
    if terms.kind not in STOCK_KINDS:
        return
    underlying = given["underlying"]
    adjusted = _is_adjusted(terms, underlying)
    if any(each.amount is None for each in terms.deliverable.in_lieu):
        yield "The cash in lieu has no amount, so it counts as shares. Once it is fixed, import it with --correct."
    if terms.multiplier not in (STANDARD_UNIT, MINI_UNIT):
        if adjusted and not given["deliverable"]:
            yield "This adjusted root is taken to deliver as many shares as its multiplier. If not, give `deliverable`."
        elif not adjusted and not terms.is_future:
            yield f"A stock option's multiplier is usually {STANDARD_UNIT}, or {MINI_UNIT} for a mini. Check this one."
    if not given["kind"] and not given["deliverable"] and not adjusted and _may_be_on_an_index(terms, underlying):
        yield (
            "It is read as a stock option that delivers shares. "
            "If it is on an index, give the `kind` index-option; if not, give the `kind` option."
        )


def _is_adjusted(terms: Terms, underlying: str) -> bool:
    root = Root.of(terms)
    ticker = root_of(underlying)
    # A ticker may itself end in a digit.
    if root.is_standard or ticker in (terms.root, root.stem + root.digit):
        return False
    # A future such as XYZH6 ends in its month and year.
    return not root.future or bool(root.suffix) or root.stem == ticker


def _may_be_on_an_index(terms: Terms, underlying: str) -> bool:
    root = Root.of(terms)
    ticker = root_of(underlying)
    names = (ticker, root.spelt(ticker, root.digit), root.prefix + ticker)
    return ticker in _INDEXES or terms.root not in names
