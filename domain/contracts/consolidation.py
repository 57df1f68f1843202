"""Putting classes that have come to have the same terms under one root."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from datetime import date

from clearledger.domain.contracts.likeness import differing_terms
from clearledger.domain.contracts.roots import Root
from clearledger.domain.contracts.ruling import Change, Ruling
from clearledger.domain.contracts.symbols import ROOT_LENGTH, root_of
from clearledger.domain.contracts.terms import Series, Terms

Classes = Mapping[str, list[Terms]]


def classes_on(day: date, book: Iterable[Series]) -> Classes:
    """The terms under each root that has a live series. A root nearly always has one set."""
    by_identity = {id(series.terms): series.terms for series in book if series.is_live_on(day)}
    classes = defaultdict(list)
    for terms in sorted(set(by_identity.values()), key=repr):
        classes[terms.root].append(terms)
    return dict(classes)


def obstacles(root: str, into: str, classes: Classes) -> list[str]:
    """A sentence on each term in which the two classes differ."""
    sentences = [
        f"The {each.term} of {root} is {each.first}, and that of {into} is {each.second}"
        for terms in classes[root]
        for other in classes[into]
        for each in differing_terms(terms, other)
    ]
    return list(dict.fromkeys(sentences))


def consolidation_changes(ruling: Ruling, book: Iterable[Series]) -> dict[Terms, Change]:
    """What a consolidation does to each class. If an earlier action has left the terms unlike, it does nothing."""
    action = ruling.announcement
    clause = action.kind.clause
    root = root_of(action.underlying)
    into = root_of(action.security or root)
    classes = classes_on(ruling.effective, book)
    if root not in classes:
        return {}
    if into not in classes:
        return dict.fromkeys(classes[root], Change(clause, f"Not consolidated. No live class has the root {into}"))
    found = obstacles(root, into, classes)
    if found:
        return dict.fromkeys(classes[root], Change(clause, ". ".join(["Not consolidated", *found])))
    joined = classes[into][0]
    note = f"{root} has the same terms as {into}, and goes under that root"
    changes = dict.fromkeys(classes[root], Change(clause, note, joined.deliverable, keeps_root=True, joins=joined))
    for flex, after in _flex_classes_following(classes[root][0], joined, classes).items():
        note = f"A FLEX class follows {root}, and goes under the root {after.root}"
        changes[flex] = Change(clause, note, after.deliverable, keeps_root=True, joins=after)
    return changes


def _flex_classes_following(standard: Terms, joined: Terms, classes: Classes) -> dict[Terms, Terms]:
    """A FLEX class keeps its prefix and takes its standard class's digit, unless that root has other terms."""
    if standard.is_future or Root.of(joined).prefix:
        return {}
    following = {}
    for flex in (terms for group in classes.values() for terms in group):
        parts = Root.of(flex)
        name = parts.prefix + joined.root
        if not parts.prefix or parts.unprefixed != standard.root or len(name) > ROOT_LENGTH:
            continue
        # A FLEX class may settle in cash though its standard class does not.
        alike = joined.model_copy(update={"root": name, "cash_settled": flex.cash_settled})
        others = classes.get(name, [alike])
        if not any(differing_terms(flex, other) for other in (alike, *others)):
            following[flex] = others[0]
    return following
