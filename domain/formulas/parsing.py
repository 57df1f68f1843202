"""Reads a formula's text into its parts.

Python's own parser is not used, since a spreadsheet's `=`, `<>` and `10%` are not Python, and Python's `a < b < c`,
`0x10` and comments are not a spreadsheet's.
"""

import re
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

from clearledger.domain.formulas.tree import Call, FormulaError, Name, Negation, Number, Operation, Part
from clearledger.domain.values.wording import quoted

LONGEST = 1000
DEEPEST = 20
MOST_PARTS = 200
COMPARISONS = ("=", "<>", "<", "<=", ">", ">=")
# From the loosest binding to the tightest.
_LEVELS = (COMPARISONS, ("+", "-"), ("*", "/"))
_TOKEN = re.compile(
    r"(?P<number>(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d\d?)?(?![\w.]))|(?P<word>[a-z_][\w.]*)"
    r"|(?P<sign><>|<=|>=|==|!=|[-+*/=<>(),%])|(?P<space>\s+)",
    re.ASCII | re.IGNORECASE,
)
_SPELLINGS = {"==": "=", "!=": "<>"}
_THOUSANDS = re.compile(r"(?<![\w.])[1-9]\d{0,2}(,\d{3})+(?!\d)")
_HINTS = {
    "$": "Write an amount in dollars with no sign, such as 500000",
    "^": "Multiply for a square, or use SQRT",
    ";": "Put commas between a function's arguments",
}


class _Token(NamedTuple):
    kind: str
    text: str
    start: int
    end: int


def parse(text: str) -> Part:
    if len(text) > LONGEST:
        raise FormulaError(LONGEST, f"a formula has at most {LONGEST:,} characters")
    grouped = _THOUSANDS.search(text)
    if grouped:
        advice = "Leave out its commas, or put a space after a comma that separates two numbers"
        raise FormulaError(grouped.start(), f"{grouped[0]} could be one number or several. {advice}")
    whole = _Parser(text).formula()
    if sum(1 for _ in whole.walk()) > MOST_PARTS:
        raise FormulaError(0, f"a formula has at most {MOST_PARTS} numbers, names, operators and functions")
    return whole


def _tokens(text: str) -> list[_Token]:
    tokens = []
    start = 0
    while start < len(text):
        found = _TOKEN.match(text, start)
        if not found:
            raise _unreadable(text, start)
        if found.lastgroup != "space":
            tokens.append(_Token(str(found.lastgroup), _SPELLINGS.get(found[0], found[0]), start, found.end()))
        start = found.end()
    return [*tokens, _Token("end", "", start, start)]


def _unreadable(text: str, start: int) -> FormulaError:
    number = re.compile(r"\d[\w.]*", re.ASCII).match(text, start)
    if number:
        return FormulaError(start, f"{quoted(number[0])} is not a number such as 1500000, 0.25 or 1.5E9")
    character = text[start]
    return FormulaError(start, f"{quoted(character)} has no meaning in a formula. {_HINTS.get(character, '')}".strip())


class _Parser:
    def __init__(self, text: str) -> None:
        self._text = text
        self._tokens = _tokens(text)
        self._index = 0
        self._depth = 0

    def formula(self) -> Part:
        self._take("=")
        whole = self._expression()
        if self._next.kind != "end":
            raise self._unexpected("an operator")
        return whole

    @property
    def _next(self) -> _Token:
        return self._tokens[self._index]

    def _take(self, *signs: str) -> str | None:
        token = self._next
        if token.kind != "sign" or token.text not in signs:
            return None
        self._index += 1
        return token.text

    def _since(self, start: int) -> str:
        return " ".join(self._text[start : self._tokens[self._index - 1].end].split())

    def _unexpected(self, wanted: str) -> FormulaError:
        token = self._next
        if token.kind == "end":
            return FormulaError(token.start, f"it ends where {wanted} belongs")
        return FormulaError(token.start, f"{quoted(token.text)} stands where {wanted} belongs")

    def _expression(self, level: int = 0) -> Part:
        if level == len(_LEVELS):
            return self._signed()
        start = self._next.start
        left = self._expression(level + 1)
        while operator := self._take(*_LEVELS[level]):
            right = self._expression(level + 1)
            left = Operation(self._since(start), start, (left, right), operator)
            if operator in COMPARISONS and self._next.text in COMPARISONS:
                raise FormulaError(self._next.start, "one comparison follows another. Put one IF inside another")
        return left

    def _signed(self) -> Part:
        start = self._next.start
        is_negative = False
        while sign := self._take("+", "-"):
            is_negative ^= sign == "-"
        part = self._operand()
        if is_negative:
            return Negation(self._since(start), start, (part,))
        return part

    def _operand(self) -> Part:
        token = self._next
        if self._take("("):
            return self._inside_brackets(is_a_list=False)[0]
        if token.kind not in ("number", "word"):
            raise self._unexpected("a number or a name")
        self._index += 1
        if token.kind == "number":
            value = Fraction(Decimal(token.text))
            if self._take("%"):
                value /= 100
            return Number(self._since(token.start), token.start, (), value)
        if self._take("("):
            arguments = self._inside_brackets(is_a_list=True)
            return Call(self._since(token.start), token.start, arguments, token.text.upper())
        return Name(token.text, token.start, (), token.text.lower())

    def _inside_brackets(self, is_a_list: bool) -> tuple[Part, ...]:
        if is_a_list and self._take(")"):
            return ()
        self._depth += 1
        if self._depth > DEEPEST:
            raise FormulaError(self._next.start, f"brackets are nested more than {DEEPEST} deep")
        parts = [self._expression()]
        while is_a_list and self._take(","):
            parts.append(self._expression())
        if not self._take(")"):
            raise self._unexpected("a comma or a closing bracket" if is_a_list else "a closing bracket")
        self._depth -= 1
        return tuple(parts)
