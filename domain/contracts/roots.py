"""The parts of a root: its FLEX prefix, its stem, and the digit that marks an adjusted class."""

import re
from typing import NamedTuple

from clearledger.domain.contracts.symbols import ROOT_LENGTH
from clearledger.domain.contracts.terms import MINI_UNIT, Terms


class Root(NamedTuple):
    """`2ETHA1` is FLEX prefix 2, stem ETHA, digit 1. The future `TZA1D` is stem TZA, digit 1, suffix D."""

    prefix: str
    stem: str
    digit: str
    suffix: str
    future: bool
    mini: bool = False
    """A class on ten shares, whose standard root ends in 7."""

    @classmethod
    def of(cls, terms: Terms) -> "Root":
        if terms.is_future:
            found = re.fullmatch(r"(.+?)(\d)([A-Z]?)", terms.root)
            stem, digit, suffix = found.groups() if found else (terms.root, "", "")
            return cls("", stem, digit, suffix, future=True)
        rest = terms.root[1:] if terms.root[0].isdigit() else terms.root
        stem = rest[:-1] if rest[-1].isdigit() else rest
        digit = rest.removeprefix(stem)
        mini = digit == "7" and terms.listed_unit == MINI_UNIT
        return cls(terms.root.removesuffix(rest), stem, digit, "", future=False, mini=mini)

    @property
    def is_standard(self) -> bool:
        if self.future:
            return self.digit in ("", "1")
        return self.mini or not self.digit

    @property
    def adjusted_digits(self) -> str:
        """The digits that the class may take when it is adjusted, in order of preference."""
        if self.future:
            return "23456789"
        if self.mini:
            return "89"
        return "123456789"

    @property
    def unprefixed(self) -> str:
        """The root without its FLEX prefix, which is that of its standard class."""
        return self.stem + self.digit + self.suffix

    def spelt(self, stem: str, digit: str) -> str:
        """This root with another stem and digit. An option's stem is cut short to fit an OSI symbol."""
        if not self.future:
            stem = stem[: ROOT_LENGTH - len(self.prefix + digit)]
        return self.prefix + stem + digit + self.suffix
