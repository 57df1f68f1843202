"""Roots that format 1's release got wrong still verify and read as they did, and are repaired or upheld."""

import lzma
from pathlib import Path

import pytest
from contracts import action, adjust, option, special, split
from five_members import nothing_is_out_of_date, redecide, shown
from house import House

# In the order of the roots as listed: ABCDE, BFT, IDX, IDXW, MER1C, NBG and NBG1.
OF_RECORD = ["ABCDE1", "PSFE1", "NDX", "NDX1", "BAC2C", "NBGGY", "NBG1"]
RIGHT = ["ABCD1", "PSFE", "NDX", "IDXW", "MER2C", "NBGGY", "NBGG1"]
LATER = split(1, 2, "later", underlying="NBGGY", ex_date="2026-03-06")


@pytest.fixture
def house():
    Path("ledger.db").write_bytes(lzma.decompress((Path(__file__).parent / "corrected/roots.db.xz").read_bytes()))
    with House(new=False) as opened:
        opened.at = "2026-03-10T08:00"
        yield opened


def roots(house, **question):
    return [row["root"] for row in house.show("terms", as_of="2026-03-09", **question).rows]


def uphold_all(house):
    while waiting := [row["position"] for row in shown(house, "restatements") if not row["upheld"]]:
        house.do("uphold", position=waiting[0], reason="The root is in use")


def test_the_record_stands_until_it_is_decided_again(house):
    assert house.verify().passed
    assert roots(house) == OF_RECORD
    assert roots(house, restated=True) == RIGHT
    rows = shown(house, "restatements")
    assert len({row["position"] for row in rows}) == 6
    assert {row["method"].partition(":")[0] for row in rows} == {"Method 2 of determination"}
    before = house.position
    redecide(house)
    assert roots(house) == RIGHT
    assert roots(house, known_at=before) == OF_RECORD
    assert nothing_is_out_of_date(house)
    assert house.verify().passed


def test_a_later_action_works_on_the_root_of_record_and_follows_its_repair(house):
    adjust(house, LATER)
    assert roots(house, symbol="NBGGY") == ["NBGG1", "NBG1"]
    redecide(house)
    assert roots(house, symbol="NBGGY") == ["NBGG2", "NBGG1"]
    assert nothing_is_out_of_date(house)
    assert house.verify().passed


def test_an_upheld_root_leaves_nothing_due_after_later_actions(house):
    uphold_all(house)
    adjust(house, LATER)
    adjust(house, split(1, 2, "again", underlying="ABCDE", ex_date="2026-03-06"))
    adjust(house, action("rename", "bank", underlying="BAC", new_symbol="BANK", ex_date="2026-03-06"))
    assert nothing_is_out_of_date(house)
    assert roots(house) == ["ABCDE1", "PSFE1", "NDX", "NDX1", "BANK2C", "NBGG1", "NBG1"]
    assert house.verify().passed


def test_an_earlier_action_or_listing_that_changes_nothing_leaves_the_root_alone(house):
    house.load([option(root="NBG", underlying="NBG", expiration="260116")])
    assert house.column("actions", "action", "status", as_of="2026-03-09")["nbg"] == "adjusted"
    adjust(house, special("0.01", "small", underlying="NBG", ex_date="2026-02-10"))
    assert roots(house) == OF_RECORD
    assert house.verify().passed


def test_an_earlier_action_that_changes_the_terms_brings_the_current_method(house):
    adjust(house, special(1, "large", underlying="BFT", ex_date="2026-02-10"))
    assert roots(house, symbol="PSFE") == ["PSFE"]
    assert house.verify().passed
