"""Rules 2801(b) and 2803(f) and (n): an officer's own terms."""

import pytest
from option_book import (
    UNCHANGED,
    Book,
    action,
    adjusted,
    clauses,
    future,
    option,
    own_terms,
    refused,
    rule_with,
    special,
)

INDEX = option(kind="index-option", interest="XYZ")
CURRENCY = option(kind="currency-option", interest="XYZ")


@pytest.mark.parametrize(
    ("series", "kind", "clause"),
    [(option(), "other", "2803(f)"), (INDEX, "other", "2804(a)"), (CURRENCY, "currency-alteration", "2805(a)")],
)
def test_an_event_that_no_paragraph_covers_needs_an_officers_terms(series, kind, clause):
    with refused("needs-determination"):
        adjusted(series, action(kind))
    assert adjusted(series, action(kind), own_terms(cut=1))[0] == f"{clause}; 2801(b)"


@pytest.mark.parametrize(("series", "clause"), [(option(), "2803(f)"), (INDEX, "2804")])
def test_classes_that_the_officer_does_not_name_are_then_not_adjusted(series, clause):
    (outcome,) = Book(series).adjust(action("other"), own_terms("ABC", cut=1)).outcomes
    assert (outcome.clause, outcome.after) == (clause, None)


@pytest.mark.parametrize(
    ("terms", "expected"),
    [
        ({"deliverable": "90 XYZ + 12.50 USD"}, "1 × XYZ1 60.00 ×100: 90 XYZ + 12.50 USD"),
        ({"multiplier": 50}, "1 × XYZ1 60.00 ×50: 100 XYZ"),
        ({"multiplier": 100, "deliverable": "100 XYZ"}, UNCHANGED),
        ({"contracts": 3}, "3 × XYZ 60.00 ×100: 100 XYZ"),
        ({"divisor": 4}, "1 × XYZ 15.00 ×100: 100 XYZ"),
        ({"divisor": 4, "cut": 1}, "1 × XYZ 14.00 ×100: 100 XYZ"),
        ({"root": "XYZ4"}, "1 × XYZ4 60.00 ×100: 100 XYZ"),
        ({}, UNCHANGED),
    ],
)
def test_an_exception_replaces_the_general_rule(terms, expected):
    assert adjusted(option(), special(5), own_terms(**terms)) == ("2803(n); 2801(b)", expected)


def test_an_exception_with_no_terms_is_a_finding_of_no_adjustment():
    assert Book(option()).adjust(special(5), own_terms()).outcomes[0].after is None


def test_an_officers_expiration_overrides_the_usual_acceleration():
    book = Book(option())
    determined = book.adjust(action("other"), own_terms(deliverable="$7000", expiration="2026-09-18"))
    assert (clauses(determined), book.expirations) == (["2803(f); 2801(b)"], ["2026-09-18"])


def test_an_exception_for_a_series_beats_one_for_its_class_which_beats_one_for_all():
    named = option(70, "2XYZ")
    book = Book(option(), option(60, "2XYZ"), named)
    book.adjust(special(5), own_terms(named.symbol, cut=3, root="2XYZ1"), own_terms("2XYZ", cut=2), own_terms(cut=1))
    assert book.terms == [
        "1 × XYZ 59.00 ×100: 100 XYZ",
        "1 × 2XYZ 58.00 ×100: 100 XYZ",
        "1 × 2XYZ1 67.00 ×100: 100 XYZ",
    ]


def test_of_two_exceptions_that_name_a_class_the_later_holds():
    exceptions = own_terms("XYZ", cut=1), own_terms("XYZ", "A", cut=2), own_terms("XYZ", "B", cut=3)
    assert adjusted(option(), special(5), *exceptions)[1] == "1 × XYZ 57.00 ×100: 100 XYZ"


@pytest.mark.parametrize("terms", [{}, {"multiplier": 50, "deliverable": "25 XYZ + $125"}])
def test_series_of_one_class_cannot_share_a_root_on_different_terms(terms):
    named = option(70, "XYZ1", "25 XYZ")
    with refused("impossible-terms", "share the root"):
        Book(option(60, "XYZ1", "25 XYZ"), named).adjust(special(5), own_terms(named.symbol, **terms))


def test_series_that_differ_only_in_strike_may_share_a_root():
    book = Book(option(60), option(70))
    book.adjust(special(5), own_terms(option(70).symbol))
    assert book.terms == ["1 × XYZ 55.00 ×100: 100 XYZ", "1 × XYZ 70.00 ×100: 100 XYZ"]


def test_a_stock_class_takes_a_deliverable_and_an_index_class_an_underlying():
    assert adjusted(INDEX, action("other"), own_terms(underlying="NEW"))[1] == "1 × XYZ 60.00 ×100: NEW"
    with refused("impossible-terms", "--underlying"):
        adjusted(INDEX, action("other"), own_terms(deliverable="1 NEW"))
    with refused("impossible-terms", "--deliverable"):
        adjusted(option(), action("other"), own_terms(underlying="NEW"))


def test_a_strike_must_fit_an_osi_symbol_but_a_futures_price_need_not():
    book = Book(option("33333.333"), rule=rule_with(strike_increment="0.001"))
    book.adjust(action("other"), own_terms(divisor="1/3"))
    assert book.terms == ["1 × XYZ 99999.999 ×100: 100 XYZ"]
    assert adjusted(future(1), action("other"), own_terms(divisor=f"1/{10**13}"))[0] == "2803(f); 2801(b)"
    with refused("impossible-terms"):
        adjusted(option(50_000), action("other"), own_terms(divisor="1/2"))


def test_the_count_of_contracts_stays_under_ten_trillion():
    assert adjusted(option(), action("other"), own_terms(contracts=10**13 - 1))[1].startswith("9999999999999 ×")
    with refused("impossible-terms"):
        adjusted(option(), action("other"), own_terms(contracts=10**13))


def test_the_note_states_each_of_the_officers_terms_and_the_reason():
    own = own_terms(deliverable="5 A", multiplier=5, contracts=2, divisor=2, cut=1, expiration="2026-09-18", root="A1")
    assert Book(option()).adjust(action("other"), own).outcomes[0].note == (
        "The officer's own terms: a deliverable of 5 A, a multiplier of 5, 2 contracts for each, "
        "the strike divided by 2, the strike cut by $1.00, no series outliving 2026-09-18 and the root A1. "
        "Unusual (weighing fairness to both sides)"
    )
