"""The methods of the calculations under Rule 601(i). A superseded one is kept here, away from today's rule."""

from clearledger.domain.intraday.events import ChargesSet
from clearledger.projections.facts import Facts
from clearledger.projections.intraday.charges import Charger
from clearledger.projections.intraday.review import Review
from clearledger.projections.methods import Methods

CHARGE_METHODS = Methods("charges", Charger)
REVIEW_METHODS = Methods("review", Review)


def charger_for(facts: Facts, decision: ChargesSet, restated: bool = False) -> Charger:
    """By the method that made the decision; or, restated, by the current one and on these facts."""
    return CHARGE_METHODS.of(decision, restated).for_decision(facts, decision, restated)
