"""The methods of determining an adjustment. A superseded one is kept here, away from today's rule."""

from collections.abc import Callable, Collection
from functools import partial

from clearledger.domain.contracts.determination import Market, determine
from clearledger.domain.contracts.events import ContractsDetermined
from clearledger.domain.contracts.root_naming import RootGroup, RootNamer, no_free_root
from clearledger.domain.contracts.ruling import Ruling
from clearledger.domain.contracts.symbols import root_of
from clearledger.domain.contracts.terms import Series
from clearledger.domain.events import Entry
from clearledger.projections.log import Log
from clearledger.projections.methods import Methods, Superseded

Determine = Callable[[Ruling, Collection[Series], Market, int], ContractsDetermined]


class NamerThatMovesEveryStandardClassAndNoOther(RootNamer):
    def with_its_own_digit(self, group: RootGroup) -> list[str] | None:
        if group.roots[0].is_standard:
            return None
        return [terms.root for terms in group.classes]

    def with_a_free_digit(self, group: RootGroup) -> list[str]:
        first = group.roots[0]
        ticker = self.action.new_ticker
        stem = root_of(ticker) if ticker else first.stem
        digits = list(first.adjusted_digits)
        if group.change.keeps_root:
            digits.insert(0, first.digit)
        for digit in digits:
            spelt = [root.spelt(stem, digit) for root in group.roots]
            without_prefix = first._replace(prefix="").spelt(stem, digit)
            if not any(self.is_taken(text) for text in [*spelt, without_prefix]):
                return spelt
        raise no_free_root(stem)


def _a_root_may_change(_: Log, entry: Entry[ContractsDetermined]) -> bool:
    if entry.event.ruling.announcement.new_ticker:
        return True
    return any(each.after and each.after.root != each.before.root for each in entry.event.outcomes)


DETERMINATION_METHODS = Methods[Determine](
    "determination",
    determine,
    (
        Superseded(
            partial(determine, namer=NamerThatMovesEveryStandardClassAndNoOther),
            "Roots follow published practice: an adjusted class takes a new ticker on a rename, a one-for-one merger "
            "or a renamed index adds no digit, a future keeps its ticker in a merger, and a digit follows at most "
            "four letters and is not one that a FLEX class holds.",
            _a_root_may_change,
        ),
    ),
)
