"""A decision's outcome as named figures, so that any two can be compared and the difference told."""

from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

from clearledger.domain.events import Decision
from clearledger.domain.values.numbers import shown
from clearledger.projections.subject import FigureValue
from clearledger.projections.subjects import decision_kinds


class FigureChange(NamedTuple):
    of: str
    figure: str
    before: FigureValue
    after: FigureValue


def differences(before: Decision, after: Decision | None) -> list[FigureChange]:
    figures = decision_kinds()[type(before)].figures
    old = dict(figures(before))
    new = dict(figures(after)) if after else {}
    return [FigureChange(*name, old.get(name), new.get(name)) for name in old | new if old.get(name) != new.get(name)]


def difference(before: object, after: object) -> Decimal | None:
    """A figure that is absent on one side counts as zero."""
    if not all(isinstance(each, Decimal | None) for each in (before, after)) or before is after is None:
        return None
    old, new = (each if isinstance(each, Decimal) else Decimal(0) for each in (before, after))
    places = max(len(f"{each:f}".partition(".")[2]) for each in (old, new))
    return shown(Fraction(new) - Fraction(old), places, least=places)
