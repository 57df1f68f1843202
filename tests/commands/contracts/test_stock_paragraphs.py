"""Rule 2803(a) and (d) to (o), and Rules 807 and 1304."""

from decimal import Decimal

import pytest
from contracts import EX_DATE, UNCHANGED, action, adjust, clauses, future, option, special, split, terms

MINI = option(root="XYZ7", multiplier=10)
PREFERRED = option(root="XYZ1", deliverable="40 XYZP")


@pytest.mark.parametrize(
    ("series", "announced", "clause", "expected"),
    [
        (option(), action("rename", new_symbol="NEW"), "2803(a)(4)", "1 × NEW 60.00 ×100: 100 NEW"),
        (MINI, split(3, 2), "2803(d)(1)(ii)", "1 × XYZ8 40.00 ×15: 15 XYZ"),
        (
            option(root="XYZ1", deliverable="100 XYZ + 5 ABC"),
            action("redemption", amount=25),
            "2803(d)(2)",
            "1 × XYZ1 60.00 ×100: 5 ABC + 2500.00 USD",
        ),
        (
            option(),
            action("merger", security="NEW", quantity="0.5", amount=3, also="1 CVR"),
            "2803(d)(3)",
            "1 × NEW1 60.00 ×100: 50 NEW + 100 CVR + 300.00 USD",
        ),
        (
            PREFERRED,
            action("payment-in-kind", underlying="XYZP", quantity="0.05"),
            "2803(d)(4)",
            "1 × XYZ1 60.00 ×100: 42 XYZP",
        ),
        (option(), action("spin-off", method="strike", amount=4), "2803(e)(i)", "1 × XYZ 56.00 ×100: 100 XYZ"),
        (
            option(),
            action("distribution", security="NOTE", quantity="0.1"),
            "2803(e)(ii)",
            "1 × XYZ1 60.00 ×100: 100 XYZ + 10 NOTE",
        ),
        (
            option(),
            action("merger", security="NEW", quantity=2, alternatives="$70, or 2 NEW"),
            "2803(d)(3), (i)",
            "1 × NEW1 60.00 ×100: 200 NEW",
        ),
        (option(), special(2, withholding="15%", fee="0.02"), "2803(e)(i), (l)", "1 × XYZ 58.32 ×100: 100 XYZ"),
        (option(), special(2, withholding="0.15", exempt="yes"), "2803(e)(i), (l)", "1 × XYZ 58.00 ×100: 100 XYZ"),
        (
            option(),
            action("spin-off", security="NEW", quantity=1, withholding="25%"),
            "2803(e)(ii), (l)",
            "1 × XYZ1 60.00 ×100: 100 XYZ + 75 NEW",
        ),
    ],
)
def test_each_paragraph_gives_its_terms(house, series, announced, clause, expected):
    house.load([series])
    assert (clauses(adjust(house, announced)), terms(house)) == ([clause], [expected])


def test_a_cash_settled_flex_fund_option_is_adjusted_under_2803(house):
    house.load([option(), option(root="4XYZ", cash_settled="yes")])
    assert clauses(adjust(house, split(1, 2))) == ["2803(d)(1)(iii)"] * 2
    assert house.column("terms", "root", "settlement") == {"XYZ1": "physical", "4XYZ1": "cash"}


def test_adjustments_are_per_contract_so_fractions_never_add_up(house):
    house.load([option()])
    adjust(house, split(2, 1))
    adjust(house, action("spin-off", "second", security="NEW", quantity="0.005", ex_date="2026-04-01"))
    assert terms(house) == ["2 × XYZ1 30.00 ×100: 100 XYZ + cash in lieu of 0.5 NEW"]


def test_an_election_needs_what_a_holder_gets_who_makes_none(house):
    with house.refuses("bad-file", "makes no election"):
        house.load([action("merger", alternatives="$70, or 2 NEW")])


def test_a_liquidation_for_nothing_accelerates_options_and_futures(house):
    house.load([option(), future()])
    assert clauses(adjust(house, action("liquidation", amount=0))) == ["2803(d)(2); 1304", "2803(d)(2); 807"]
    rows = house.show("terms", as_of=EX_DATE).rows
    assert [(str(row["expiration"]), row["final_settlement_price"]) for row in rows] == [
        ("2026-03-20", None),
        ("2026-03-03", 0),
    ]


def test_each_security_has_its_own_fraction(house):
    house.load([option()])
    adjust(house, action("merger", security="NEW", quantity="0.125", also="1/3 ABC"))
    with house.refuses("bad-value", "--security ABC or NEW"):
        house.do("contracts price-fraction", action="first", price=3, effective="2026-03-09")
    house.do("contracts price-fraction", action="first", price=3, effective="2026-03-09", security="abc")
    assert terms(house)[0].endswith("12 NEW + 33 ABC + cash in lieu of 0.5 NEW + 1.00 USD in lieu of 0.3333333333 ABC")
    assert house.column("actions", "action", "status") == {"first": "fraction-not-priced"}


def test_rights_are_delivered_only_by_futures_that_mature_before_they_expire(house):
    house.load([option(), future(expiration="2026-03-20"), future()])
    adjust(house, action("rights", security="XYZR", quantity=2, expires="2026-03-27"))
    assert terms(house, EX_DATE) == [
        "1 × XYZ1 60.00 ×100: 100 XYZ + 200 XYZR",
        "1 × XYZ2D 80.00 ×100: 100 XYZ + 200 XYZR",
        "1 × XYZ1D 80.00 ×100: 100 XYZ",
    ]
    assert house.column("due", "kind", "subject")["expiry-not-recorded"] == "first"
    house.load([{"date": "2026-03-27", "symbol": "XYZ1D", "settlement_price": 77}])
    with house.refuses("needs-determination", "2803(d)(5)"):
        house.do("contracts expire", action="first")
    house.do("contracts expire", action="first", price="0.35")
    assert terms(house, "2026-03-30") == ["1 × XYZ1 60.00 ×100: 100 XYZ", "1 × XYZ1D 76.30 ×100: 100 XYZ"]
    assert house.column("actions", "action", "status") == {"first": "adjusted"}


def test_a_cash_value_replaces_distributed_property_but_not_a_class_listed_on_it(house):
    house.load([option(), option(root="CVR", underlying="CVR")])
    adjust(house, action("merger", security="CVR", quantity=1, amount=50), root="XYZ1")
    outcome = house.do("contracts fix-value", action="first", security="CVR", price="1.25", effective="2026-06-01")
    assert clauses(outcome)[-1] == "2803(j); 807"
    assert terms(house, "2026-06-01") == ["1 × CVR 60.00 ×100: 100 CVR", "1 × XYZ1 60.00 ×100: 5125.00 USD"]


def test_an_estimate_of_cash_is_made_final_on_the_shares_that_earned_it(house):
    house.load([option()])
    adjust(house, special("0.66"), method="deliverable")
    adjust(house, split(2, 1, "second", ex_date="2026-03-10"))
    house.do("contracts fix-value", action="first", price="0.6412", effective="2026-04-01")
    assert terms(house, "2026-03-31") == ["1 × XYZ1 60.00 ×100: 200 XYZ + 66.00 USD"]
    assert terms(house) == ["1 × XYZ1 60.00 ×100: 200 XYZ + 64.12 USD"]


def test_cash_that_cut_the_strike_has_no_value_to_fix(house):
    house.load([option()])
    adjust(house, special(1))
    with house.refuses("not-found", "2803(j)"):
        house.do("contracts fix-value", action="first", price=1, effective="2026-04-01")


def reported(amount, day, name="report"):
    return action("reported-dividend", name, amount=amount, announced=day)


def test_a_designated_future_follows_its_exchanges_report_and_nothing_else(house):
    house.load([option(), future(designated="yes"), future(symbol="XYZ1C")])
    adjust(house, special(1))
    assert clauses(adjust(house, reported("1.25", "2026-02-27"))) == ["2803(o)"]
    assert [each.split(" ×")[1] for each in terms(house)] == [" XYZ 59.00", " XYZ1C 79.00", " XYZ1D 78.75"]
    house.load([reported(2, EX_DATE, "again")])
    with house.refuses("already-decided", "aggregate"):
        house.do("contracts adjust", action="again")


@pytest.mark.parametrize(("corrected_on", "price"), [(EX_DATE, "79.70"), ("2026-03-03", "79.75")])
def test_a_report_can_be_corrected_until_the_end_of_the_ex_date(house, corrected_on, price):
    house.load([future(designated="yes")])
    adjust(house, reported("0.25", "2026-02-27"))
    house.load([reported("0.30", corrected_on)], correct="The exchange corrected it")
    house.do("contracts adjust", action="report", reason="Corrected")
    assert terms(house) == [f"1 × XYZ1D {price} ×100: 100 XYZ"]


def test_a_first_report_after_the_ex_date_adjusts_nothing(house):
    house.load([future(designated="yes")])
    assert "after the ex-date" in adjust(house, reported(1, "2026-03-03")).rows[0]["note"]
    assert terms(house) == ["1 × XYZ1D 80.00 ×100: 100 XYZ"]


def test_an_action_on_a_spun_off_component_reaches_the_basket(house):
    house.load([option()])
    adjust(house, action("spin-off", security="NEW", quantity="0.3"))
    adjust(house, action("merger", "second", underlying="NEW", amount=10, ex_date="2026-06-01"))
    assert terms(house) == ["1 × XYZ1 60.00 ×100: 100 XYZ + 300.00 USD"]


def test_actions_on_one_day_can_be_put_in_another_order(house):
    house.load([option()])
    adjust(house, special(2))
    adjust(house, split(2, 1, "second"))
    assert terms(house) == ["2 × XYZ 29.00 ×100: 100 XYZ"]
    house.do("contracts adjust", action="first", last=True, reason="It is paid on the new shares")
    assert terms(house) == ["2 × XYZ 28.00 ×100: 100 XYZ"]
    assert house.do("contracts adjust", action="first", last=True).positions == ()


def test_a_cancelled_action_is_undone_with_its_later_stages_and_what_followed(house):
    house.load([option()])
    adjust(house, split(1, 8))
    house.do("contracts price-fraction", action="first", price=10, effective="2026-03-09")
    adjust(house, special(1, "second", ex_date="2026-06-01"))
    before = house.position
    house.do("contracts cancel", action="first", reason="The vote failed")
    assert terms(house) == terms(house, restated=True) == ["1 × XYZ 59.00 ×100: 100 XYZ"]
    assert terms(house, known_at=before)[0].startswith("1 × XYZ1 60.00")
    assert house.column("actions", "action", "status")["first"] == "cancelled"
    assert house.do("contracts cancel", action="first", reason="The vote failed").positions == ()
    assert house.load([split(1, 8)]).positions == ()


def test_an_action_cancelled_before_it_is_determined_leaves_nothing_due(house):
    house.load([option()])
    house.load([split(2, 1)])
    house.do("contracts cancel", action="first", reason="Withdrawn")
    assert (house.show("due").rows, terms(house)) == ([], [UNCHANGED])


def test_an_action_learned_of_late_holds_from_its_ex_date(house):
    house.load([option()])
    assert "after its ex-date" in adjust(house, special(1, announced="2026-03-05")).notes[0]
    assert terms(house, EX_DATE) == ["1 × XYZ 59.00 ×100: 100 XYZ"]


def test_each_class_can_be_given_its_root(house):
    house.load([option(), option(root="XYZ1", deliverable="25 XYZ")])
    adjust(house, action("merger", security="NEW", quantity=2), roots="XYZ1=NEW2")
    assert terms(house) == ["1 × NEW1 60.00 ×100: 200 NEW", "1 × NEW2 60.00 ×100: 50 NEW"]


def test_later_stages_take_only_what_their_action_gave(house):
    house.load([option(root="XYZ1", deliverable="100 XYZ + 30 NEW"), option(root="W", underlying="W")])
    adjust(house, action("spin-off", security="NEW", quantity="0.1"))
    adjust(house, action("warrants", "second", security="W", quantity=1, expires="2026-04-01"))
    house.do("contracts fix-value", action="first", price=2, effective="2026-04-01")
    house.do("contracts expire", action="second")
    assert terms(house) == ["1 × W 60.00 ×100: 100 W", "1 × XYZ1 60.00 ×100: 100 XYZ + 30 NEW + 20.00 USD"]


def test_every_spelling_of_a_share_class_is_one_ticker(house):
    house.load([option(root="BRKB", underlying="BRK.B"), option(root="2BRKB", underlying="BRKB")])
    adjust(house, split(2, 1, underlying="BRK/B"))
    assert terms(house) == ["2 × 2BRKB 30.00 ×100: 100 BRKB", "2 × BRKB 30.00 ×100: 100 BRK.B"]


@pytest.mark.parametrize("announced", [action("merger", security="XYZ", quantity="0.25"), split(1, 4)])
def test_a_fee_with_no_cash_to_come_out_of_is_owed(house, announced):
    house.load([option()])
    adjust(house, announced | {"fee": "0.05"})
    (row,) = house.show("terms").rows
    assert [(part["quantity"], part["amount"]) for part in row["deliverable"]] == [
        (25, None),
        (None, -100 * Decimal("0.05")),
    ]


def test_a_pending_fraction_follows_a_rename(house):
    house.load([option()])
    adjust(house, split(1, 8))
    adjust(house, action("rename", "second", new_symbol="NEW", ex_date="2026-03-04"))
    assert terms(house) == ["1 × NEW1 60.00 ×100: 12 NEW + cash in lieu of 0.5 NEW"]
    assert house.do("contracts price-fraction", action="first", price=8, effective="2026-03-09").positions


def test_an_adjusted_class_that_keeps_its_root_in_a_merger_is_pointed_out(house):
    house.load([option(root="XYZ1", deliverable="40 XYZ")])
    outcome = adjust(house, action("merger", security="NEW", quantity=2))
    assert "--roots XYZ1=" in outcome.notes[0]


def test_a_root_that_a_later_listing_has_on_other_terms_is_pointed_out(house):
    house.load([option(), option(root="XYZ1", deliverable="25 XYZ", listed="2026-04-01")])
    assert "also listed as XYZ1: 25 XYZ" in adjust(house, split(1, 2)).notes[0]


def test_a_look_up_warns_of_an_action_that_it_leaves_out(house):
    house.load([option()])
    house.load([split(2, 1)])
    assert [bool(house.show("terms", symbol="XYZ", as_of=day).notes) for day in ("2026-03-01", EX_DATE)] == [
        False,
        True,
    ]
