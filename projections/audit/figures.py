"""A decision's outcome as named figures, so that any two can be compared and the difference told."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from fractions import Fraction

from clearledger.domain.calls.events import BreachRecorded, CallIssued, SufficiencyTested
from clearledger.domain.contracts.events import ContractsDetermined
from clearledger.domain.contracts.terms import price_in_dollars
from clearledger.domain.events import Decision
from clearledger.domain.fund.allocation_events import Allocation
from clearledger.domain.fund.size_events import FundSized, ResizeTested
from clearledger.domain.intraday.events import ChargesSet, DayReviewed
from clearledger.domain.values.columns import ABSENT
from clearledger.domain.values.numbers import shown

Value = Decimal | str | None
# Whose figure it is, and which.
Name = tuple[str, str]


def figures_of(decision: Decision) -> dict[Name, Value]:
    match decision:
        case FundSized():
            return {("fund", "size"): decision.size.dollars}
        case ResizeTested():
            return {("fund", "increase"): decision.increase.dollars}
        case Allocation():
            return {(m, "contribution"): amount.dollars for m, amount in decision.periods[0].contributions.items()}
        case SufficiencyTested():
            return {(group, "breach"): amount.dollars for group, amount in decision.amounts.items()}
        case BreachRecorded() | CallIssued():
            party = decision.party
            name = "call" if isinstance(decision, CallIssued) else "breach"
            return {(party.account or party.group or "", name): decision.amount.dollars}
        case ChargesSet():
            return {
                (account, name): amount.dollars
                for account, *amounts in decision.charged()
                for name, amount in zip(("charge", "threshold"), amounts, strict=True)
            }
        case DayReviewed():
            counts = {"breaches": decision.breaches, "noon breaches": decision.noon_breaches}
            return {(str(decision.date), name): shown(number) for name, number in counts.items()}
        case ContractsDetermined():
            return dict(_series_figures(decision))
    raise TypeError(decision.kind)


def _series_figures(determined: ContractsDetermined) -> Iterator[tuple[Name, Value]]:
    terms = [str(outcome.after) for outcome in determined.outcomes]
    for identity, outcome, _, price, expiration, contracts in determined.changes():
        series = "{} (to {}, listed {})".format(*identity.split("|"))
        yield (series, "price"), None if price == ABSENT else price_in_dollars(price)
        yield (series, "contracts"), shown(contracts)
        yield (series, "terms"), f"{terms[outcome]}, to {date.fromordinal(expiration)}"


def differences(before: Decision, after: Decision | None) -> list[tuple[Name, Value, Value]]:
    old, new = figures_of(before), figures_of(after) if after else {}
    return [(name, old.get(name), new.get(name)) for name in old | new if old.get(name) != new.get(name)]


def difference(before: object, after: object) -> Decimal | None:
    """A figure that is absent on one side counts as zero."""
    if not all(isinstance(each, Decimal | None) for each in (before, after)) or before is after is None:
        return None
    old, new = (each if isinstance(each, Decimal) else Decimal(0) for each in (before, after))
    places = max(len(f"{each:f}".partition(".")[2]) for each in (old, new))
    return shown(Fraction(new) - Fraction(old), places, least=places)
