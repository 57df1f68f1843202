"""A rule's formula: its value on some inputs, and its working part by part."""

import operator
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property, lru_cache
from typing import Any

from clearledger.domain.formulas.functions import IF, Hundredths, NoValueError, function_named
from clearledger.domain.formulas.parsing import COMPARISONS, parse
from clearledger.domain.formulas.tree import Call, Name, Negation, Number, Operation, Part
from clearledger.domain.refusal import Code, Refusal
from clearledger.domain.values.money import Money
from clearledger.domain.values.numbers import LARGEST, Exact, shown
from clearledger.domain.values.wording import count
from clearledger.domain.working import Step, step

Value = Fraction | Hundredths
Values = Mapping[str, Value]
MOST_SHOWN = 25
_OPERATORS: dict[str, Callable[[Fraction, Fraction], Fraction]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
    "=": lambda left, right: Fraction(left == right),
    "<>": lambda left, right: Fraction(left != right),
    "<": lambda left, right: Fraction(left < right),
    "<=": lambda left, right: Fraction(left <= right),
    ">": lambda left, right: Fraction(left > right),
    ">=": lambda left, right: Fraction(left >= right),
}
tree_of = lru_cache(maxsize=256)(parse)


def in_dollars(amount: Money) -> Fraction:
    return Fraction(amount.cents, 100)


@dataclass(frozen=True)
class Formula:
    key: str
    """Its place in the rulebook, such as sizing.formula."""
    text: str
    parameters: Mapping[str, Fraction]
    """The numeric parameters of its section."""

    @cached_property
    def tree(self) -> Part:
        return tree_of(self.text)

    @cached_property
    def names(self) -> list[str]:
        """Those that it uses, in order."""
        return list(dict.fromkeys(part.name for part in self.tree.walk() if isinstance(part, Name)))

    def value(self, inputs: Values, whose: object) -> Fraction:
        """The exact result. `whose` names the account, member or month, for a refusal."""
        try:
            result: Fraction = _value(self.tree, {**self.parameters, **inputs})
        except NoValueError as error:
            raise self._failure(whose, str(error)) from None
        if result.numerator < 0:
            raise self._failure(whose, "its result is negative")
        if result.numerator >= LARGEST * result.denominator:
            raise self._failure(whose, f"its result is {LARGEST:,} or more")
        return result

    def amount(self, inputs: Values, whose: object) -> Money:
        """The result as dollars, not yet rounded."""
        return Money(self.value(inputs, whose) * 100)

    def working(self, inputs: Values) -> Step:
        return _working(self.tree, {**self.parameters, **inputs}, f"{self.key}: {self.tree.text}")

    def _failure(self, whose: object, problem: str) -> Refusal:
        fix = "Change the formula so that it allows for that case, with IF, MAX or MIN."
        return Refusal(Code.FORMULA_FAILED, f"{self.key} fails for {whose}: {problem}.", fix, [self.text])


def _value(part: Part, values: Values) -> Any:
    if isinstance(part, Name):
        return values[part.name]
    if isinstance(part, Number):
        return part.value
    if isinstance(part, Call):
        return _called(part, values)
    if isinstance(part, Operation):
        left, right = (_value(each, values) for each in part.parts)
        if part.operator == "/" and not right:
            raise NoValueError(f"{part.text} divides by zero")
        return _OPERATORS[part.operator](left, right)
    return -_value(part.parts[0], values)


def _called(call: Call, values: Values) -> Any:
    if call.function == IF:
        return _value(_branch(call, values), values)
    function = function_named(call.function)
    arguments = [_value(each, values) for each in call.parts]
    if function.takes is None:
        arguments = [_as_one_list(arguments)]
    try:
        return function.work(*arguments)
    except NoValueError as error:
        raise NoValueError(f"{call.text} {error}") from None


def _branch(call: Call, values: Values) -> Part:
    condition, chosen, otherwise = call.parts
    return chosen if _value(condition, values) else otherwise


def _as_one_list(arguments: list[Value]) -> Hundredths:
    joined: list[Exact] = []
    for argument in arguments:
        if isinstance(argument, Fraction):
            joined.append(argument * 100)
        else:
            joined += argument
    return joined


def _working(part: Part, values: Values, label: str) -> Step:
    return step(label, _displayed(part, _value(part, values)), *_steps_beneath(part, values))


def _steps_beneath(part: Part, values: Values) -> Iterator[Step]:
    parts = part.parts
    if isinstance(part, Call) and part.function == IF:
        parts = part.parts[0], _branch(part, values)
    for each in parts:
        written_out = each.parts[0] if isinstance(each, Negation) else each
        if not isinstance(written_out, Number):
            yield _working(each, values, each.text)


def _displayed(part: Part, value: Value) -> object:
    if isinstance(part, Operation) and part.operator in COMPARISONS:
        return "true" if value else "false"
    if isinstance(value, Fraction):
        return shown(value, 6)
    listed = "; ".join(f"{shown(Fraction(each, 100), 6, least=2):,f}" for each in value[:MOST_SHOWN])
    if len(value) > MOST_SHOWN:
        listed += f"; and {len(value) - MOST_SHOWN:,} more"
    return f"{count(len(value), 'value')}: {listed}"
