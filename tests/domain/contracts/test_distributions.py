"""Rule 2803(d)(2) to (4), (e), (i), (l) and (o), and Rules 807 and 1304."""

import pytest
from option_book import (
    EX_DATE,
    UNCHANGED,
    Book,
    action,
    adjusted,
    clauses,
    future,
    option,
    rule_with,
    special,
)


@pytest.mark.parametrize(
    ("announced", "clause", "strike"),
    [
        (special("0.125"), "2803(e)(i)", "59.88"),
        (special("0.1251"), "2803(e)(i)", "59.87"),
        (special(1, announced="2026-03-01"), "2803(e)(i)", "59.00"),
        (special(1, announced="2026-03-03"), "2803(e)(i)", "59.00"),
        (special(2, withholding="0.15", fee="0.02"), "2803(e)(i), (l)", "58.32"),
        (special(2, withholding="0.15", exempt=True), "2803(e)(i), (l)", "58.00"),
        (special(2, alternatives="cash or shares"), "2803(e)(i), (i)", "58.00"),
        (action("spin-off", method="strike", amount=4), "2803(e)(i)", "56.00"),
    ],
)
def test_a_distribution_cuts_the_strike_net_of_tax_and_fees(announced, clause, strike):
    assert adjusted(option(), announced) == (clause, f"1 × XYZ {strike} ×100: 100 XYZ")


@pytest.mark.parametrize(
    ("amount", "expected"),
    [
        ("4.99", ["1 × XYZ 0.01 ×100: 100 XYZ", "1 × XYZ 55.01 ×100: 100 XYZ"]),
        ("4.995", ["1 × XYZ 0.01 ×100: 100 XYZ", "1 × XYZ 55.01 ×100: 100 XYZ"]),
        ("4.996", ["1 × XYZ1 5.00 ×100: 100 XYZ + 499.60 USD", "1 × XYZ1 60.00 ×100: 100 XYZ + 499.60 USD"]),
        ("5.01", ["1 × XYZ1 5.00 ×100: 100 XYZ + 501.00 USD", "1 × XYZ1 60.00 ×100: 100 XYZ + 501.00 USD"]),
    ],
)
def test_cash_joins_the_deliverable_if_any_strike_of_the_class_would_not_stay_above_zero(amount, expected):
    book = Book(option(5), option(60))
    book.adjust(special(amount))
    assert book.terms == expected


def test_a_futures_price_may_be_cut_to_its_smallest_increment():
    assert adjusted(future(1), special("0.9999"))[1] == "1 × XYZ1D 0.0001 ×100: 100 XYZ"


def test_cash_joins_the_deliverable_if_the_officer_chooses_so():
    expected = ("2803(e)(ii)", "1 × XYZ1 60.00 ×100: 100 XYZ + 66.01 USD")
    assert adjusted(option(), special("0.66005", method="strike"), method="deliverable") == expected


def test_cash_joins_the_deliverable_of_a_class_that_is_not_a_plain_lot():
    assert adjusted(option(60, "XYZ1", "25 XYZ"), special(1))[1] == "1 × XYZ1 60.00 ×100: 25 XYZ + 25.00 USD"


@pytest.mark.parametrize(
    ("announced", "clause", "deliverable"),
    [
        (action("distribution", security="NOTE", quantity="0.1"), "2803(e)(ii)", "100 XYZ + 10 NOTE"),
        (action("rights", security="R", quantity=1), "2803(e)(ii)", "100 XYZ + 100 R"),
        (action("stock-dividend", security="NEW", quantity="0.05"), "2803(e)(ii)", "100 XYZ + 5 NEW"),
        (action("spin-off", security="N", quantity="0.025"), "2803(e)(ii)", "100 XYZ + 2 N + cash in lieu of 0.5 N"),
        (action("spin-off", security="N", quantity="0.029", fractions="drop"), "2803(e)(ii)", "100 XYZ + 2 N"),
        (action("spin-off", security="N", quantity=1, withholding="0.25"), "2803(e)(ii), (l)", "100 XYZ + 75 N"),
        (action("spin-off", security="N", quantity=1, fee="0.05"), "2803(e)(ii)", "100 XYZ + 100 N + -5.00 USD"),
        (action("payment-in-kind", quantity="0.05"), "2803(d)(4)", "105 XYZ"),
        (action("payment-in-kind", quantity="0.05", withholding="0.2"), "2803(d)(4), (l)", "104 XYZ"),
    ],
)
def test_distributed_property_joins_the_deliverable(announced, clause, deliverable):
    assert adjusted(option(), announced) == (clause, f"1 × XYZ1 60.00 ×100: {deliverable}")


@pytest.mark.parametrize("kind", ["spin-off", "stock-dividend"])
def test_what_is_distributed_may_take_the_ticker_that_its_parent_gives_up(kind):
    announced = action(kind, security="XYZ", quantity=2, new_symbol="NEW")
    assert adjusted(option(), announced)[1] == "1 × NEW1 60.00 ×100: 100 NEW + 200 XYZ"


@pytest.mark.parametrize(
    ("terms", "clause", "deliverable"),
    [
        ({"quantity": "0.5", "amount": 3, "also": "1 CVR"}, "2803(d)(3)", "50 NEW + 100 CVR + 300.00 USD"),
        ({"quantity": 2, "alternatives": "$70, or 2 NEW"}, "2803(d)(3), (i)", "200 NEW"),
        ({"quantity": 2, "amount": 4, "withholding": "0.25"}, "2803(d)(3), (l)", "200 NEW + 300.00 USD"),
    ],
)
def test_a_merger_replaces_the_underlying_and_only_its_cash_is_taxed(terms, clause, deliverable):
    announced = action("merger", security="NEW", **terms)
    assert adjusted(option(), announced) == (clause, f"1 × NEW1 60.00 ×100: {deliverable}")


def test_a_redemption_of_one_component_leaves_the_rest_and_does_not_accelerate():
    book = Book(option(60, "XYZ1", "100 XYZ + 5 ABC"))
    assert clauses(book.adjust(action("redemption", amount=25))) == ["2803(d)(2)"]
    assert (book.terms, book.expirations) == (["1 × XYZ1 60.00 ×100: 5 ABC + 2500.00 USD"], ["2027-12-17"])


@pytest.mark.parametrize(
    ("converted", "expires"),
    [
        ("2026-03-16", "2026-03-20"),
        ("2026-03-17", "2026-03-20"),  # The Tuesday of expiration week.
        ("2026-03-18", "2026-04-17"),
        ("2026-04-30", "2026-05-15"),  # May begins on a Friday.
        ("2026-08-03", "2026-08-21"),  # August begins on a Saturday.
        ("2026-12-16", "2027-01-15"),
        ("2025-04-01", "2025-04-17"),  # The third Friday is Good Friday.
        ("2015-01-05", "2015-01-17"),  # The last Saturday expiration.
        ("2015-01-14", "2015-02-20"),
    ],
)
def test_an_all_cash_option_expires_at_the_next_monthly_expiration(converted, expires):
    book = Book(option(), option(expires=converted))
    assert clauses(book.adjust(action("merger", amount=70, ex_date=converted))) == ["2803(d)(2); 807"]
    assert book.expirations == [expires, converted]
    assert book.terms == ["1 × XYZ 60.00 ×100: 7000.00 USD"] * 2


@pytest.mark.parametrize(("until", "expires"), [("2026-03-20", "2026-03-20"), ("2026-03-21", "2026-03-21")])
def test_saturday_expirations_end_on_the_rules_date(until, expires):
    book = Book(option(), rule=rule_with(saturday_expirations_until=until))
    book.adjust(action("merger", amount=70))
    assert book.expirations == [expires]


@pytest.mark.parametrize(
    ("announced", "chosen", "matures"),
    [(None, None, "2026-06-22"), ("2026-06-18", None, "2026-06-18"), ("2026-06-25", "2026-06-30", "2026-06-30")],
)
def test_an_all_cash_future_matures_on_the_date_given_or_the_next_trading_day(announced, chosen, matures):
    book = Book(future())
    liquidation = action("liquidation", amount=0, ex_date="2026-06-18", maturity=announced)
    assert clauses(book.adjust(liquidation, maturity=chosen)) == ["2803(d)(2); 1304"]
    assert (book.terms, book.expirations) == (["1 × XYZ1D 80.00 ×100: nothing"], [matures])


@pytest.mark.parametrize(("reported", "price"), [("2026-03-01", "79.75"), (EX_DATE, "79.75"), ("2026-03-03", "80.00")])
def test_an_exchanges_report_counts_until_the_end_of_the_ex_date(reported, price):
    report = action("reported-dividend", amount="0.25", announced=reported)
    assert adjusted(future(designated=True), report) == ("2803(o)", f"1 × XYZ1D {price} ×100: 100 XYZ")


def test_a_report_reaches_only_designated_futures_in_proportion_to_their_shares():
    book = Book(option(), future(), future(80, "XYZ2D", "25 XYZ", designated=True))
    assert clauses(book.adjust(action("reported-dividend", amount=2, announced=EX_DATE))) == ["2803(o)"]
    assert book.terms == [UNCHANGED, "1 × XYZ1D 80.00 ×100: 100 XYZ", "1 × XYZ2D 79.50 ×100: 25 XYZ"]


def test_a_designated_future_ignores_announced_cash_but_not_other_distributions():
    designated = future(designated=True)
    assert adjusted(designated, special(1)) == ("2803(o)", "1 × XYZ1D 80.00 ×100: 100 XYZ")
    assert adjusted(designated, action("spin-off", security="NEW", quantity=1))[0] == "2803(e)(ii)"


def test_a_stock_dividend_that_names_the_underlying_is_a_split():
    assert adjusted(option(), action("stock-dividend", security="XYZ", quantity=1))[0] == "2803(d)(1)(i)"
