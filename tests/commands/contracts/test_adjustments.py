import pytest
from contracts import EX_DATE, UNCHANGED, action, adjust, future, option, osi, special, split, terms
from house import walk

ADJUSTED = option(root="XYZ1", deliverable="25 XYZ")


@pytest.mark.parametrize(
    ("series", "announced", "choices", "expected"),
    [
        (option(), split(4, 3), {"share_price": 60}, "1 × XYZ1 44.96 ×133: 133 XYZ"),
        (option(), split(1, 4), {"root": "XYZ5"}, "1 × XYZ5 60.00 ×100: 25 XYZ"),
        (option(), split(1, 3, fractions="drop"), {}, "1 × XYZ1 60.00 ×100: 33 XYZ"),
        (ADJUSTED, special(1), {}, "1 × XYZ1 60.00 ×100: 25 XYZ + 25.00 USD"),
        (option(multiplier=1000), special("0.02"), {}, "1 × XYZ 59.98 ×1000: 1000 XYZ"),
        (option(), special(5, ordinary=""), {"ordinary": "no"}, "1 × XYZ 55.00 ×100: 100 XYZ"),
        (option(), action("capital-gain", amount=2), {}, "1 × XYZ 58.00 ×100: 100 XYZ"),
        (option(), action("stock-dividend", quantity="0.2"), {}, "1 × XYZ1 50.00 ×120: 120 XYZ"),
        (future(), split(3, 2), {}, "1 × XYZ2D 53.3333 ×150: 150 XYZ"),
    ],
)
def test_each_kind_of_action_gives_the_terms_that_the_rule_describes(house, series, announced, choices, expected):
    house.load([series])
    adjust(house, announced, **choices)
    assert terms(house) == [expected]


def test_terms_change_on_the_ex_date_and_only_for_series_outstanding_then(house):
    house.load([option(), option(30, listed=EX_DATE)])
    adjust(house, split(2, 1))
    assert terms(house, "2026-03-01") == [UNCHANGED]
    assert terms(house, EX_DATE) == ["1 × XYZ 30.00 ×100: 100 XYZ", "2 × XYZ 30.00 ×100: 100 XYZ"]


def test_no_adjustment_is_a_recorded_determination_with_its_clause(house):
    house.load([option()])
    assert adjust(house, special("0.10")).positions
    assert "2803(c)(2)" in [step.clause for step in walk(house.explain("terms", osi(60)).working)]


@pytest.mark.parametrize(("converted", "expires"), [("2026-03-17", "2026-03-20"), ("2026-03-18", "2026-04-17")])
def test_after_a_cash_merger_later_expirations_move_up_and_earlier_ones_stay(house, converted, expires):
    house.load([option(), option(expiration="260319")])
    adjust(house, action("merger", amount=70, ex_date=converted))
    assert [str(row["expiration"]) for row in house.show("terms", as_of=converted).rows] == ["2026-03-19", expires]


def test_a_future_is_adjusted_from_its_last_price_before_the_ex_date(house):
    house.load([future()])
    prices = {"2026-02-26": 88, "2026-02-27": 90, EX_DATE: 46}
    house.load([{"date": day, "symbol": "XYZ1D", "settlement_price": price} for day, price in prices.items()])
    adjust(house, split(2, 1))
    assert terms(house) == ["2 × XYZ1D 45.00 ×100: 100 XYZ"]


def test_an_action_determined_late_is_put_in_its_place_and_later_ones_follow(house):
    house.load([option()])
    adjust(house, special(1, "dividend", ex_date="2026-06-01"))
    before = house.position
    adjust(house, split(2, 1))
    assert terms(house) == ["2 × XYZ 29.00 ×100: 100 XYZ"]
    assert terms(house, known_at=before) == ["1 × XYZ 59.00 ×100: 100 XYZ"]


def test_an_amended_action_is_restated_at_once_and_of_record_when_determined_again(house):
    house.load([option()])
    adjust(house, split(2, 1))
    house.load([split(3, 1)], correct="The issuer amended it")
    assert (terms(house), terms(house, restated=True)) == (
        ["2 × XYZ 30.00 ×100: 100 XYZ"],
        ["3 × XYZ 20.00 ×100: 100 XYZ"],
    )
    with house.refuses("already-decided"):
        house.do("contracts adjust", action="first")
    house.do("contracts adjust", action="first", reason="Amended")
    assert terms(house) == ["3 × XYZ 20.00 ×100: 100 XYZ"]


def test_adjusting_twice_does_not_split_twice(house):
    house.load([option()])
    adjust(house, split(2, 1))
    assert house.do("contracts adjust", action="first").positions == ()
    assert terms(house) == ["2 × XYZ 30.00 ×100: 100 XYZ"]


def test_a_fraction_waits_for_its_price_through_later_actions(house):
    house.load([option()])
    adjust(house, split(1, 8))
    adjust(house, split(2, 1, "second", ex_date="2026-03-04"))
    house.do("contracts price-fraction", action="first", price="10.01", effective="2026-03-09")
    assert terms(house, "2026-03-08") == ["1 × XYZ1 60.00 ×100: 24 XYZ + cash in lieu of 0.5 XYZ"]
    assert terms(house, "2026-03-09") == ["1 × XYZ1 60.00 ×100: 24 XYZ + 5.01 USD in lieu of 0.5 XYZ"]
    with house.refuses("not-found", "fraction"):
        house.do("contracts price-fraction", action="second", price=1, effective="2026-03-09")


@pytest.mark.parametrize(
    ("announced", "problem"),
    [
        (split(0, 1), "column new_shares: must be above zero"),
        (special(-1), "column amount: -1 is negative"),
        (special(1, fee=2), "column fee: is more than the amount"),
        (action("spin-off", quantity=1), "column security: is needed"),
        (split(2, 1, amount=5), "column amount: has no meaning"),
    ],
)
def test_an_impossible_action_is_refused_at_its_cell(house, announced, problem):
    with house.refuses("bad-file", f"row 2, {problem}"):
        house.load([announced])


def test_an_unknown_action_is_refused_with_the_nearest(house):
    house.load([split(2, 1)])
    with house.refuses("unknown-action", "Did you mean first?"):
        house.do("contracts adjust", action="frist")


def test_a_series_is_explained_by_its_old_symbol_or_its_new(house):
    house.load([option()])
    adjust(house, split(3, 2))
    old, new = (house.explain("terms", symbol).working for symbol in (osi(60), "xyz1271217c00040000"))
    assert old == new
    assert any(step.label == "Strike: 60.00 ÷ 1.5 = 40, rounded" for step in walk(old))


def test_an_officers_choice_lapses_when_the_action_is_determined_again_without_it(house):
    house.load([option()])
    adjust(house, split(1, 4), root="XYZ5")
    house.load([split(4, 1)], correct="The wrong way round")
    assert terms(house, restated=True) == ["4 × XYZ 15.00 ×100: 100 XYZ"]
    assert "root no longer applies" in house.do("contracts adjust", action="first", reason="Corrected").notes[0]
    assert terms(house) == terms(house, restated=True)


def test_a_series_recorded_late_reopens_the_actions_that_it_lived_through(house):
    house.load([option()])
    adjust(house, split(2, 1))
    house.load([option(120)])
    house.load([split(1, 4, "second", ex_date="2026-06-01")])
    assert house.column("actions", "action", "status")["first"] == "series-changed-since-determined"
    with house.refuses("out-of-order", "--action first"):
        house.do("contracts adjust", action="second")
    house.do("contracts adjust", action="first", reason="A series was missing")
    house.do("contracts adjust", action="second")
    assert terms(house) == ["2 × XYZ1 30.00 ×100: 25 XYZ", "2 × XYZ1 60.00 ×100: 25 XYZ"]


def test_a_one_for_three_spin_off_is_exact(house):
    house.load([option(root="XYZ1", deliverable="12 XYZ")])
    assert "1/3" in house.load([action("spin-off", "rounded", security="NEW", quantity="0.333333")]).notes[0]
    adjust(house, action("spin-off", security="NEW", quantity="1/3"))
    assert terms(house) == ["1 × XYZ1 60.00 ×100: 12 XYZ + 4 NEW"]


def test_a_root_that_an_unrelated_class_has_is_not_free(house):
    house.load([option(), option(root="ABC1", deliverable="50 ABC", underlying="ABC")])
    house.load([split(1, 4)])
    with house.refuses("impossible-terms", "ABC1 is in use"):
        house.do("contracts adjust", action="first", root="ABC1")


def test_a_new_ticker_applies_even_where_the_dividend_does_not(house):
    house.load([option()])
    adjust(house, special("0.10", new_symbol="NEW"))
    assert terms(house) == ["1 × NEW 60.00 ×100: 100 NEW"]


def test_prices_under_a_ticker_in_place_of_a_root_are_pointed_out(house):
    house.load([future()])
    assert "no future has had" in house.load([{"date": "2026-02-27", "symbol": "XYZ", "settlement_price": 9}]).notes[0]
