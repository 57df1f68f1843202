"""The range of each rule parameter.

A range is checked where a value is entered, and never as a stored rule is read.
So a ledger that holds a value outside it still opens, and can be mended.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from clearledger.domain.values.model import Model
from clearledger.domain.values.numbers import MOST_PLACES, parse_number
from clearledger.domain.values.time_text import parse_day
from clearledger.domain.values.times import YEARS
from clearledger.domain.values.wording import quoted


@dataclass(frozen=True)
class Range:
    """Annotates a parameter with its least and its greatest value. In a list or a table, it holds for each entry."""

    least: str
    most: str
    advice: str = ""
    """A sentence to add to a refusal."""

    def __str__(self) -> str:
        return f"from {self.least} to {self.most}"

    def read(self, text: str) -> Any:
        """Reads a number or a fraction such as 1/3. A huge one is refused by its text, before any arithmetic."""
        above, slash, below = text.partition("/")
        number = Fraction(parse_number(above))
        if slash:
            number /= Fraction(parse_number(below))
        return number

    def holds(self, text: str) -> bool:
        try:
            value = self.read(text)
        except (ValueError, ZeroDivisionError):
            return False
        return bool(self.read(self.least) <= value <= self.read(self.most))

    def problem(self, text: str) -> str:
        """What a refusal says of a value that the range does not hold."""
        _, _, places = text.partition(".")
        if len(places) > MOST_PLACES:
            return f"must be {self} with at most {MOST_PLACES} decimal places, and is {quoted(text)}."
        return f"must be {self}, and is {quoted(text)}. {self.advice}".rstrip()


class DayRange(Range):
    """The range of a parameter that is a date."""

    def read(self, text: str) -> Any:
        return parse_day(text)


ANY_DAY = DayRange(f"{YEARS[0]}-01-01", f"{YEARS[-1]}-12-31")


def ranges_of(kind: type[Model]) -> dict[str, Range]:
    """The range of each parameter that declares one."""
    ranges = {}
    for name, field in kind.model_fields.items():
        for annotation in field.metadata:
            if isinstance(annotation, Range):
                ranges[name] = annotation
    return ranges


def range_problems(kind: type[Model], entered: Mapping[str, object]) -> list[str]:
    """A sentence for each value that is outside its parameter's range. Call it before the values are validated."""
    problems = []
    for name, allowed in ranges_of(kind).items():
        if name not in entered:
            continue
        for place, text in _entries(name, entered[name]):
            if not allowed.holds(text):
                problems.append(f"{place} {allowed.problem(text)}")
    return problems


def _entries(name: str, value: object) -> Iterator[tuple[str, str]]:
    """Yields the place and the text of a single value, or of each entry in a list or a table."""
    if isinstance(value, dict):
        for key, each in value.items():
            yield f"{name}.{key}", str(each)
    elif isinstance(value, list | tuple):
        for each in value:
            yield name, str(each)
    else:
        yield name, str(value)
