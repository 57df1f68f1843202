"""Writes a rule's formula as a live one, whose names are the workbook's cells."""

from collections.abc import Callable, Mapping
from fractions import Fraction
from functools import cached_property
from typing import Any

from clearledger.adapters.audit.formulas.grid import MONEY, PLAIN, Cells, Formula, Grid, Parameters
from clearledger.domain.formulas.formula import Formula as RuleFormula
from clearledger.domain.formulas.functions import IF, OTHER_NAMES
from clearledger.domain.formulas.parsing import COMPARISONS
from clearledger.domain.formulas.tree import Call, Name, Number, Operation, Part

# The reference of one cell, or a list.
Place = str | Cells


class Translator:
    """A spreadsheet has no TOP or LAST, so each list that they give is laid out in a sheet of its own, in formulas."""

    def __init__(self, book: Any, parameters: Parameters) -> None:
        self._book = book
        self._parameters = parameters

    def live(self, formula: RuleFormula, places: Mapping[str, Place], whose: str) -> str:
        self._parameters.add(formula.key, formula.text)
        named = [name for name in formula.names if name in formula.parameters]
        own = {name: self._parameters.add(name, formula.parameters[name]) for name in named}
        return str(self._place(formula.tree, {**own, **places}, whose))

    @cached_property
    def _lists(self) -> Grid:
        return Grid(self._book, "lists", {"for": PLAIN, "list": PLAIN, "value": MONEY})

    def _place(self, part: Part, places: Mapping[str, Place], whose: str) -> Place:
        if isinstance(part, Name):
            return places[part.name]
        if isinstance(part, Number):
            return _literal(part.value)
        inner = [self._place(each, places, whose) for each in part.parts]
        if isinstance(part, Call):
            return self._call(part, inner, whose)
        if not isinstance(part, Operation):
            return f"(-{inner[0]})"
        text = f"({inner[0]}{part.operator}{inner[1]})"
        # Excel would take TRUE as greater than any number.
        return f"(1*{text})" if part.operator in COMPARISONS else text

    def _call(self, call: Call, inner: list[Place], whose: str) -> Place:
        name = OTHER_NAMES.get(call.function, call.function)
        first, *others = inner
        if name == "TOP" and isinstance(first, Cells):
            most = f"MIN({others[0]},COUNT({first}))"
            return self._list(
                call, whose, first, lambda index: f'IF({index + 1}<={most},LARGE({first},{index + 1}),"")'
            )
        if name == "LAST" and isinstance(first, Cells):
            return self._list(call, whose, first, lambda index: _if_among_the_last(first, index, others[0]))
        if name == IF and isinstance(others[0], Cells) and isinstance(others[1], Cells):
            chosen, otherwise = others[0], others[1]
            return self._list(call, whose, chosen, lambda at: f"IF({first},{chosen.at(at)},{otherwise.at(at)})")
        text = f"{name}({','.join(map(str, inner))})"
        # The deviation of one value is zero.
        return f"IFERROR({text},0)" if name == "STDEV" else text

    def _list(self, call: Call, whose: str, source: Cells, cell: Callable[[int], str]) -> Cells:
        """It is as long as its source, and has empty text where it has no value."""
        first = self._lists.row + 1
        for index in range(source.length):
            self._lists.add(whose, call.text, Formula(cell(index)))
        return self._lists.since("value", first)


def _if_among_the_last(source: Cells, index: int, most: Place) -> str:
    rest = source._replace(first=source.first + index)
    return f'IF(AND(ISNUMBER({source.at(index)}),COUNT({rest})<={most}),{source.at(index)},"")'


def _literal(value: Fraction) -> str:
    return repr(float(value)).removesuffix(".0").upper()
