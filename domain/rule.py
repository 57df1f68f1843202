"""What every rule version has in common."""

from collections.abc import Mapping
from datetime import time
from fractions import Fraction
from typing import Annotated, Any, ClassVar, NamedTuple

from pydantic import AfterValidator, BeforeValidator, Field, ValidationInfo, field_validator

from clearledger.domain.formulas.checking import Names, check
from clearledger.domain.formulas.formula import Formula, in_dollars, tree_of
from clearledger.domain.formulas.functions import Kind
from clearledger.domain.ranges import Range
from clearledger.domain.values.model import Day, Model, Ratio
from clearledger.domain.values.money import Money


def _without_offset(clock: time) -> time:
    if clock.tzinfo:
        raise ValueError("is in Central time, and takes no offset")
    return clock


def _in_order(window: tuple[time, time]) -> tuple[time, time]:
    opens, closes = window
    if opens > closes:
        raise ValueError("ends before it starts")
    return window


Clock = Annotated[time, AfterValidator(_without_offset)]
# Both ends are included.
Window = Annotated[tuple[Clock, Clock], AfterValidator(_in_order)]
Share = Annotated[Ratio, Range("0", "1", 'Write 75% as "0.75".')]
Multiple = Annotated[Ratio, Range("0", "100")]
Divisor = Annotated[Ratio, Range("0.0001", "1,000,000")]
Amount = Annotated[Money, BeforeValidator(Money.parse), Range("0", "1,000,000,000,000")]
Months = Annotated[int, Range("1", "120")]
Days = Annotated[int, Range("1", "250")]


class FormulaPlace(NamedTuple):
    """A parameter that holds a formula, or a table of them."""

    numbers: tuple[str, ...] = ()
    lists: tuple[str, ...] = ()
    replaces: tuple[str, ...] = ()
    """The parameters that do nothing while it has a formula which does not name them."""


class Rule(Model):
    section: ClassVar[str]
    formula_places: ClassVar[Mapping[str, FormulaPlace]] = {}

    effective: Day
    clause: str
    source: str
    readings: dict[str, str] = Field(default_factory=dict)
    """Choices of ours that the filings do not confirm, by parameter or topic."""
    position: int = Field(default=0, exclude=True)
    """The log position of the event that adopted this version."""

    @property
    def version(self) -> str:
        return f"{self.section} {self.effective}"

    @classmethod
    def numeric_parameters(cls) -> list[str]:
        own = {name: field for name, field in cls.model_fields.items() if name not in Rule.model_fields}
        return [name for name, field in own.items() if field.annotation in (int, Fraction, Money)]

    @classmethod
    def names_in(cls, place: str) -> Names:
        """What the formula at that place may use."""
        lists: dict[str, Kind] = dict.fromkeys(cls.formula_places[place].lists, "list")
        numbers: dict[str, Kind] = dict.fromkeys(
            (*cls.formula_places[place].numbers, *cls.numeric_parameters()), "number"
        )
        return lists | numbers

    def formula_at(self, place: str) -> Formula | None:
        text = getattr(self, place)
        return self.as_formula(place, text) if text else None

    def as_formula(self, key: str, text: str) -> Formula:
        values = {name: getattr(self, name) for name in self.numeric_parameters()}
        numbers = {
            name: in_dollars(each) if isinstance(each, Money) else Fraction(each) for name, each in values.items()
        }
        return Formula(f"{self.section}.{key}", text, numbers)

    def idle_parameters(self) -> dict[str, Formula]:
        """Each parameter that a formula has replaced and that no formula names, with the one that replaced it."""
        formulas = {
            place: self.formula_at(place) for place in self.formula_places if self.formula_places[place].replaces
        }
        named = {name for formula in self.formulas() for name in formula.names}
        idle: dict[str, Formula] = {}
        for place, formula in formulas.items():
            if formula:
                idle |= {name: formula for name in self.formula_places[place].replaces if name not in named}
        return idle

    def formulas(self) -> list[Formula]:
        found = []
        for place in self.formula_places:
            held = getattr(self, place)
            if isinstance(held, dict):
                found += [self.as_formula(f"{place}.{name}", text) for name, text in held.items()]
            elif held:
                found.append(self.as_formula(place, held))
        return found

    @classmethod
    def overlaid(cls, earlier: Mapping[str, Any], changes: Mapping[str, Any]) -> dict[str, Any]:
        """A change replaces its parameter whole, but a table of formulas keeps the ones that it does not name."""
        values = {**earlier, **changes}
        for place in cls.formula_places:
            if isinstance(earlier.get(place), dict) and isinstance(changes.get(place), dict):
                values[place] = earlier[place] | changes[place]
        return values

    @field_validator("*")
    @classmethod
    def _check_formulas(cls, value: Any, info: ValidationInfo) -> Any:
        """Empty text takes a formula away."""
        place = str(info.field_name)
        if place not in cls.formula_places or value is None:
            return value
        if not isinstance(value, dict):
            return cls._checked(place, value) or None
        table = {}
        for name, text in value.items():
            try:
                table[name] = cls._checked(place, text)
            except ValueError as error:
                raise ValueError(f"has a fault in {name}, {error}") from None
        return {name: text for name, text in table.items() if text}

    @classmethod
    def _checked(cls, place: str, text: str) -> str:
        if text.strip():
            check(tree_of(text), cls.names_in(place))
        return " ".join(text.split())
