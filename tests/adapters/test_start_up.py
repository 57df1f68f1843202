"""A small question starts quickly because of what it leaves unloaded. `scripts/benchmark commands` times it."""

import subprocess
import sys

from worked import allocated_january

from clearledger.projections import subject_index
from clearledger.projections.audit.views import view_named

RUN_AND_LIST_MODULES = """
import sys
from clearledger.adapters.cli.main import main
try:
    main()
finally:
    print(*sys.modules, file=sys.stderr)
"""
LIBRARIES = {"click", "pydantic", "sqlalchemy", "zstandard"}
WHAT_THOSE_NEED = {"annotated_types", "greenlet", "pydantic_core", "typing_extensions", "typing_inspection", "tzdata"}
NOT_FOR_A_QUESTION = (
    "sqlalchemy.orm",
    "clearledger.adapters.audit",
    "clearledger.adapters.files.reader",
    "clearledger.adapters.http",
    "clearledger.commands.context",
    "clearledger.commands.sheets",
    "clearledger.projections.audit.event",
    "clearledger.projections.study",
)
# A quarter more than it loads, so that only a whole new branch of imports fails this.
MOST_OWN_MODULES = 220


def loaded_by(*words):
    """Returns what the program prints, and the modules that it loads beyond those that Python starts with."""
    bare = subprocess.check_output([sys.executable, "-c", "import sys; print(*sys.modules)"], text=True)
    run = subprocess.run([sys.executable, "-c", RUN_AND_LIST_MODULES, *words], capture_output=True, text=True)
    assert run.returncode == 0, run.stderr
    return run.stdout, set(run.stderr.split()) - set(bare.split())


def libraries_in(modules):
    # A name with a leading underscore is a compiled part of Python or of a library.
    tops = {name.partition(".")[0] for name in modules if not name.startswith(("_", "cython"))}
    return tops - sys.stdlib_module_names - {"clearledger"}


def test_the_help_loads_only_click():
    printed, modules = loaded_by("--help")
    assert "Show a view" in printed
    assert libraries_in(modules) == {"click"}


def test_a_small_question_loads_one_subject_and_no_heavy_library(house):
    allocated_january(house)
    printed, modules = loaded_by("show", "contributions", "--as-of", "2026-01-15")
    assert "2026-01" in printed.splitlines()[4]
    assert libraries_in(modules) - WHAT_THOSE_NEED == LIBRARIES
    assert [name for name in modules if name.startswith(NOT_FOR_A_QUESTION)] == []
    own = [name for name in modules if name.startswith("clearledger.")]
    subjects = [name for name in own if name.count(".") == 3 and name.endswith(".subject")]
    assert subjects == ["clearledger.projections.fund.subject"]
    assert len(own) <= MOST_OWN_MODULES


def test_what_is_not_in_the_index_yet_is_still_found(house, monkeypatch):
    allocated_january(house)
    expected = house.contributions(as_of="2026-01-15")
    house.close()
    for table in ("VIEW_SUBJECTS", "EVENT_CLASSES", "DECISION_CALCULATIONS", "METHOD_NUMBERS"):
        entries = getattr(subject_index, table)
        for name in list(entries):
            monkeypatch.delitem(entries, name)
    assert view_named("contributions").name == "contributions"
    assert expected
    assert house.contributions(as_of="2026-01-15") == expected
