"""Rule 2803(c), paragraph by paragraph."""

import pytest
from contracts import UNCHANGED, action, adjust, clauses, future, option, special, terms

CUT = "1 × XYZ 55.00 ×100: 100 XYZ"


def cash(kind="cash-dividend", **columns):
    return action(kind, amount=5, **columns)


def stock(quantity, **columns):
    return action("stock-dividend", quantity=quantity, **columns)


@pytest.mark.parametrize(
    ("announced", "clause"),
    [
        (cash(frequency="quarterly"), "2803(c)(1)(ii)(A)"),
        (cash(frequency="quarterly", described_as="accelerated"), "2803(c)(1)(ii)(A)"),
        (cash("interest"), "2803(c)(1)(ii)(B)"),
        (stock("10%", frequency="quarterly"), "2803(c)(1)(iii)(A)"),
        (stock("0.25", in_lieu_of_cash="yes"), "2803(c)(1)(iii)(B)"),
        (special("0.12"), "2803(c)(2)"),
        (action("poison-pill"), "2803(c)(3)(i)"),
        (action("tender-offer", amount=75), "2803(c)(3)(ii)"),
        (action("exchange-offer", security="NEW", quantity=2), "2803(c)(3)(ii)"),
        (action("capital-change"), "2803(c)(3)(iii)"),
        (action("non-transferable", security="CVR", quantity=1), "2803(c)(3)(iv)"),
        (cash(ordinary="yes", alternatives="cash or shares"), "2803(c)(1)(ii)(A), (c)(3)(v)"),
        (action("partial-call", amount=25), "2803(d)(2)"),
    ],
)
def test_no_adjustment_is_recorded_with_its_clause(house, announced, clause):
    house.load([option()])
    outcome = adjust(house, announced)
    assert (bool(outcome.positions), clauses(outcome), terms(house)) == (True, [clause], [UNCHANGED])
    assert house.column("actions", "action", "status") == {"first": "no-adjustment"}


@pytest.mark.parametrize(
    ("announced", "paragraph", "expected"),
    [
        (cash(frequency="one-off", described_as="special"), "(c)(1)(iv)(A)", CUT),
        (cash("capital-gain", ordinary="yes"), "(c)(1)(iv)(B)", CUT),
        (cash("fund-distribution", frequency="quarterly"), "(c)(1)(iv)(C)", CUT),
    ],
)
def test_what_is_not_ordinary_is_adjusted_and_the_note_says_why(house, announced, paragraph, expected):
    house.load([option()])
    assert f"not ordinary under 2803{paragraph}" in adjust(house, announced).rows[0]["note"]
    assert terms(house) == [expected]


def test_factors_that_do_not_settle_it_go_to_the_officer(house):
    house.load([option()])
    house.load([cash(described_as="special", frequency="quarterly")])
    with house.refuses("needs-determination", "--ordinary"):
        house.do("contracts adjust", action="first")
    outcome = house.do("contracts adjust", action="first", ordinary="yes", factors="consistency")
    assert clauses(outcome) == ["2803(c)(1)(v)"]


def test_the_threshold_goes_by_the_unit_first_listed_and_spares_no_future(house):
    jumbo, adjusted = option(root="XYZJ", multiplier=1000), option(root="XYZ1", multiplier=150)
    house.load([option(), option(root="XYZ7", multiplier=10), jumbo, adjusted, future()])
    outcome = adjust(house, special("0.10"))
    assert {row["root"] for row in outcome.rows if row["clause"] != "2803(c)(2)"} == {"XYZJ", "XYZ1D"}


def test_two_small_distributions_on_one_day_are_pointed_out(house):
    house.load([option()])
    adjust(house, action("capital-gain", amount="0.08"))
    assert "one action" in adjust(house, action("capital-gain", "second", amount="0.07")).notes[0]
