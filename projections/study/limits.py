"""Limits that turn a study into a test, such as `member_rise = "10%"`."""

from collections.abc import Iterator, Mapping
from fractions import Fraction
from math import copysign, inf
from typing import NamedTuple

from clearledger.domain.refusal import Code, Refusal, suggestion
from clearledger.domain.values.money import Money
from clearledger.domain.values.numbers import parse_number, percent, shown
from clearledger.domain.values.wording import listing
from clearledger.projections.schema import FLAG, TEXT, Schema
from clearledger.projections.study.aggregates import made, summed
from clearledger.projections.study.comparison import Comparison
from clearledger.projections.study.effects import Amounts
from clearledger.projections.view import Row

# The subject of each limit, with the measures that must have been calculated to test it.
SUBJECTS = {
    "member": {"contributions", "charges"},
    "contribution": {"contributions"},
    "charge": {"charges"},
    "fund": {"fund"},
    "total_charges": {"charges"},
    "calls": {"fund", "sufficiency calls", "charges"},
}
NAMES = (*(f"{subject}_{way}" for subject in SUBJECTS for way in ("rise", "fall")), "coverage")
COLUMNS = Schema.of(limit=TEXT, allowed=TEXT, found=TEXT, where=TEXT, held=FLAG)


class Limit(NamedTuple):
    name: str
    bound: Fraction
    relative: bool


def parse_limits(given: Mapping[str, object]) -> list[Limit]:
    limits = []
    problems = []
    for name, value in given.items():
        text, name = str(value).strip(), name.replace("-", "_")
        if name not in NAMES:
            problems.append(f"[limits] {name} is not a limit.{suggestion(name, NAMES)}")
            continue
        try:
            relative = text.endswith("%")
            bound = Fraction(parse_number(text.removesuffix("%")))
            if bound < 0 or (not relative and (name == "coverage" or 0 < bound < 1)):
                raise ValueError('must be a percentage such as "10%", or else a whole amount')
            limits.append(Limit(name, bound / 100 if relative else bound, relative))
        except ValueError as error:
            problems.append(f"[limits] {name} {error}.")
    if problems:
        raise Refusal(Code.BAD_RULEBOOK, "A limit cannot be used.", f"The limits are {listing(NAMES)}.", problems)
    return limits


def _figures(comparison: Comparison, subject: str) -> Iterator[tuple[str, Fraction, Fraction]]:
    """Each place, with the baseline's figure and the proposal's."""
    if subject == "calls":
        if comparison.amounts("fund") or comparison.amounts("charges"):
            baseline, proposed = comparison.calls
            yield "all months", Fraction(len(made(baseline))), Fraction(len(made(proposed)))
        return
    if subject == "total_charges":
        charges = comparison.amounts("charges")
        parts: list[Amounts] = [{month: {"all": summed(own.values())} for month, own in charges.items()}]
    else:
        parts = [comparison.amounts(measure) for measure in sorted(SUBJECTS[subject])]
    when = "at the end of" if comparison.closing else "in"
    for month, name in sorted({(month, name) for amounts in parts for month, own in amounts.items() for name in own}):
        old, new = summed(amounts[month][name] for amounts in parts if name in amounts.get(month, ()))
        yield f"{name} {when} {month}", Fraction(old.cents, 100), Fraction(new.cents, 100)


def _measured_move(limit: Limit, move: Fraction, old: Fraction) -> Fraction | float:
    """Returns the move as the limit measures it: an amount, or a fraction of the baseline's figure."""
    if not limit.relative or move == 0:
        return move
    if old == 0:
        return copysign(inf, move)
    return move / old


def limit_row(limit: Limit, comparison: Comparison) -> Row:
    """A limit that has nothing to be tested on has not held."""
    subject, _, way = limit.name.rpartition("_")

    def text(value: Fraction | float) -> str:
        if not isinstance(value, Fraction):
            return "a rise from nothing"
        if limit.relative:
            return percent(value)
        if subject == "calls":
            return f"{shown(value):f}"
        return str(Money(value * 100))

    row = {"limit": limit.name, "allowed": text(limit.bound), "found": "nothing to test", "where": None, "held": False}
    missing = sorted(SUBJECTS.get(subject, {"charges"}) & comparison.untested)
    if missing:
        return row | {"where": f"left out: {listing(missing)}"}
    if limit.name == "coverage":
        covered = comparison.coverage(1)
        if covered is None:
            return row
        return row | {"found": text(covered), "held": covered >= limit.bound}
    moves: list[tuple[Fraction | float, str]] = []
    for place, old, new in (*_figures(comparison, subject), *_figures(comparison.at_close, subject)):
        move = new - old if way == "rise" else old - new
        moves.append((_measured_move(limit, move, old), place))
    if not moves:
        return row
    worst, place = max(moves, key=lambda each: each[0])
    return row | {
        "found": text(max(worst, Fraction(0))),
        "where": place if worst > 0 else None,
        "held": worst <= limit.bound,
    }
