"""A part that a subject leaves out of its declaration, and that mypy cannot miss, fails here."""

import pkgutil
import subprocess
import sys
from importlib import import_module

from house import ROOT

from clearledger.adapters.cli.main import WORDS
from clearledger.commands import subjects as command_groups
from clearledger.commands.catalogue import all_commands, commands_by_any_name
from clearledger.commands.command import Command
from clearledger.commands.imports.loading import FileKind
from clearledger.commands.subjects import file_kinds
from clearledger.domain.events import Decision, Event
from clearledger.projections import subjects
from clearledger.projections.audit.views import all_views
from clearledger.projections.subjects import all_subjects, decision_kinds, event_kinds, event_types, subject_views
from clearledger.projections.view import View


def defined_in(layer):
    for folder in (ROOT / layer, *(each.parent for each in (ROOT / layer).glob("*/__init__.py"))):
        package = ".".join(("clearledger", *folder.relative_to(ROOT).parts))
        for module in pkgutil.iter_modules([str(folder)]):
            yield from vars(import_module(f"{package}.{module.name}")).values()


def subclasses_in(layer, base, naming):
    found = [each for each in defined_in(layer) if isinstance(each, type) and issubclass(each, base)]
    return {each for each in found if naming in vars(each)}


def test_every_folder_with_a_declaration_is_listed():
    for layer, listed in (("projections", subjects.NAMES), ("commands", command_groups.NAMES)):
        assert {each.parent.name for each in (ROOT / layer).glob("*/subject.py")} == set(listed)


def test_every_event_is_declared_once_under_a_name_of_its_own():
    kinds = [kind for subject in all_subjects() for kind in (*subject.events, *subject.decisions)]
    declared = [event for kind in kinds for event in kind.events]
    assert set(declared) == subclasses_in("domain", Event, "kind")
    assert len(declared) == len(event_types())


def test_every_decision_is_declared_as_one():
    assert {event for event in event_kinds() if issubclass(event, Decision)} == set(decision_kinds())


def test_each_calculation_has_a_name_of_its_own_and_says_what_each_method_corrected():
    by_name = {}
    for kind in decision_kinds().values():
        assert by_name.setdefault(kind.methods.name, kind.methods) is kind.methods
        assert all(each.corrected.endswith(".") for each in kind.methods.superseded)


def test_a_declaration_names_only_views_and_events_that_exist():
    for kind in event_kinds().values():
        assert set(kind.moves) <= set(subject_views())
    for kind in decision_kinds().values():
        assert set(kind.rests_on) <= set(event_kinds())


def test_every_view_command_and_file_is_declared():
    assert {each.name for each in defined_in("projections") if isinstance(each, View)} == set(all_views())
    assert {each.name for each in defined_in("commands") if isinstance(each, FileKind)} == set(file_kinds())
    assert {each.name for each in subclasses_in("commands", Command, "name")} == {*all_commands(), "init", "token"}
    assert {name.split()[0] for name in commands_by_any_name()} <= set(WORDS)


def test_listing_the_subjects_loads_none():
    script = (
        "import sys, clearledger.projections.subjects, clearledger.commands.subjects\n"
        "print([name for name in sys.modules if name.count('.') == 3 and name.endswith('.subject')])"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "[]\n"
