"""The root that each class trades under after an action."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from datetime import date

from clearledger.domain.contracts.likeness import differing_terms
from clearledger.domain.contracts.roots import Root
from clearledger.domain.contracts.ruling import Change, Ruling
from clearledger.domain.contracts.symbols import ROOT_LENGTH, root_of
from clearledger.domain.contracts.terms import Terms
from clearledger.domain.refusal import Code, Refusal

# An option's root has at most this much of a ticker before its digit: NBGGY gives NBGG1.
STEM_BEFORE_A_DIGIT = 4


@dataclass
class RootGroup:
    """A class and its FLEX classes. They take one digit, so they choose together."""

    change: Change
    classes: list[Terms] = field(default_factory=list)
    indexes: list[int] = field(default_factory=list)

    @property
    def roots(self) -> list[Root]:
        return [Root.of(terms) for terms in self.classes]


class RootNamer:
    """Chooses the roots for one ruling. `classes` are those outstanding in the book, as they stood before it."""

    def __init__(self, ruling: Ruling, classes: Iterable[Terms], used_elsewhere: Callable[[str, date], bool]) -> None:
        self.ruling = ruling
        self.action = ruling.action
        self._used_elsewhere = used_elsewhere
        # For each root, the classes that have it or have been given it, as they stood before the ruling.
        self._holders: dict[str, list[Terms]] = defaultdict(list)
        for terms in classes:
            self._holders[terms.root].append(terms)

    def roots(self, changes: Sequence[tuple[Terms, Change]]) -> list[str]:
        """The root of each class after its change."""
        roots = [terms.root for terms, _ in changes]
        is_ex_date = self.ruling.stage == "ex-date"
        by_class = dict(self.ruling.choices.roots or ()) if is_ex_date else {}
        groups: dict[object, RootGroup] = {}

        def assign(group: RootGroup, chosen: list[str]) -> None:
            for index, terms, text in zip(group.indexes, group.classes, chosen, strict=True):
                roots[index] = text
                self._holders[text].append(terms)

        for index, (terms, change) in enumerate(changes):
            if change.deliverable is None:
                continue
            name = change.root or by_class.get(terms.root)
            alone = RootGroup(change, [terms], [index])
            if change.joins:
                assign(alone, [change.joins.root])
            elif name:
                assign(alone, self._named(name, alone.roots))
            elif (is_ex_date and self.action.new_symbol) or not change.keeps_root:
                key = (Root.of(terms)._replace(prefix=""), change.keeps_root, change.deliverable, change.multiplier)
                group = groups.setdefault(key, RootGroup(change))
                group.classes.append(terms)
                group.indexes.append(index)
        waiting = sorted(groups.values(), key=lambda group: min(map(_naming_order, group.roots)))
        if is_ex_date and self.ruling.choices.root and waiting:
            first = waiting.pop(0)
            assign(first, self._named(self.ruling.choices.root, first.roots))
        # Every digit that can be kept is, before any is given out. The underlying's namesakes have first claim.
        for group in sorted(waiting, key=lambda each: not _is_named_after(each.roots[0].stem, self.action.underlying)):
            kept = self.with_its_own_digit(group)
            if kept:
                assign(group, kept)
                waiting.remove(group)
        for group in waiting:
            assign(group, self.with_a_free_digit(group))
        return roots

    def with_its_own_digit(self, group: RootGroup) -> list[str] | None:
        """The group's roots if it keeps its digit, or stays without one. None if it needs a new digit."""
        if not self._keeps_digit(group):
            return None
        stem = self._stem(group)
        unchanged = [terms.root for terms in group.classes]
        if stem == group.roots[0].stem:
            return unchanged
        if self._may_move_to(group, stem):
            return [_spelt(root, stem, root.digit) for root in group.roots]
        # Only the name of its index has changed, and a new digit would say that the class had been adjusted.
        return unchanged if group.classes[0].interest else None

    def with_a_free_digit(self, group: RootGroup) -> list[str]:
        stem = self._stem(group)
        for digit in group.roots[0].adjusted_digits:
            if self._is_free(group, stem, digit):
                return [_spelt(root, stem, digit) for root in group.roots]
        raise no_free_root(stem)

    def is_taken(self, root: str) -> bool:
        return root in self._holders or self._used_elsewhere(root, self.ruling.effective)

    def _keeps_digit(self, group: RootGroup) -> bool:
        """An adjusted class keeps its digit. A standard one does if it stays standard."""
        if group.change.keeps_root or not group.roots[0].is_standard:
            return True
        terms = group.classes[0]
        ticker = terms.spelling_of(self.action.underlying)
        if not (ticker and self.action.is_one_for_one and self.action.new_ticker):
            return False
        # An exception may have given other terms.
        exchanged = terms.deliverable.renamed(ticker, self.action.new_ticker)
        return group.change.deliverable == exchanged and group.change.multiplier in (None, terms.multiplier)

    def _stem(self, group: RootGroup) -> str:
        root = group.roots[0]
        ticker = self.action.new_ticker
        if not ticker or not self._follows_the_underlying(group.classes[0]):
            return root.stem
        if self.action.group == "conversion" and root.future:
            return root.stem
        if self.action.new_symbol or root.is_standard:
            return root_of(ticker)
        return root.stem

    def _follows_the_underlying(self, terms: Terms) -> bool:
        """A basket follows the holding that it is named after, or else its first. SPXW does not follow SPX."""
        stem = Root.of(terms).stem
        if terms.interest:
            return _is_named_after(stem, self.action.underlying)
        tickers = [root_of(ticker) for ticker in terms.tickers]
        namesakes = [ticker for ticker in tickers if _is_named_after(stem, ticker)]
        followed = [stem] if stem in tickers else (namesakes or tickers)[:1]
        return followed == [root_of(self.action.underlying)]

    def _may_move_to(self, group: RootGroup, stem: str) -> bool:
        """Whether the group can keep its digit on a new stem. It may share a root with a class on the same terms."""
        for terms, root in zip(group.classes, group.roots, strict=True):
            after = terms.model_copy(
                update={
                    "deliverable": group.change.deliverable,
                    "multiplier": group.change.multiplier or terms.multiplier,
                    "interest": group.change.interest or terms.interest,
                }
            )
            if not self._may_share(_spelt(root, stem, root.digit), after):
                return False
            # A FLEX class may settle in cash though its standard class does not.
            standard = after.model_copy(update={"cash_settled": terms.cash_settled and bool(terms.interest)})
            if root.prefix and not self._may_share(_spelt(root._replace(prefix=""), stem, root.digit), standard):
                return False
        return True

    def _may_share(self, root: str, terms: Terms) -> bool:
        if root not in self._holders:
            return not self.is_taken(root)
        own = Root.of(terms).unprefixed
        others = [holder for holder in self._holders[root] if Root.of(holder).unprefixed != own]
        return not any(differing_terms(terms, other) for other in others)

    def _is_free(self, group: RootGroup, stem: str, digit: str) -> bool:
        """A digit is in use if any class has it, under any FLEX prefix, on the stem in full or cut short."""
        plain = group.roots[0]._replace(prefix="")
        spellings = {_spelt(plain, stem, digit), plain.spelt(stem, digit)}
        if any(root[0].isdigit() and root[1:] in spellings for root in self._holders):
            return False
        spellings.update(_spelt(root, stem, digit) for root in group.roots)
        return not any(self.is_taken(text) for text in sorted(spellings))

    def _named(self, name: str, roots: list[Root]) -> list[str]:
        """The root that an officer named, for each class of a group. A FLEX class keeps its prefix."""
        spelt = [name if name[0].isdigit() else root.prefix + name for root in roots]
        for root, text in zip(roots, spelt, strict=True):
            in_use = text != root.spelt(root.stem, root.digit) and self.is_taken(text)
            too_long = len(text) > ROOT_LENGTH and not roots[0].future
            if in_use or too_long or spelt.count(text) > 1:
                raise Refusal(
                    Code.IMPOSSIBLE_TERMS,
                    f"The root {text} is in use by another class, or is longer than {ROOT_LENGTH} characters.",
                    "Name another, or leave out --root to take the lowest free digit.",
                )
        return spelt


def no_free_root(stem: str) -> Refusal:
    return Refusal(
        Code.IMPOSSIBLE_TERMS,
        f"No root is free for the adjusted class: {stem} is in use with every digit up to 9.",
        "Name one with --root, or one for each class with --roots.",
    )


def _naming_order(root: Root) -> tuple[bool, bool, bool, str]:
    """A named root goes to the first group: standard before adjusted, options before futures, and FLEX last."""
    return not root.is_standard, root.future, root.mini, root.prefix


def _spelt(root: Root, stem: str, digit: str) -> str:
    if digit and not root.future:
        stem = stem[:STEM_BEFORE_A_DIGIT]
    return root.spelt(stem, digit)


def _is_named_after(stem: str, ticker: str) -> bool:
    whole = root_of(ticker)
    return stem == whole or (len(stem) >= STEM_BEFORE_A_DIGIT and whole.startswith(stem))
