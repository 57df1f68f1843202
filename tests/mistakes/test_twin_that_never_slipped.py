"""Random histories with random slips, repaired in random order, end where a twin that never slipped does."""

from random import Random

import pytest
from twins.history import OPENED, History
from twins.officer import Officer
from twins.slipping import Slipping

# Between them these make nearly every kind of slip. Any other seed should pass too.
SEEDS = (151, 250)


@pytest.mark.parametrize("seed", SEEDS)
def test_a_repaired_ledger_stands_where_its_twin_does(clock, seed):
    chance = Random(seed)
    twin = Officer("twin.db", clock, OPENED)
    slipping = Slipping("slipping.db", clock, History(twin, chance), chance)
    with twin.house, slipping.house:
        try:
            slipping.live()
        finally:
            print(*slipping.diary, sep="\n")
        assert slipping.made
        for view, question, rows in slipping.answers:
            assert slipping.rows(view, **question) == rows
        assert slipping.house.verify().tables["rows"].rows == []
