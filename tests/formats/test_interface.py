"""Programs written against a release keep working: no public name is taken away."""

import runpy

import pytest
from house import ROOT


@pytest.fixture(scope="module")
def names():
    script = runpy.run_path(str(ROOT / "scripts/keep-interface"))
    kept, current = (script[which]() for which in ("kept", "current"))
    return [{(thing, name) for thing, own in each.items() for name in ("", *own)} for each in (kept, current)]


def test_every_name_that_was_released_is_still_there(names):
    kept, current = names
    assert kept - current == set()


def test_every_new_name_is_kept(names):
    kept, current = names
    assert current - kept == set(), "Run scripts/keep-interface"
