"""Each type of action: the paragraph that governs it, and the columns that state its terms."""

from typing import Literal, NamedTuple

Group = Literal["shares", "cash", "property", "conversion", "unadjusted", "index", "currency", "other"]


class ActionType(NamedTuple):
    group: Group
    clause: str
    about: str
    needs: tuple[str, ...] = ()
    """The columns that must be given."""
    may: tuple[str, ...] = ()
    """The columns that may be given as well."""


_TAX = ("withholding", "exempt")
_FACTORS = ("ordinary", "frequency", "described_as")
_CASH = ("fee", "method", "alternatives", *_TAX, *_FACTORS)
_RECEIVED = ("security", "quantity")
_PROPERTY = ("method", "amount", "fee", "also", "alternatives", "ordinary", *_RECEIVED, *_TAX)
_CONVERSION = ("method", "amount", "fee", "maturity", "also", "alternatives", *_RECEIVED, *_TAX)
_OFFER = ("amount", "expires", "alternatives", *_RECEIVED)
_STOCK_DIVIDEND = ("new_shares", "old_shares", "in_lieu_of_cash", "alternatives", *_RECEIVED, *_TAX, *_FACTORS)
LEVELS = ("new_level", "old_level")

ACTION_TYPES = {
    "split": ActionType("shares", "2803(d)(1)", "a forward or reverse split", ("new_shares", "old_shares"), ("fee",)),
    "stock-dividend": ActionType("shares", "2803(d)(1)", "a dividend paid in shares", (), _STOCK_DIVIDEND),
    "cash-dividend": ActionType("cash", "2803(e)", "a cash dividend or distribution", ("amount",), _CASH),
    "capital-gain": ActionType("cash", "2803(c)(1)(iv)(B)", "a fund's capital gains", ("amount",), _CASH),
    "fund-distribution": ActionType(
        "cash",
        "2803(c)(1)(iv)(C)",
        "a fund's passing on of a distribution that moved its index's divisor, or was not ordinary",
        ("amount",),
        _CASH,
    ),
    "interest": ActionType("cash", "2803(c)(1)(ii)(B)", "interest on an index-linked security", ("amount",), _CASH),
    "reported-dividend": ActionType(
        "other", "2803(o)", "all of one ex-date's cash dividends, as an exchange reported them", ("amount", "announced")
    ),
    "spin-off": ActionType("property", "2803(e)", "a distribution of another company's shares", (), _PROPERTY),
    "rights": ActionType("property", "2803(e)", "a distribution of rights", (), (*_PROPERTY, "expires")),
    "warrants": ActionType("property", "2803(e)", "a distribution of warrants", (), (*_PROPERTY, "expires")),
    "distribution": ActionType("property", "2803(e)", "a distribution of other property", (), (*_PROPERTY, "expires")),
    "payment-in-kind": ActionType(
        "other", "2803(d)(4)", "interest or a dividend paid in more units", ("quantity",), ("security", *_TAX)
    ),
    "merger": ActionType("conversion", "2803(d)", "a merger or reorganisation", (), _CONVERSION),
    "redemption": ActionType("conversion", "2803(d)", "a call of a whole class of securities", (), _CONVERSION),
    "liquidation": ActionType("conversion", "2803(d)", "a winding up, perhaps for nothing", (), _CONVERSION),
    "rename": ActionType("other", "2803(a)(4)", "a new ticker", ("new_symbol",)),
    "consolidation": ActionType(
        "other", "2801", "the class `underlying` goes under the root `security`, on the same terms", ("security",)
    ),
    "poison-pill": ActionType("unadjusted", "2803(c)(3)(i)", "rights that cannot yet be used or traded", (), _OFFER),
    "tender-offer": ActionType("unadjusted", "2803(c)(3)(ii)", "an offer to buy the shares", (), _OFFER),
    "exchange-offer": ActionType("unadjusted", "2803(c)(3)(ii)", "an offer to exchange the shares", (), _OFFER),
    "capital-change": ActionType(
        "unadjusted", "2803(c)(3)(iii)", "a change in capital that leaves the shares as they are", (), _OFFER
    ),
    "non-transferable": ActionType(
        "unadjusted", "2803(c)(3)(iv)", "a distribution of property that cannot be transferred", (), _OFFER
    ),
    "partial-call": ActionType("unadjusted", "2803(d)(2)", "a call of less than a whole class", (), _OFFER),
    "other": ActionType("other", "2803(f)", "an event that no paragraph provides for", (), _OFFER),
    "component-change": ActionType("index", "2804(b)", "a change in an index's components or weights", (), LEVELS),
    "multiplier-change": ActionType("index", "2804(c)(1)(i)", "an exchange's new multiplier", ("multiplier",)),
    "method-change": ActionType("index", "2804(c)(1)(ii)", "a new way to calculate an index", LEVELS),
    "variance-change": ActionType("index", "2804(c)(1)(iii)", "a new way to calculate a variance", LEVELS),
    "successor-index": ActionType("index", "2804(d)(1)", "one index in place of another", ("security",), LEVELS),
    "termination": ActionType("index", "2804(d)(3)", "the end of futures that have no successor index", ("amount",)),
    "reference-eliminated": ActionType(
        "index", "2804(f)", "the loss of a relative performance index's security", ("amount",), ("maturity",)
    ),
    "currency-replacement": ActionType("currency", "2805(a)(i)", "a new currency in place of the old", _RECEIVED),
    "currency-alteration": ActionType("currency", "2805(a)(ii)", "an official change in how a currency is exchanged"),
    "devaluation": ActionType("currency", "2805(b)", "a devaluation", (), LEVELS),
    "revaluation": ActionType("currency", "2805(b)", "a revaluation", (), LEVELS),
}
