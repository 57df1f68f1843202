"""Rules 2804 and 2805."""

from decimal import Decimal

import pytest
from contracts import EX_DATE, action, adjust, clauses, future, option, osi

INDEX = option(4000, kind="index-option")
FUTURE = future(4000, symbol="FXYZ", kind="index-future", multiplier=50)
VARIANCE = future(400, symbol="VXYZ", kind="variance-future", multiplier=1)
ON_FUTURE = option(3900, root="OXYZ", underlying="FXYZ", kind="futures-option", multiplier=50)
RELATIVE = option(50, kind="relative-performance-option", multiplier=100)
CURRENCY = option(120, kind="currency-option", multiplier=10000)
CURRENCY_FUTURE = future("1.2", symbol="CXYZ", kind="currency-future", multiplier=10000)
HALVED = {"old_level": 4000, "new_level": 2000}


def terms(house, as_of=EX_DATE):
    return [
        f"{r['contracts']} × {r['strike'] or r['settlement_price']} ×{r['multiplier']} {r['pricing']}"
        for r in house.show("terms", as_of=as_of).rows
    ]


@pytest.mark.parametrize(
    ("series", "announced", "clause", "expected"),
    [
        (INDEX, action("component-change"), "2804(b)(1)", "1 × 4000.00 ×100 XYZ = XYZ"),
        (INDEX, action("component-change", **HALVED), "2804(b)(2)", "2 × 2000.00 ×100 XYZ = XYZ"),
        (VARIANCE, action("component-change", **HALVED), "2804(b)(1)", "1 × 400.00 ×1 VXYZ = XYZ"),
        (INDEX, action("multiplier-change", multiplier=10), "2804(c)(1)(i), (c)(2)", "10 × 4000.00 ×10 XYZ = XYZ"),
        (INDEX, action("multiplier-change", multiplier=250), "2804(c)(1)(i), (c)(2)", "1 × 4000.00 ×100 XYZ1 = XYZ"),
        (
            INDEX,
            action("method-change", old_level=4000, new_level=5000),
            "2804(c)(1)(ii), (c)(2)",
            "1 × 5000.00 ×80 XYZ1 = XYZ",
        ),
        (VARIANCE, action("variance-change", **HALVED), "2804(c)(1)(iii), (c)(2)", "2 × 200.00 ×1 VXYZ = XYZ"),
        (FUTURE, action("successor-index", security="NEW"), "2804(d)(1)", "1 × 4000.00 ×50 FXYZ = NEW"),
        (
            INDEX,
            action("successor-index", security="NEW", **HALVED),
            "2804(d)(1), (c)(2)",
            "2 × 2000.00 ×100 XYZ = NEW",
        ),
        (
            INDEX | {"kind": "otc-index-option"},
            action("method-change", **HALVED),
            "2804(c)(1)(ii), (c)(2), (h)",
            "2 × 2000.00 ×100 XYZ = XYZ",
        ),
        (
            CURRENCY,
            action("currency-replacement", security="NEW", quantity="0.5"),
            "2805(a)(i), (a)(1)",
            "1 × 240.00 ×5000 XYZ1 = NEW",
        ),
        (
            CURRENCY_FUTURE,
            action("currency-replacement", security="NEW", quantity=4),
            "2805(a)(i), (a)(2)",
            "1 × 0.30 ×40000 CXYZ2 = NEW",
        ),
        (CURRENCY, action("devaluation", old_level=120, new_level=90), "2805(b)", "1 × 120.00 ×10000 XYZ = XYZ"),
        (CURRENCY_FUTURE, action("revaluation"), "2805(b)", "1 × 1.20 ×10000 CXYZ = XYZ"),
    ],
)
def test_each_paragraph_gives_its_terms(house, series, announced, clause, expected):
    house.load([series])
    assert (clauses(adjust(house, announced)), terms(house)) == ([clause], [expected])


def test_an_exchange_can_change_one_class_on_an_index(house):
    house.load([INDEX, FUTURE])
    adjust(house, action("multiplier-change", underlying="FXYZ", multiplier=25))
    assert terms(house) == ["2 × 4000.00 ×25 FXYZ = XYZ", "1 × 4000.00 ×100 XYZ = XYZ"]


@pytest.mark.parametrize(
    ("levels", "expected"),
    [
        (HALVED, ["2 × 2000.00 ×50 FXYZ = XYZ", "2 × 1950.00 ×50 OXYZ = FXYZ"]),
        ({"old_level": 4, "new_level": 5}, ["1 × 5000.00 ×40 FXYZ2 = XYZ", "1 × 4875.00 ×40 OXYZ1 = FXYZ2"]),
    ],
)
def test_an_option_follows_its_adjusted_future(house, levels, expected):
    house.load([FUTURE, ON_FUTURE])
    assert clauses(adjust(house, action("method-change", **levels)))[-1] == "2804(g)"
    assert terms(house) == expected


def test_a_terminated_future_ends_at_its_final_price_and_options_in_the_money_are_exercised(house):
    options = [ON_FUTURE | {"symbol": osi(k, "OXYZ", right=right)} for k in (3900, 3950) for right in "CP"]
    house.load([FUTURE, INDEX, *options])
    adjust(house, action("termination", amount=3950))
    rows = house.show("terms", as_of=EX_DATE).rows
    assert [row["final_settlement_price"] for row in rows] == [3950] * 5 + [None]
    assert [row["symbol"] for row in rows if row["exercised"]] == ["OXYZ  260302C03900000"]
    assert [row["exercised"] for row in rows].count(False) == 3
    assert terms(house, "2026-03-03") == ["1 × 4000.00 ×100 XYZ = XYZ"]


@pytest.mark.parametrize(("given", "expires"), [({}, "2026-03-20"), ({"maturity": "2026-03-06"}, "2026-03-06")])
def test_an_eliminated_reference_security_fixes_the_value_and_accelerates(house, given, expires):
    house.load([RELATIVE, RELATIVE | {"symbol": osi(45, expiration="260417")}])
    assert clauses(adjust(house, action("reference-eliminated", amount="52.5"), **given)) == ["2804(f)"]
    assert {str(row["expiration"]) for row in house.show("terms", as_of=EX_DATE).rows} == {expires}
    assert [row["exercise_value"] for row in house.show("exercise", symbol="XYZ", as_of=EX_DATE).rows] == [750, 250]


def test_a_relative_performance_index_below_zero_counts_as_zero(house):
    house.load([RELATIVE | {"symbol": osi(50, right="P")}])
    (row,) = house.show("exercise", symbol="XYZ", prices="XYZ=-12").rows
    assert row["exercise_value"] == Decimal(5000)


def test_an_altered_exchange_rate_takes_an_officers_terms(house):
    house.load([CURRENCY])
    house.load([action("currency-alteration")])
    with house.refuses("needs-determination", "2805(a)(ii)"):
        house.do("contracts adjust", action="first")
    outcome = house.do(
        "contracts except", action="first", divisor=2, contracts=2, factors="fairness", reason="Dual rate"
    )
    assert (clauses(outcome), terms(house)) == (["2805(a); 2801(b)"], ["2 × 60.00 ×10000 XYZ = XYZ"])


def test_any_other_event_on_an_index_is_for_an_officer_under_2804a(house):
    house.load([INDEX])
    house.load([action("other")])
    outcome = house.do("contracts except", action="first", underlying="NEW", factors="fairness", reason="Licence lost")
    assert (clauses(outcome), terms(house)) == (["2804(a); 2801(b)"], ["1 × 4000.00 ×100 XYZ = NEW"])


def test_a_stock_action_does_not_reach_an_index_of_the_same_name(house):
    house.load([INDEX])
    assert "No series" in adjust(house, action("split", new_shares=2, old_shares=1)).notes[0]


def test_a_multiplier_is_not_assumed_for_a_future_on_an_index(house):
    with house.refuses("bad-file", "column multiplier: is needed"):
        house.load([FUTURE | {"multiplier": ""}])
