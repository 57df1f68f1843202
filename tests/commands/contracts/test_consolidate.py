"""`contracts consolidate`, and a consolidation's place among other actions."""

import pytest
from contracts import adjust, option, osi, special, split, terms
from five_members import nothing_is_out_of_date, redecide
from house import walk, write_csv
from proposals import rows as rows_of
from proposals import study

NAME = "xyz2-into-xyz1-2026-05-01"
APART = ["XYZ1", "XYZ2", "XYZ2"]
TOGETHER = ["XYZ1", "XYZ1", "XYZ1"]


@pytest.fixture
def house(house):
    """A reverse split gives XYZ2 the 50 shares of XYZ1, which is listed afterwards."""
    house.load([option(), option(70), option(root="XYZ1", deliverable="50 XYZ", listed="2026-03-10")])
    adjust(house, split(1, 2), root="XYZ2")
    return house


def consolidate(house, **fields):
    given = {"root": "XYZ2", "into": "XYZ1", "effective": "2026-05-01", "reason": "Alike", **fields}
    return house.do("contracts consolidate", **given)


def roots(house, **question):
    return sorted(row["root"] for row in house.show("terms", **{"as_of": "2026-11-30", **question}).rows)


def test_the_class_has_the_other_root_from_the_effective_day(house):
    before = house.position
    outcome = consolidate(house)
    assert "1 series will share a symbol" in outcome.notes[0]
    assert roots(house, as_of="2026-05-01") == roots(house, restated=True) == TOGETHER
    assert roots(house, as_of="2026-04-30") == roots(house, known_at=before) == APART
    lineage = house.show("lineage", symbol=osi(70, "XYZ2"), as_of="2026-05-01").rows
    assert [row["symbol"] for row in lineage] == [osi(70), osi(70, "XYZ2"), osi(70, "XYZ1")]
    steps = walk(house.explain("terms", osi(70, "XYZ1"), as_of="2026-05-01").working)
    assert "XYZ2 has the same terms as XYZ1, and goes under that root" in [step.label for step in steps]
    exercised = house.show("exercise", symbol=osi(60, "XYZ1"), prices="XYZ=130", as_of="2026-05-01").rows
    assert [row["exercise_value"] for row in exercised] == [500, 500]
    assert len(house.history(symbol="XYZ2", kind="contracts").rows) == 2
    assert consolidate(house).positions == ()
    assert nothing_is_out_of_date(house)
    assert house.verify().passed


def test_positions_convert_forwards_and_a_shared_symbol_does_not_convert_back(house):
    consolidate(house)
    held = write_csv([{"symbol": osi(60, root), "quantity": 2} for root in ("XYZ1", "XYZ2")])
    rows = house.convert(held, from_date="2026-04-30", to_date="2026-05-01").rows
    assert [(row["symbol"], row["quantity"]) for row in rows] == [(osi(60, "XYZ1"), 2)] * 2
    shared = write_csv([{"symbol": osi(60, "XYZ1"), "quantity": 2}])
    assert house.convert(shared, from_date="2026-05-01", to_date="2026-06-01").rows[0]["status"] == "unchanged"
    with house.refuses("bad-file", "stands for"):
        house.convert(shared, from_date="2026-05-01", to_date="2026-04-30")


def test_a_refusal_names_its_cause(house):
    house.load([option(root="XYZ3", deliverable="51 XYZ", listed="2026-03-10")])
    with house.refuses("impossible-terms", "The deliverable of XYZ3 is 51 XYZ, and that of XYZ1 is 50 XYZ"):
        consolidate(house, root="XYZ3")
    with house.refuses("not-found", "has the root XYZ9"):
        consolidate(house, into="XYZ9")
    with house.refuses("not-found", "has the root XYZ2"):
        consolidate(house, effective="2026-02-27")
    with house.refuses("bad-value", "itself"):
        consolidate(house, into="xyz2")
    house.do("user grant", user="clerk", role="securities-committee")
    with house.refuses("missing-role"):
        consolidate(house, actor="clerk")
    consolidate(house)
    with house.refuses("not-found", "It became XYZ1 on 2026-05-01", f"cancel --action {NAME}"):
        consolidate(house, effective="2026-05-04")
    with house.refuses("impossible-terms", "consolidation"):
        house.do("contracts except", action=NAME, unadjusted=True, factors="fairness", reason="No")


def test_a_refusal_points_to_an_earlier_action_that_the_terms_leave_out(house):
    house.load([split(1, 2, "next", ex_date="2026-04-01")])
    with house.refuses("not-found", "next is not determined"):
        consolidate(house, root="XYZ3")
    house.load([split(1, 4)], correct="Misread")
    with house.refuses("not-found", "first has been amended"):
        consolidate(house, root="XYZ3")


def test_a_flex_class_that_has_followed_needs_no_consolidation_of_its_own(house):
    house.load([option(root="2XYZ2", deliverable="50 XYZ", listed="2026-03-10")])
    consolidate(house)
    assert consolidate(house, root="2XYZ2", into="2XYZ1").positions == ()
    assert roots(house) == ["2XYZ1", *TOGETHER]


def test_a_later_action_entered_first_takes_the_digit_that_is_freed(house):
    house.load([option(90, listed="2026-03-10")])
    adjust(house, split(1, 5, "later", ex_date="2026-06-01"))
    assert roots(house) == [*APART, "XYZ3"]
    consolidate(house)
    assert roots(house) == [*TOGETHER, "XYZ2"]
    assert "1 × XYZ1 70.00 ×100: 10 XYZ" in terms(house)
    assert house.verify().passed


def test_an_earlier_action_entered_late_reaches_both_classes(house):
    consolidate(house)
    adjust(house, special(1, "earlier", ex_date="2026-04-01"))
    assert terms(house) == [f"1 × XYZ1 {strike}.00 ×100: 50 XYZ + 50.00 USD" for strike in (60, 70, 60)]
    assert house.verify().passed


def test_it_lapses_while_a_corrected_action_leaves_the_terms_unlike(house):
    consolidate(house)
    house.load([split(1, 4)], correct="Misread")
    assert roots(house, restated=True) == APART
    outcome = house.do("contracts adjust", action="first", root="XYZ2", reason="Misread")
    assert "Not consolidated. The deliverable of XYZ2 is 25 XYZ" in outcome.notes[0]
    assert roots(house) == APART
    house.load([split(1, 2)], correct="Right at first")
    house.do("contracts adjust", action="first", root="XYZ2", reason="Right at first")
    assert roots(house) == TOGETHER
    house.do("contracts cancel", action="first", reason="Called off")
    assert roots(house) == ["XYZ", "XYZ", "XYZ1"]
    assert nothing_is_out_of_date(house)
    assert house.verify().passed


def test_a_series_that_arrives_late_joins_when_it_is_run_again(house):
    consolidate(house)
    house.load([option(80, root="XYZ2", deliverable="50 XYZ", listed="2026-03-10")])
    assert house.column("actions", "action", "status")[NAME] == "series-changed-since-determined"
    consolidate(house)
    assert roots(house) == ["XYZ1"] * 4


def test_a_study_makes_it_again_under_both_rulebooks(house):
    consolidate(house, effective="2026-03-16")
    adjust(house, special("0.20", "later", ex_date="2026-03-20"))
    rows = rows_of(study(house, '[contracts]\nthreshold_per_share = "0.25"'), "contracts")
    assert [(row["baseline"][:4], row["proposed"][:4]) for row in rows] == [("XYZ1", "XYZ1")] * 3


def test_it_can_be_cancelled_and_made_again(house):
    consolidate(house)
    house.do("contracts cancel", action=NAME, reason="Too soon")
    assert roots(house) == APART
    consolidate(house)
    assert roots(house) == TOGETHER
    assert house.verify().passed


@pytest.mark.parametrize("which", [0, 1], ids=["announcement", "determination"])
def test_retracting_either_entry_takes_back_both(house, which):
    position = consolidate(house).positions[which]
    adjust(house, split(1, 5, "later", ex_date="2026-06-01"))
    retraction = house.do("retract", position=position, reason="A slip").positions[0]
    redecide(house)
    assert roots(house) == APART
    assert NAME not in house.column("actions", "action", "status")
    house.do("retract", position=retraction, reason="It was right")
    redecide(house)
    assert roots(house) == TOGETHER
    assert house.verify().passed


def test_an_actions_file_may_round_fractions(house):
    adjust(house, split(1, 7, "later", ex_date="2026-06-01", fractions="up"))
    assert terms(house)[0] == "1 × XYZ2 60.00 ×100: 8 XYZ"
    assert house.column("actions", "action", "status")["later"] == "adjusted"
    assert any("rounded up to 8" in line for line in house.show("notice", action="later").notes)
