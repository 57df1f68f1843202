"""Finds what is wrong with a formula before any data is read: its names, its functions and their arguments."""

from collections.abc import Mapping

from clearledger.domain.formulas.functions import FUNCTIONS, IF, OTHER_NAMES, Kind, function_named
from clearledger.domain.formulas.parsing import COMPARISONS
from clearledger.domain.formulas.tree import Call, FormulaError, Name, Operation, Part
from clearledger.domain.refusal import suggestion
from clearledger.domain.values.wording import count, listing, quoted

Names = Mapping[str, Kind]


def check(whole: Part, names: Names) -> None:
    _require("number", whole, names)
    if isinstance(whole, Operation) and whole.operator in COMPARISONS:
        raise FormulaError(whole.start, "it gives true or false, and not an amount. Put the comparison in IF")


def kind_of(part: Part, names: Names) -> Kind:
    if isinstance(part, Name):
        return _kind_of_name(part, names)
    if isinstance(part, Call):
        return _kind_of_call(part, names)
    for each in part.parts:
        _require("number", each, names)
    return "number"


def _require(wanted: Kind, part: Part, names: Names) -> None:
    if kind_of(part, names) == wanted:
        return
    text = quoted(part.text)
    if wanted == "number":
        raise FormulaError(part.start, f"{text} is a list, where a number belongs. Put it in AVERAGE, MAX or the like")
    lists = [name for name, kind in names.items() if kind == "list"]
    advice = f"Give {listing(lists, 'or')}" if lists else "This formula has no lists"
    raise FormulaError(part.start, f"{text} is a number, where a list belongs. {advice}")


def _kind_of_name(part: Name, names: Names) -> Kind:
    if part.name in names:
        return names[part.name]
    if part.name.upper() in FUNCTIONS:
        example = FUNCTIONS[part.name.upper()].example
        raise FormulaError(part.start, f"{quoted(part.text)} is a function, and is written as {example}")
    cause = f"{quoted(part.text)} is not a name here.{suggestion(part.name, names)}"
    raise FormulaError(part.start, f"{cause} The names are {listing(names)}")


def _kind_of_call(call: Call, names: Names) -> Kind:
    if call.function == IF:
        _require_count(call, 3, "IF(a > b, a, b)")
        condition, chosen, otherwise = call.parts
        _require("number", condition, names)
        kind = kind_of(chosen, names)
        _require(kind, otherwise, names)
        return kind
    if call.function not in (*FUNCTIONS, *OTHER_NAMES):
        known = sorted([*FUNCTIONS, IF])
        cause = f"{quoted(call.function)} is not a function.{suggestion(call.function, known)}"
        raise FormulaError(call.start, f"{cause} The functions are {listing(known)}")
    function = function_named(call.function)
    if function.takes is None:
        if not call.parts:
            raise FormulaError(call.start, f"{call.function} needs an argument. Write it as {function.example}")
        for each in call.parts:
            kind_of(each, names)
        return function.gives
    _require_count(call, len(function.takes), function.example)
    for wanted, each in zip(function.takes, call.parts, strict=True):
        _require(wanted, each, names)
    return function.gives


def _require_count(call: Call, wanted: int, example: str) -> None:
    if len(call.parts) != wanted:
        cause = f"{call.function} takes {count(wanted, 'argument')}, and has {len(call.parts)}."
        raise FormulaError(call.start, f"{cause} Write it as {example}")
