import json
from decimal import Decimal

import pytest
from contracts import EX_DATE, action, adjust, future, option, osi, special, split
from house import ROOT, cli, write_csv

from clearledger.domain.contracts.symbols import parse_symbol

SPELLINGS = json.loads((ROOT / "tests/data/symbols.json").read_text())["cases"]


def found(house, symbol, **question):
    return [(row["listed_as"], row["symbol"]) for row in house.show("terms", symbol=symbol, **question).rows]


@pytest.mark.parametrize("case", SPELLINGS, ids=lambda case: case["form"])
def test_every_spelling_serves_in_a_file_and_on_the_command_line(house, case):
    house.load([option(symbol=case["typed"].lower(), listed="2019-01-02", deliverable="100 XYZ")])
    for typed in (case["typed"], case["typed"].lower(), case["means"]):
        shown = cli(f"show terms --symbol '{typed}' --as-of 2019-06-03 --format json")
        assert [row["symbol"] for row in json.loads(shown.stdout)["rows"]] == [case["means"]]


@pytest.mark.parametrize(
    "typed", ["XYZ261218C60000", "XYZ   261218C0006000", ".XYZ261318C60", "XYZ 06/19/2020 260.0001 P"]
)
def test_a_symbol_that_could_be_misread_is_refused(typed):
    with pytest.raises(ValueError, match="XYZ"):
        parse_symbol(typed)


def test_a_reused_symbol_gives_its_present_series_first_and_keeps_the_two_apart(house):
    house.load([option(60), option(120)])
    adjust(house, split(2, 1))
    assert found(house, osi(60)) == [(osi(120), osi(60)), (osi(60), osi(30))]
    assert found(house, osi(60), as_of="2026-02-02") == [(osi(60), osi(60))]
    assert found(house, osi(30), as_of="2026-02-02") == [(osi(60), osi(60))]


def test_two_strikes_that_merge_stay_two_series(house):
    house.load([option("106.49"), option("106.50")])
    adjust(house, split(2, 1))
    assert found(house, osi("53.25")) == [(osi("106.49"), osi("53.25")), (osi("106.50"), osi("53.25"))]
    with house.refuses("bad-file", "row 2", "whose terms differ"):
        house.convert(write_csv([{"symbol": osi("53.25"), "quantity": 2}]), from_date=EX_DATE, to_date="2026-02-02")


def test_a_put_is_not_found_by_its_calls_new_symbol(house):
    house.load([option(), option() | {"symbol": osi(60, right="P")}])
    adjust(house, split(2, 1))
    assert found(house, osi(30)) == [(osi(60), osi(30))]


def test_a_lineage_has_every_determination_and_the_terms_that_it_left(house):
    house.load([option()])
    adjust(house, split(3, 2))
    adjust(house, special("0.01", "second", ex_date="2026-04-01"))
    adjust(house, special(1, "third", ex_date="2026-05-01"))
    assert [(row["action"], row["clause"], row["symbol"]) for row in house.show("lineage", symbol=osi(60)).rows] == [
        (None, None, osi(60)),
        ("first", "2803(d)(1)(ii)", osi(40, "XYZ1")),
        ("second", "2803(c)(2)", osi(40, "XYZ1")),
        ("third", "2803(e)(i)", osi(39, "XYZ1")),
    ]


def test_the_pricing_formula_and_exercise_value_count_a_fraction_until_it_is_priced(house):
    house.load([option(30)])
    adjust(house, action("spin-off", security="NEW", quantity="0.025"))
    (row,) = house.show("exercise", symbol=osi(30), prices={"XYZ": 31, "new": 22}).rows
    assert (row["pricing"], row["exercise_value"]) == ("XYZ1 = XYZ + 0.025 NEW", Decimal("155.00"))
    house.do("contracts price-fraction", action="first", price=20, effective="2026-03-09")
    (row,) = house.show("exercise", symbol=osi(30), prices="XYZ=31,NEW=22").rows
    assert (row["pricing"], row["exercise_value"]) == ("XYZ1 = XYZ + 0.02 NEW + 0.10", Decimal("154.00"))
    assert house.explain("exercise", "XYZ1@XYZ=31,NEW=22").working.steps[0].value == 154
    with house.refuses("bad-value", "NEW, for which no price"):
        house.show("exercise", symbol="XYZ1", prices="XYZ=31")


def test_a_notice_is_a_preview_until_the_action_is_determined(house):
    house.load([option(), option(100)])
    house.load([split(3, 2)])
    before, preview = house.position, house.show("notice", action="first")
    assert (house.position, preview.notes[0]) == (before, "Anticipated contract adjustment: XYZ split (3-for-2)")
    house.do("contracts adjust", action="first")
    notice = house.show("notice", action="first")
    assert notice.rows == preview.rows
    assert [(row["old_price"], row["new_price"]) for row in notice.rows] == [(60, 40), (100, Decimal("66.67"))]
    text = " ".join(" ".join(notice.notes).split())
    for words in ("Determined by founder", "XYZ becomes XYZ1", "Deliverable: 150 XYZ", "not affiliated"):
        assert words in text


def test_positions_are_carried_to_another_day_and_back(house):
    house.load([option(), option(70, expiration="260220"), future(), option(root="ABC", underlying="ABC")])
    adjust(house, split(3, 1))
    held = {".xyz271217c60": -4, osi(70, expiration="260220"): 1, "XYZ1D": 2, osi(60, "ABC"): 5}
    file = write_csv([{"Account": "007", "symbol": symbol, "quantity": n} for symbol, n in held.items()])
    rows = house.convert(file, from_date="2026-02-02", to_date=EX_DATE).rows
    assert [(row["account"], row["symbol"], row["quantity"], row["status"]) for row in rows] == [
        ("007", osi(20), -12, "adjusted"),
        ("007", osi(70, expiration="260220"), 1, "expired"),
        ("007", "XYZ1D", 6, "adjusted"),
        ("007", osi(60, "ABC"), 5, "unchanged"),
    ]
    file = write_csv([{"symbol": osi(20), "quantity": n} for n in (-12, 4)])
    rows = house.convert(file, from_date=EX_DATE, to_date="2026-02-02").rows
    assert [(row["symbol"], str(row["quantity"]), row["status"]) for row in rows] == [
        (osi(60), "-4", "adjusted"),
        (osi(60), "1.333333", "part-contract"),
    ]


def test_a_position_that_cannot_be_placed_refuses_the_file(house):
    house.load([option()])
    with house.refuses("bad-file", "row 2, column symbol: no series live"):
        house.convert(write_csv([{"symbol": osi(61), "quantity": 1}]), from_date="2026-02-02", to_date=EX_DATE)
