"""The list of subjects, and look-ups over their declarations. A subject is loaded only when it is first needed.

This is also the fixed registry of event types: a stored name is looked up here, and is never imported.
A look-up of one name tries `subject_index` first, since loading every subject takes longer than a small question.
"""

from collections.abc import Mapping, Sequence
from functools import cache
from importlib import import_module
from typing import Any

from clearledger.domain.events import Decision, Event
from clearledger.projections.carried import Carry
from clearledger.projections.subject import DecisionKind, EventKind, Subject
from clearledger.projections.subject_index import DECISION_CALCULATIONS, EVENT_CLASSES, METHOD_NUMBERS, VIEW_SUBJECTS
from clearledger.projections.view import View

# Each is a folder with a `subject.py`. Views and tasks are shown in this order.
NAMES = (
    "clock",
    "requirements",
    "fund",
    "intraday",
    "calls",
    "disclosure",
    "contracts",
    "committee",
    "members",
    "access",
    "rules",
    "calendar",
    "repairs",
)


def subject_named(name: str) -> Subject:
    declared: Subject = import_module(f"clearledger.projections.{name}.subject").SUBJECT
    return declared


def all_subjects() -> list[Subject]:
    return [subject_named(name) for name in NAMES]


@cache
def all_carries() -> Sequence[Carry]:
    return [carry for subject in all_subjects() for carry in subject.carries]


@cache
def subject_views() -> Mapping[str, View]:
    return {view.name: view for subject in all_subjects() for view in subject.views}


@cache
def event_kinds() -> Mapping[type[Event], EventKind]:
    kinds = [kind for subject in all_subjects() for kind in (*subject.events, *subject.decisions)]
    return {event: kind for kind in kinds for event in kind.events}


@cache
def event_types() -> Mapping[str, type[Event]]:
    """Every type of event, by its stored name."""
    return {event.kind: event for event in event_kinds()}


@cache
def decision_kinds() -> Mapping[type[Decision], DecisionKind[Any, Any]]:
    kinds = [kind for subject in all_subjects() for kind in subject.decisions]
    return {event: kind for kind in kinds for event in kind.events}


@cache
def current_methods() -> Mapping[str, int]:
    """The number of each calculation's current method, by the calculation's name."""
    return {kind.methods.name: kind.methods.number for kind in decision_kinds().values()}


def subject_view(name: str) -> View | None:
    if name in VIEW_SUBJECTS:
        for view in subject_named(VIEW_SUBJECTS[name]).views:
            if view.name == name:
                return view
    return subject_views().get(name)


def is_known_kind(kind: str) -> bool:
    return kind in EVENT_CLASSES or kind in event_types()


def event_type_named(kind: str) -> type[Event] | None:
    if kind not in EVENT_CLASSES:
        return event_types().get(kind)
    return _event_class(EVENT_CLASSES[kind])


@cache
def _event_class(path: str) -> type[Event]:
    module, _, name = path.rpartition(".")
    found: type[Event] = getattr(import_module(f"clearledger.{module}"), name)
    return found


def calculation_of(decision: type[Decision]) -> str:
    """The name under which the decision's methods are numbered."""
    return DECISION_CALCULATIONS.get(decision.kind) or decision_kinds()[decision].methods.name


def is_known_method(calculation: str, number: int) -> bool:
    return number <= METHOD_NUMBERS.get(calculation, 0) or number <= current_methods().get(calculation, 0)
