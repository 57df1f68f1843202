"""What an action does after its ex-date: Rule 2803(d)(5), (j) and (k), and a dividend announced late."""

import pytest
from option_book import (
    EX_DATE,
    Book,
    action,
    adjusted,
    clauses,
    future,
    option,
    refused,
    special,
    split,
)

RIGHTS = action("rights", security="R", quantity=2, expires="2026-04-01")


def test_a_dividend_announced_on_its_ex_date_sits_in_the_deliverable_for_a_day():
    book = Book(option(), option(60, "XYZ1", "25 XYZ"))
    assert clauses(book.adjust(special(1, announced=EX_DATE))) == ["2803(e)(ii)"] * 2
    assert book.terms[0] == "1 × XYZ 60.00 ×100: 100 XYZ + 100.00 USD"
    assert clauses(book.later("next-day")) == ["2803(e)(i)"]
    assert book.terms == ["1 × XYZ 59.00 ×100: 100 XYZ", "1 × XYZ1 60.00 ×100: 25 XYZ + 25.00 USD"]


def test_the_second_step_subtracts_at_full_precision():
    book = Book(option())
    book.adjust(special("1.00504", announced=EX_DATE))
    book.later("next-day")
    assert book.terms == ["1 × XYZ 58.99 ×100: 100 XYZ"]


def test_a_split_between_the_two_steps_divides_the_cash():
    book = Book(option())
    book.adjust(special(30, announced=EX_DATE))
    book.adjust(split(2, 1, "second"))
    book.later("next-day")
    assert book.terms == ["2 × XYZ 15.00 ×100: 100 XYZ"]


def test_the_cash_stays_if_the_strike_can_no_longer_bear_it():
    book = Book(option(5))
    book.adjust(special(3, announced=EX_DATE))
    book.adjust(special(2, "second"))
    assert clauses(book.later("next-day")) == ["2803(e)(ii)"]
    assert book.terms == ["1 × XYZ1 3.00 ×100: 100 XYZ + 300.00 USD"]


@pytest.mark.parametrize(("price", "cash"), [("10.009", "5.00"), ("10.01", "5.01"), ("0.10", "0.05"), (0, "0.00")])
def test_cash_in_lieu_is_the_fraction_times_the_price_to_the_cent_with_no_threshold(price, cash):
    book = Book(option())
    assert book.adjust(split(1, 8)).fractions() == ["XYZ"]
    assert clauses(book.later("fraction", "XYZ", price)) == ["2803(h)(4), (k)"]
    assert book.terms == [f"1 × XYZ1 60.00 ×100: 12 XYZ + {cash} USD in lieu of 0.5 XYZ"]


def test_a_price_settles_only_the_fraction_of_that_action_and_security():
    book = Book(option(), option(60, "ABC", "100 ABC"))
    book.adjust(action("spin-off", security="A", quantity="0.005", also="0.002 B"))
    assert book.adjust(action("spin-off", "second", security="A", quantity="0.001")).fractions() == ["A"]
    assert len(book.later("fraction", "A", 10).outcomes) == 1
    assert book.terms[0].endswith("5.00 USD in lieu of 0.5 A + cash in lieu of 0.2 B + cash in lieu of 0.1 A")


def test_a_fraction_follows_a_rename_only_until_it_is_priced():
    book = Book(option())
    book.adjust(split(1, 8))
    book.adjust(action("rename", "second", new_symbol="NEW"))
    book.later("fraction", "XYZ", 8)
    book.adjust(action("rename", "third", underlying="NEW", new_symbol="LAST"))
    assert book.terms[0].endswith("12 LAST + 4.00 USD in lieu of 0.5 NEW")


def test_a_class_left_with_only_a_fraction_accelerates_once_when_that_is_priced():
    book = Book(option())
    assert clauses(book.adjust(split(1, 200))) == ["2803(d)(1)(iii)"]
    assert clauses(book.later("fraction", "XYZ", 30)) == ["2803(h)(4), (k); 807"]
    assert book.expirations == ["2026-04-17"]
    assert clauses(book.later("fraction", "XYZ", 31)) == ["2803(h)(4), (k)"]


def test_a_cash_value_replaces_distributed_property_but_not_a_class_listed_on_it():
    book = Book(option(), option(60, "CVR", "100 CVR"))
    book.adjust(action("merger", security="CVR", quantity=1, amount=50), root="XYZ1")
    assert clauses(book.later("value", "CVR", "1.25")) == ["2803(j); 807"]
    assert book.terms == ["1 × XYZ1 60.00 ×100: 5125.00 USD", "1 × CVR 60.00 ×100: 100 CVR"]


def test_a_cash_value_takes_only_the_part_of_a_holding_that_its_action_gave():
    book = Book(option(60, "XYZ1", "100 XYZ + 30 NEW"))
    book.adjust(action("spin-off", security="NEW", quantity="0.1"))
    book.adjust(split(2, 1, "second", underlying="NEW"))
    book.later("value", "NEW", 2)
    assert book.terms == ["1 × XYZ1 60.00 ×100: 100 XYZ + 60 NEW + 40.00 USD"]


def test_an_estimate_of_cash_is_made_final_on_the_shares_that_earned_it():
    book = Book(option(60, "XYZ1", "100 XYZ + $10"))
    book.adjust(special("0.66"))
    book.adjust(split(2, 1, "second"))
    assert clauses(book.later("value", price="0.6412")) == ["2803(j)"]
    assert book.terms == ["1 × XYZ1 60.00 ×100: 200 XYZ + 74.12 USD"]


@pytest.mark.parametrize("security", [None, "XYZ", "NEW"])
def test_cash_that_cut_the_strike_leaves_no_value_to_fix(security):
    book = Book(option())
    book.adjust(special(1))
    assert book.later("value", security, 1).outcomes == ()


@pytest.mark.parametrize(
    ("matures", "expected"),
    [
        ("2026-03-31", "1 × XYZ2D 80.00 ×100: 100 XYZ + 200 R"),
        ("2026-04-01", "1 × XYZ1D 80.00 ×100: 100 XYZ"),
        ("2026-04-02", "1 × XYZ1D 80.00 ×100: 100 XYZ"),
    ],
)
def test_a_future_delivers_rights_only_if_it_matures_before_they_expire(matures, expected):
    assert adjusted(future(expires=matures), RIGHTS) == ("2803(d)(5)", expected)


def test_a_future_that_outlives_the_rights_still_gets_what_came_with_them():
    announced = action("rights", security="R", quantity=2, also="0.1 NEW", expires="2026-04-01")
    assert adjusted(future(), announced)[1] == "1 × XYZ2D 80.00 ×100: 100 XYZ + 10 NEW"


def test_expired_rights_leave_options_for_nothing_and_come_off_a_futures_price():
    book = Book(option(), future(), option(1, "R", "100 R"), option(60, "ABC", "100 ABC"))
    book.adjust(RIGHTS)
    with refused("needs-determination", "2803(d)(5)"):
        book.later("expiry", "R")
    assert clauses(book.later("expiry", "R", "0.35")) == ["2803(d)(5)", "2803(f)"]
    assert book.terms[:3] == ["1 × XYZ1 60.00 ×100: 100 XYZ", "1 × XYZ1D 79.30 ×100: 100 XYZ", "1 × R 1.00 ×100: 100 R"]
    assert book.series[1].terms.deliverable.undelivered == ()


def test_a_split_shares_undelivered_rights_among_the_new_contracts():
    book = Book(future())
    book.adjust(RIGHTS)
    book.adjust(action("warrants", "second", security="W", quantity=1, expires="2026-06-01"))
    book.adjust(split(2, 1, "third"))
    book.later("expiry", "R", "0.35")
    assert book.terms == ["2 × XYZ1D 39.65 ×100: 100 XYZ"]
    assert [(each.security, each.quantity) for each in book.series[0].terms.deliverable.undelivered] == [("W", 50)]


def test_a_rename_leaves_fractions_of_other_securities_alone():
    book = Book(option())
    assert book.adjust(action("spin-off", security="B", quantity="0.005", also="0.002 A")).fractions() == ["A", "B"]
    book.adjust(action("rename", "second", new_symbol="NEW"))
    assert book.terms[0].endswith("100 NEW + cash in lieu of 0.5 B + cash in lieu of 0.2 A")


def test_cash_in_lieu_counts_towards_an_all_cash_deliverable():
    book = Book(option())
    book.adjust(action("merger", security="NEW", quantity="0.005", amount=1))
    book.later("fraction", "NEW", 30)
    assert book.series[0].terms.deliverable.fixed_cash.cents == 11_500


@pytest.mark.parametrize(("price", "deliverable"), [(2, "100 XYZ + 2.00 USD"), (0, "100 XYZ")])
def test_a_single_unit_can_be_valued_even_at_nothing(price, deliverable):
    book = Book(option())
    book.adjust(action("spin-off", security="NEW", quantity="0.01"))
    book.later("value", "NEW", price)
    assert book.terms == [f"1 × XYZ1 60.00 ×100: {deliverable}"]


def test_property_that_has_left_the_deliverable_has_no_value_to_fix():
    book = Book(option())
    book.adjust(RIGHTS)
    book.later("expiry", "R")
    assert book.later("value", "R", 1).outcomes == ()


@pytest.mark.parametrize(
    ("announced", "stage", "security"),
    [
        (split(1, 8), "fraction", "XYZ"),
        (split(1, 8, new_symbol="NEW"), "fraction", "NEW"),
        (special(1, method="deliverable"), "value", None),
        (RIGHTS, "value", "R"),
        (RIGHTS, "expiry", "R"),
    ],
)
def test_a_later_stage_never_changes_the_root_even_if_it_looks_standard(announced, stage, security):
    book = Book(option())
    book.adjust(announced, root="ABC")
    assert len(book.later(stage, security, 1).outcomes) == 1
    assert book.roots == ["ABC"]
