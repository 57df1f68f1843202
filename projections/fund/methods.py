"""The methods of the fund's calculations. A superseded one is kept here, away from today's rule."""

from collections.abc import Callable

from clearledger.domain.fund.allocation_events import Allocation
from clearledger.domain.fund.size_events import FundSized
from clearledger.domain.values.money import Money
from clearledger.domain.values.times import Month
from clearledger.projections.facts import Facts
from clearledger.projections.fund.allocation import Allocator
from clearledger.projections.fund.resizing import Resizer
from clearledger.projections.fund.size import size_month
from clearledger.projections.fund.sufficiency import SufficiencyTester
from clearledger.projections.methods import Methods, Worked

SizeMonth = Callable[[Facts, Month, Money | None], Worked[FundSized]]

SIZING_METHODS = Methods[SizeMonth]("sizing", size_month)
RESIZING_METHODS = Methods("resizing", Resizer)
SUFFICIENCY_METHODS = Methods("sufficiency", SufficiencyTester)
ALLOCATION_METHODS = Methods("allocation", Allocator)


def allocator_for(facts: Facts, decision: Allocation, restated: bool = False) -> Allocator:
    """By the method that made the decision; or, restated, by the current one and on these facts."""
    return ALLOCATION_METHODS.of(decision, restated).for_decision(facts, decision, restated)
