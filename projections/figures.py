"""Compares two decisions figure by figure."""

from decimal import Decimal
from fractions import Fraction

from clearledger.domain.events import Decision
from clearledger.domain.values.numbers import shown
from clearledger.projections.subject import FigureChange
from clearledger.projections.subjects import decision_kinds


def differences(before: Decision, after: Decision | None) -> list[FigureChange]:
    kind = decision_kinds()[type(before)]
    if kind.changes and after:
        return list(kind.changes(before, after))
    figures = kind.figures
    old = dict(figures(before))
    new = dict(figures(after)) if after else {}
    return [FigureChange(*name, old.get(name), new.get(name)) for name in old | new if old.get(name) != new.get(name)]


def difference(before: object, after: object) -> Decimal | None:
    """A figure that is absent on one side counts as zero."""
    if not isinstance(before, Decimal | None) or not isinstance(after, Decimal | None):
        return None
    if before is None and after is None:
        return None
    old = Decimal(0) if before is None else before
    new = Decimal(0) if after is None else after
    places = max(len(f"{each:f}".partition(".")[2]) for each in (old, new))
    return shown(Fraction(new) - Fraction(old), places, least=places)
