"""Programs written against a release keep working: no public name is taken away."""

import runpy

import pytest
from house import ROOT


@pytest.fixture(scope="module")
def names():
    script = runpy.run_path(str(ROOT / "scripts/keep-interface"))
    kept, current = (script[which]() for which in ("kept", "current"))
    return [{(thing, name) for thing, own in each.items() for name in ("", *own)} for each in (kept, current)]


def split(thing):
    name, _, required = thing.removesuffix(")").partition("(")
    return name, set(required.split(", ")) - {""}


def test_every_name_that_was_released_is_still_there_and_needs_no_more_than_it_did(names):
    kept, current = names
    needs = dict(split(thing) for thing, _ in current)
    has = {(split(thing)[0], name) for thing, name in current}
    assert {(split(thing)[0], name) for thing, name in kept} - has == set()
    assert {thing for thing, _ in kept if not needs[split(thing)[0]] <= split(thing)[1]} == set()


def test_every_new_name_is_kept(names):
    kept, current = names
    assert current - kept == set(), "Run scripts/keep-interface"
