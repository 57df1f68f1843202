"""The root that an adjusted class trades under."""

import re
from collections.abc import Callable, Sequence
from typing import NamedTuple

from clearledger.domain.contracts.ruling import Change, Ruling
from clearledger.domain.contracts.symbols import ROOT_LENGTH, root_of
from clearledger.domain.contracts.terms import MINI_UNIT, Terms
from clearledger.domain.refusal import Code, Refusal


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

    def spelt(self, stem: str, digit: str) -> str:
        """This root with another stem and digit. An option's stem is cut short to fit an OSI symbol."""
        if not self.future:
            stem = stem[: ROOT_LENGTH - len(self.prefix + digit)]
        return self.prefix + stem + digit + self.suffix


def new_roots(changes: Sequence[tuple[Terms, Change]], ruling: Ruling, in_use: Callable[[str], bool]) -> list[str]:
    """The root of each class after its change. `in_use` says whether a series outstanding has a given root."""
    roots = [terms.root for terms, _ in changes]
    assigned: set[str] = set()

    def taken(root: str) -> bool:
        return root in assigned or in_use(root)

    is_ex_date = ruling.stage == "ex-date"
    renamed = is_ex_date and ruling.action.new_symbol
    named = ruling.choices.root if is_ex_date else None
    by_class = dict(ruling.choices.roots or ()) if is_ex_date else {}
    # A FLEX class takes its standard class's digit, so the two form a family that chooses together.
    families: dict[object, list[tuple[int, Root]]] = {}
    for index, (terms, change) in enumerate(changes):
        root = Root.of(terms)
        if change.deliverable is None:
            continue
        name = change.root or by_class.get(terms.root)
        if name:
            roots[index] = _named_roots(name, [root], taken)[0]
            assigned.add(roots[index])
        elif renamed or not change.keeps_root:
            family = (root._replace(prefix=""), change.keeps_root, change.deliverable, change.multiplier)
            families.setdefault(family, []).append((index, root))
    # A named root goes to the first family: standard before adjusted, options before futures, and FLEX last.
    for members in sorted(families.values(), key=lambda each: min(_naming_order(root) for _, root in each)):
        indexes = [index for index, _ in members]
        family_roots = [root for _, root in members]
        if named:
            chosen = _named_roots(named, family_roots, taken)
            named = None
        elif family_roots[0].is_standard:
            _, change = changes[indexes[0]]
            chosen = _lowest_free_roots(family_roots, ruling, change.keeps_root, taken)
        else:
            continue
        for index, text in zip(indexes, chosen, strict=True):
            roots[index] = text
        assigned.update(chosen)
    return roots


def _naming_order(root: Root) -> tuple[bool, bool, bool, str]:
    return not root.is_standard, root.future, root.mini, root.prefix


def _lowest_free_roots(
    roots: list[Root], ruling: Ruling, stays_standard: bool, taken: Callable[[str], bool]
) -> list[str]:
    ticker = ruling.action.new_ticker
    stem = root_of(ticker) if ticker else roots[0].stem
    digits = list(roots[0].adjusted_digits)
    if stays_standard:
        digits.insert(0, roots[0].digit)
    for digit in digits:
        spelt = [root.spelt(stem, digit) for root in roots]
        without_prefix = roots[0]._replace(prefix="").spelt(stem, digit)
        if not any(taken(text) for text in [*spelt, without_prefix]):
            return spelt
    raise Refusal(
        Code.IMPOSSIBLE_TERMS,
        f"No root is free for the adjusted class: {stem} is in use with every digit up to 9.",
        "Name one with --root, or one for each class with --roots.",
    )


def _named_roots(name: str, roots: list[Root], taken: Callable[[str], bool]) -> list[str]:
    """The root that an officer named, for each class of a family. A FLEX class keeps its prefix."""
    spelt = [name if name[0].isdigit() else root.prefix + name for root in roots]
    for root, text in zip(roots, spelt, strict=True):
        in_use = text != root.spelt(root.stem, root.digit) and taken(text)
        too_long = len(text) > ROOT_LENGTH and not roots[0].future
        if in_use or too_long or spelt.count(text) > 1:
            raise Refusal(
                Code.IMPOSSIBLE_TERMS,
                f"The root {text} is in use by another class, or is longer than {ROOT_LENGTH} characters.",
                "Name another, or leave out --root to take the lowest free digit.",
            )
    return spelt
