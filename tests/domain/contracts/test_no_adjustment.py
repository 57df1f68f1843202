"""Rule 2803(c): ordinary distributions, the threshold, and other events that change nothing."""

from itertools import product

import pytest
from option_book import (
    EX_DATE,
    RULE,
    UNCHANGED,
    Book,
    action,
    adjusted,
    clauses,
    future,
    option,
    refused,
    rule_with,
    ruling_on,
    special,
)

from clearledger.domain.contracts.stock import is_under_threshold
from clearledger.domain.refusal import Refusal

CUT = "1 × XYZ 55.00 ×100: 100 XYZ"


def cash(kind="cash-dividend", **columns):
    return action(kind, amount=5, **columns)


def stock(quantity, **columns):
    return action("stock-dividend", quantity=quantity, **columns)


@pytest.mark.parametrize(
    ("announced", "clause"),
    [
        (cash(ordinary=True), "2803(c)(1)(ii)(A)"),
        (cash(frequency="quarterly"), "2803(c)(1)(ii)(A)"),
        (cash(frequency="other-regular", described_as="regular"), "2803(c)(1)(ii)(A)"),
        (cash(frequency="quarterly", described_as="accelerated"), "2803(c)(1)(ii)(A)"),
        (cash(frequency="quarterly", described_as="deferred"), "2803(c)(1)(ii)(A)"),
        (special("0.01", ordinary=True), "2803(c)(1)(ii)(A)"),
        (cash("interest"), "2803(c)(1)(ii)(B)"),
        (stock("0.0999", frequency="quarterly"), "2803(c)(1)(iii)(A)"),
        (stock("0.1", frequency="quarterly"), "2803(c)(1)(iii)(A)"),
        (stock("0.1", frequency="other-regular", ordinary=True), "2803(c)(1)(iii)(A)"),
        (stock("0.25", in_lieu_of_cash=True), "2803(c)(1)(iii)(B)"),
        (action("spin-off", security="NEW", quantity=1, ordinary=True), "2803(c)(1)(i)"),
        (action("capital-gain", amount="0.12"), "2803(c)(2)"),
        (action("poison-pill"), "2803(c)(3)(i)"),
        (action("tender-offer", amount=75), "2803(c)(3)(ii)"),
        (action("exchange-offer", security="NEW", quantity=2), "2803(c)(3)(ii)"),
        (action("capital-change"), "2803(c)(3)(iii)"),
        (action("non-transferable", security="CVR", quantity=1), "2803(c)(3)(iv)"),
        (cash(ordinary=True, alternatives="cash or shares"), "2803(c)(1)(ii)(A), (c)(3)(v)"),
        (action("partial-call", amount=25), "2803(d)(2)"),
    ],
)
def test_no_adjustment_is_an_outcome_with_its_clause(announced, clause):
    determined = Book(option()).adjust(announced)
    assert [(each.clause, each.after) for each in determined.outcomes] == [(clause, None)]
    assert list(determined.changes()) == []


@pytest.mark.parametrize(
    ("announced", "paragraph", "expected"),
    [
        (cash(ordinary=False, frequency="quarterly"), "(c)(1)(iv)(A)", CUT),
        (cash(frequency="one-off"), "(c)(1)(iv)(A)", CUT),
        (cash(frequency="one-off", described_as="special"), "(c)(1)(iv)(A)", CUT),
        (cash("capital-gain", ordinary=True), "(c)(1)(iv)(B)", CUT),
        (cash("fund-distribution", frequency="quarterly"), "(c)(1)(iv)(C)", CUT),
        (stock("0.1001", frequency="quarterly"), "(c)(1)(iii)(A)", "1 × XYZ1 54.54 ×110: 110 XYZ"),
        (stock("0.11", ordinary=True), "(c)(1)(iii)(A)", "1 × XYZ1 54.05 ×111: 111 XYZ"),
        (stock("0.03", frequency="other-regular"), "(c)(1)(iii)(A)", "1 × XYZ1 58.25 ×103: 103 XYZ"),
    ],
)
def test_what_is_not_ordinary_is_adjusted_and_the_note_says_why(announced, paragraph, expected):
    book = Book(option())
    assert f"not ordinary under 2803{paragraph}" in book.adjust(announced).outcomes[0].note
    assert book.terms == [expected]


@pytest.mark.parametrize(
    "announced",
    [
        cash(),
        cash(described_as="special"),
        cash(described_as="regular"),
        cash(described_as="special", frequency="quarterly"),
        cash(described_as="regular", frequency="one-off"),
        stock("0.05"),
    ],
)
def test_factors_that_do_not_settle_it_go_to_the_officer(announced):
    with refused("needs-determination", "--ordinary"):
        adjusted(option(), announced)
    assert adjusted(option(), announced, ordinary=True) == ("2803(c)(1)(v)", UNCHANGED)


def test_the_officers_finding_overrides_the_announcement():
    assert adjusted(option(), cash(ordinary=True), ordinary=False) == ("2803(e)(i)", CUT)


@pytest.mark.parametrize(
    ("series", "under", "at", "over"),
    [
        (option(), "0.1249", "0.125", "0.1251"),
        (option(60, "XYZ7", multiplier=10, listed_unit=10), "0.1249", "0.125", "0.1251"),
        (option(60, "XYZ1", multiplier=150), "0.1249", "0.125", "0.1251"),
        (option(multiplier=101, listed_unit=101), "1249/10100", "1250/10100", "1251/10100"),
        (option(multiplier=1000, listed_unit=1000), "0.0124", "0.0125", "0.0126"),
        (option(60, "XYZ1", "250 XYZ", multiplier=1000, listed_unit=1000), "0.0499", "0.05", "0.0501"),
    ],
)
def test_the_threshold_is_per_share_unless_the_class_was_first_listed_on_over_100_shares(series, under, at, over):
    spared = [adjusted(series, special(amount))[0] == "2803(c)(2)" for amount in (under, at, over)]
    assert spared == [True, False, False]


def test_the_threshold_does_not_apply_to_futures():
    assert adjusted(future(), special("0.0001")) == ("2803(e)(i)", "1 × XYZ1D 79.9999 ×100: 100 XYZ")


def test_the_threshold_does_not_apply_to_property():
    assert adjusted(option(), action("spin-off", method="strike", amount="0.01"))[1] == "1 × XYZ 59.99 ×100: 100 XYZ"


def test_under_the_threshold_nobody_need_say_whether_it_is_ordinary():
    assert adjusted(option(), special("0.10", ordinary=None)) == ("2803(c)(2)", UNCHANGED)


@pytest.mark.parametrize(("compared", "clause"), [("gross", "2803(e)(i)"), ("net", "2803(c)(2)")])
def test_the_rule_says_whether_fees_count_against_the_threshold(compared, clause):
    book = Book(option(), rule=rule_with(threshold_on=compared))
    assert clauses(book.adjust(special("0.13", fee="0.02"))) == [clause]


def test_a_new_ticker_applies_even_where_the_dividend_does_not():
    assert adjusted(option(), special("0.10", new_symbol="NEW")) == ("2803(c)(2)", "1 × NEW 60.00 ×100: 100 NEW")


@pytest.mark.parametrize(
    "series",
    [
        option(),
        option(deliverable="100 X.YZ", multiplier=100, listed_unit=1000),
        option(multiplier=1000, listed_unit=1000),
        option(deliverable="100 ABC"),
        option(designated=True),
        option(kind="index-option", interest="XYZ"),
        future(),
        future(designated=True),
    ],
)
def test_is_under_threshold_is_true_exactly_when_the_general_rule_gives_2803c2(series):
    announcements = [
        *(special(amount) for amount in ("0.0124", "0.0125", "0.1249", "0.125")),
        special("0.01", ordinary=True),
        special("0.01", ordinary=None),
        special("0.01", new_symbol="NEW"),
        special("0.13", fee="0.12"),
        special(1, ordinary=None),
        action("capital-gain", amount="0.01"),
        action("interest", amount="0.01"),
        action("reported-dividend", amount="0.01", announced=EX_DATE),
        action("spin-off", method="strike", amount="0.01"),
        action("tender-offer", amount="0.01"),
    ]
    rules = [RULE, rule_with(threshold_on="net")]
    for announced, rule, ordinary in product(announcements, rules, (None, True)):
        try:
            found = clauses(Book(series, rule=rule).adjust(announced, ordinary=ordinary))
        except Refusal:
            found = []
        ruling = ruling_on(announced, ordinary=ordinary)
        assert is_under_threshold(series.terms, ruling, rule) == (found == ["2803(c)(2)"]), announced
