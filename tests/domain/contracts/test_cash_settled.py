"""Rules 2804 and 2805."""

import pytest
from option_book import (
    EX_DATE,
    Book,
    action,
    adjusted,
    clauses,
    future,
    option,
    own_terms,
    refused,
    split,
)

INDEX = option(4000, kind="index-option", interest="XYZ")
OTC = option(4000, kind="otc-index-option", interest="XYZ")
FUTURE = future(4000, "FXYZ", kind="index-future", multiplier=50, interest="XYZ")
VARIANCE = future(400, "VXYZ", kind="variance-future", multiplier=1, interest="XYZ")
ON_FUTURE = option(3900, "OXYZ", kind="futures-option", multiplier=25, interest="FXYZ")
CURRENCY = option(120, kind="currency-option", multiplier=10000, interest="XYZ")
CURRENCY_FUTURE = future("1.2", "CXYZ", kind="currency-future", multiplier=10000, interest="XYZ")
HALVED = {"old_level": 4000, "new_level": 2000}


def new_method(old, new):
    return action("method-change", old_level=old, new_level=new)


def new_currency(quantity):
    return action("currency-replacement", security="NEW", quantity=quantity)


@pytest.mark.parametrize(
    ("series", "announced", "clause", "expected"),
    [
        (INDEX, action("component-change", **HALVED), "2804(b)(2)", "2 × XYZ 2000.00 ×100: XYZ"),
        (INDEX, action("multiplier-change", multiplier=10), "2804(c)(1)(i), (c)(2)", "10 × XYZ 4000.00 ×10: XYZ"),
        (INDEX, action("multiplier-change", multiplier=250), "2804(c)(1)(i), (c)(2)", "1 × XYZ1 4000.00 ×100: XYZ"),
        (INDEX, new_method(4, 5), "2804(c)(1)(ii), (c)(2)", "1 × XYZ1 5000.00 ×80: XYZ"),
        (INDEX, new_method(2, 3), "2804(c)(1)(ii), (c)(2)", "1 × XYZ1 6000.00 ×66.6666: XYZ"),
        (OTC, new_method(2, 1), "2804(c)(1)(ii), (c)(2), (h)", "2 × XYZ 2000.00 ×100: XYZ"),
        (VARIANCE, action("variance-change", **HALVED), "2804(c)(1)(iii), (c)(2)", "2 × VXYZ 200.00 ×1: XYZ"),
        (FUTURE, action("successor-index", security="NEW"), "2804(d)(1)", "1 × FXYZ 4000.00 ×50: NEW"),
        (INDEX, action("successor-index", security="NEW", **HALVED), "2804(d)(1), (c)(2)", "2 × XYZ 2000.00 ×100: NEW"),
        (INDEX, action("rename", new_symbol="NEW"), "2804", "1 × NEW 4000.00 ×100: NEW"),
        (CURRENCY, action("rename", new_symbol="NEW"), "2805", "1 × NEW 120.00 ×10000: NEW"),
        (CURRENCY, new_currency("0.5"), "2805(a)(i), (a)(1)", "1 × XYZ1 240.00 ×5000: NEW"),
        (CURRENCY, new_currency(1), "2805(a)(i), (a)(1)", "1 × XYZ 120.00 ×10000: NEW"),
        (CURRENCY_FUTURE, new_currency(4), "2805(a)(i), (a)(2)", "1 × CXYZ2 0.30 ×40000: NEW"),
    ],
)
def test_each_paragraph_gives_its_terms(series, announced, clause, expected):
    assert adjusted(series, announced) == (clause, expected)


@pytest.mark.parametrize(
    ("series", "announced", "clause"),
    [
        (INDEX, action("component-change"), "2804(b)(1)"),
        (VARIANCE, action("component-change", **HALVED), "2804(b)(1)"),
        (INDEX, new_method(4000, 4000), "2804(c)(2)"),
        (INDEX, action("variance-change", **HALVED), "2804(c)(2)"),
        (INDEX, action("termination", amount=1), "2804(d)(3)"),
        (INDEX, action("reference-eliminated", amount=1), "2804(f)"),
        (FUTURE, action("reference-eliminated", amount=1), "2804(f)"),
        (CURRENCY, action("devaluation", old_level=120, new_level=90), "2805(b)"),
        (CURRENCY_FUTURE, action("revaluation"), "2805(b)"),
    ],
)
def test_each_paragraph_that_gives_no_adjustment(series, announced, clause):
    assert [(each.clause, each.after) for each in Book(series).adjust(announced).outcomes] == [(clause, None)]


@pytest.mark.parametrize(
    ("announced", "reached"),
    [(split(2, 1), "option"), (new_method(2, 1), "index-option"), (new_currency(2), "currency-option")],
)
def test_an_action_reaches_only_its_own_kind_of_underlying(announced, reached):
    determined = Book(option(), INDEX, CURRENCY).adjust(announced)
    assert [each.before.kind for each in determined.outcomes] == [reached]


def test_an_exchange_can_change_one_class_on_an_index_by_naming_its_root():
    book = Book(INDEX, FUTURE)
    book.adjust(action("multiplier-change", underlying="FXYZ", multiplier=25))
    assert book.terms == ["1 × XYZ 4000.00 ×100: XYZ", "2 × FXYZ 4000.00 ×25: XYZ"]


def test_a_multiplier_cannot_be_rounded_down_to_nothing():
    with refused("impossible-terms", "multiplier"):
        adjusted(VARIANCE, action("variance-change", old_level=1, new_level=10_001))


@pytest.mark.parametrize(
    ("announced", "expected"),
    [
        (new_method(2, 1), "2 × OXYZ 1950.00 ×25: FXYZ"),
        (new_method(4, 5), "1 × OXYZ1 4875.00 ×20: FXYZ2"),
        (action("successor-index", security="NEW"), "1 × OXYZ 3900.00 ×25: FXYZ"),
        (action("component-change"), "1 × OXYZ 3900.00 ×25: FXYZ"),
    ],
)
def test_an_option_on_a_future_is_adjusted_as_its_future_is(announced, expected):
    book = Book(ON_FUTURE, FUTURE, option(10, "OABC", kind="futures-option", interest="FABC"))
    assert clauses(book.adjust(announced))[1:] == ["2804(g)"]
    assert book.terms[0] == expected


def test_an_option_on_a_future_has_its_own_terms_only_if_an_exception_names_it():
    book = Book(ON_FUTURE, FUTURE)
    assert clauses(book.adjust(action("other"), own_terms(cut=1))) == ["2804(a); 2801(b)", "2804(g)"]
    book.adjust(action("other", "second"), own_terms(cut=1), own_terms("OXYZ", cut=9))
    assert book.terms == ["1 × OXYZ 3890.00 ×25: FXYZ", "1 × FXYZ 3998.00 ×50: XYZ"]


@pytest.mark.parametrize("price", [3950, 0])
def test_a_terminated_future_and_its_options_end_that_day_at_the_final_price(price):
    book = Book(FUTURE, ON_FUTURE)
    assert clauses(book.adjust(action("termination", amount=price))) == ["2804(d)(3)"] * 2
    assert [each.terms.final_price for each in book.series] == [price] * 2
    assert (book.roots, book.expirations) == (["FXYZ", "OXYZ"], [EX_DATE] * 2)


@pytest.mark.parametrize(
    ("nearest", "given", "ends"),
    [
        ("2026-04-17", None, "2026-03-20"),
        ("2026-03-13", None, "2026-03-13"),
        ("2026-04-17", "2026-03-06", "2026-03-06"),
    ],
)
def test_losing_a_reference_security_fixes_the_value_and_ends_the_class_at_its_next_expiration(nearest, given, ends):
    relative = {"kind": "relative-performance-option", "interest": "XYZ"}
    book = Book(option(**relative), option(expires=nearest, **relative))
    assert clauses(book.adjust(action("reference-eliminated", amount=52, maturity=given))) == ["2804(f)"]
    assert (book.expirations, book.series[0].terms.final_price) == ([ends] * 2, 52)


def test_a_final_price_survives_a_later_action():
    book = Book(FUTURE)
    book.adjust(action("termination", amount=3950))
    book.adjust(action("multiplier-change", "second", multiplier=25))
    assert book.series[0].terms.final_price == 3950


def test_termination_does_not_end_relative_performance_options():
    relative = option(kind="relative-performance-option", interest="XYZ")
    assert Book(relative).adjust(action("termination", amount=1)).outcomes[0].after is None


def test_an_index_option_does_not_follow_a_future_whose_root_is_the_name_of_the_index():
    book = Book(INDEX, future(4000, "XYZ", kind="index-future", interest="XYZ"))
    assert clauses(book.adjust(new_method(4, 5))) == ["2804(c)(1)(ii), (c)(2)"] * 2
    assert book.terms == ["1 × XYZ1 5000.00 ×80: XYZ", "1 × XYZ2 5000.00 ×80: XYZ"]


def test_an_option_on_a_future_delivers_one_future():
    assert ON_FUTURE.terms.components() == [{"type": "future", "security": "FXYZ", "quantity": 1, "amount": None}]
