"""The root that an adjusted class trades under."""

import pytest
from option_book import (
    Book,
    action,
    future,
    option,
    own_terms,
    refused,
    special,
    split,
)

REVERSE = split(1, 4)
RENAME = action("rename", new_symbol="NEW")
MERGER = action("merger", security="NEW", quantity=2)
MINI = option(60, "XYZ7", multiplier=10, listed_unit=10)
FLEX = option(root="2XYZ")


def odd_lot(root):
    return option(60, root, "40 XYZ")


def roots_after(announced, *series, elsewhere=(), **choices):
    book = Book(*series, roots_elsewhere=elsewhere)
    book.adjust(announced, **choices)
    return book.roots


@pytest.mark.parametrize("announced", [split(2, 1), special(1), action("merger", amount=70)])
def test_whole_splits_strike_cuts_and_cash_mergers_leave_the_root(announced):
    assert roots_after(announced, option(), FLEX, future()) == ["XYZ", "2XYZ", "XYZ1D"]


def test_a_standard_class_takes_the_lowest_free_digit_and_an_adjusted_one_keeps_its_own():
    assert roots_after(REVERSE, option(), odd_lot("XYZ1"), odd_lot("XYZ3")) == ["XYZ2", "XYZ1", "XYZ3"]
    assert roots_after(REVERSE, option(), elsewhere={"XYZ1", "XYZ2"}) == ["XYZ3"]


def test_a_flex_class_keeps_its_prefix_and_takes_its_standard_classs_digit():
    assert roots_after(REVERSE, option(), FLEX, odd_lot("XYZ1")) == ["XYZ2", "2XYZ2", "XYZ1"]
    assert roots_after(REVERSE, option(), FLEX, elsewhere={"2XYZ1"}) == ["XYZ2", "2XYZ2"]
    assert roots_after(REVERSE, FLEX, elsewhere={"XYZ1"}) == ["2XYZ2"]


def test_a_future_raises_its_inner_digit():
    assert roots_after(REVERSE, future(), future(root="XYZ1C"), future(root="FXYZ")) == ["XYZ2D", "XYZ2C", "FXYZ2"]
    assert roots_after(REVERSE, future(), future(root="XYZ2D")) == ["XYZ3D", "XYZ2D"]


def test_a_mini_class_takes_8_and_then_9():
    assert roots_after(REVERSE, MINI) == ["XYZ8"]
    assert roots_after(REVERSE, MINI, elsewhere={"XYZ8"}) == ["XYZ9"]
    assert roots_after(REVERSE, odd_lot("XYZ7")) == ["XYZ7"]


def test_after_a_rename_a_standard_class_stays_standard_if_that_root_is_free():
    assert roots_after(RENAME, option(), FLEX, MINI, future()) == ["NEW", "2NEW", "NEW7", "NEW1D"]
    assert roots_after(RENAME, option(), elsewhere={"NEW"}) == ["NEW1"]


def test_after_a_merger_the_digit_goes_on_the_new_ticker():
    assert roots_after(MERGER, option(), FLEX) == ["NEW1", "2NEW1"]


def test_only_an_options_stem_is_cut_to_four_letters_before_a_digit():
    merger = action("merger", security="ABCD.EF", quantity=2)
    assert roots_after(merger, option(), FLEX) == ["ABCD1", "2ABCD1"]
    assert roots_after(REVERSE, future(root="ABCDEF1D")) == ["ABCDEF2D"]


def test_9_is_the_last_digit():
    taken = {f"XYZ{digit}" for digit in range(1, 9)}
    assert roots_after(REVERSE, option(), elsewhere=taken) == ["XYZ9"]
    with refused("impossible-terms", "No root is free"):
        roots_after(REVERSE, option(), elsewhere={*taken, "XYZ9"})


def test_a_named_root_goes_to_the_standard_options_and_their_flex_classes():
    found = roots_after(REVERSE, future(), odd_lot("XYZ1"), MINI, FLEX, option(), root="XYZ5")
    assert found == ["XYZ2D", "XYZ1", "XYZ8", "2XYZ5", "XYZ5"]


def test_each_class_can_be_given_its_root():
    assert roots_after(MERGER, option(), odd_lot("XYZ1"), roots=[("XYZ1", "NEW1")]) == ["NEW2", "NEW1"]
    assert roots_after(REVERSE, FLEX, roots=[("2XYZ", "4ABC")]) == ["4ABC"]


def test_a_class_may_be_named_its_own_root_or_any_free_one_that_fits():
    assert roots_after(REVERSE, option(), root="XYZ") == ["XYZ"]
    assert roots_after(REVERSE, option(), root="ABCDEF") == ["ABCDEF"]
    assert roots_after(REVERSE, future(), root="ABCDEF2D") == ["ABCDEF2D"]


@pytest.mark.parametrize("root", ["ABC1", "ABCDEF", "2XYZ5"])
def test_a_named_root_that_is_taken_too_long_or_shared_by_two_classes_is_refused(root):
    with refused("impossible-terms"):
        roots_after(REVERSE, option(), FLEX, elsewhere={"ABC1"}, root=root)


def test_a_mini_class_that_is_already_adjusted_keeps_its_digit():
    assert roots_after(REVERSE, option(60, "XYZ9", "5 XYZ", multiplier=10, listed_unit=10)) == ["XYZ9"]


def test_a_class_that_is_not_adjusted_keeps_its_root_and_does_not_hold_up_the_others():
    book = Book(FLEX, option())
    book.adjust(REVERSE, own_terms("2XYZ"), root="XYZ5")
    assert book.roots == ["2XYZ", "XYZ5"]


def test_an_unprefixed_class_has_first_claim_on_a_named_root():
    other_flex = option(60, "1XYZ", "40 XYZ")
    assert roots_after(REVERSE, other_flex, FLEX, option(), root="XYZ5") == ["1XYZ1", "2XYZ5", "XYZ5"]


def test_a_class_that_is_not_adjusted_uses_up_no_digit():
    book = Book(option(), FLEX)
    book.adjust(REVERSE, own_terms("XYZ"))
    assert book.roots == ["XYZ", "2XYZ1"]


def test_on_a_rename_an_adjusted_class_takes_the_new_ticker_and_keeps_its_digit():
    classes = option(), odd_lot("XYZ2"), odd_lot("2XYZ2"), future(80, "XYZ3D", "40 XYZ"), odd_lot("XYZ8")
    assert roots_after(RENAME, *classes) == ["NEW", "NEW2", "2NEW2", "NEW3D", "NEW8"]


def test_adjusted_classes_keep_their_digits_before_a_standard_one_takes_the_next():
    assert roots_after(split(1, 4, new_symbol="NEW"), option(), FLEX, odd_lot("XYZ1")) == ["NEW2", "2NEW2", "NEW1"]


def test_a_renamed_class_whose_digit_is_in_use_takes_the_lowest_free_one():
    assert roots_after(RENAME, odd_lot("XYZ1"), odd_lot("XYZ2"), elsewhere={"NEW1"}) == ["NEW3", "NEW2"]
    assert roots_after(RENAME, option(60, "ABC1", "30 XYZ"), odd_lot("XYZ1")) == ["NEW2", "NEW1"]


def test_a_basket_follows_the_rename_of_the_holding_that_it_is_named_after_or_else_its_first():
    assert roots_after(RENAME, option(60, "ABC1", "5 XYZ + 100 ABC")) == ["ABC1"]
    assert roots_after(RENAME, option(60, "OLD1", "100 ABC + 5 XYZ")) == ["OLD1"]
    assert roots_after(RENAME, option(60, "OLD1", "5 XYZ + 100 ABC")) == ["NEW1"]


def test_a_five_letter_ticker_is_cut_only_before_a_digit():
    book = Book(option(60, "ABCD", "100 ABCD"), option(60, "2ABCD", "100 ABCD"), option(60, "ABCD1", "6 ABCD"))
    book.adjust(action("rename", underlying="ABCD", new_symbol="ABCDQ"))
    assert book.roots == ["ABCDQ", "2ABCDQ", "ABCD1"]
    book.adjust(split(1, 2, "second", underlying="ABCDQ"))
    assert book.roots == ["ABCD2", "2ABCD2", "ABCD1"]
    book.adjust(action("rename", "third", underlying="ABCDQ", new_symbol="NEW"))
    assert book.roots == ["NEW2", "2NEW2", "NEW1"]


def test_a_digit_is_in_use_on_the_whole_ticker_or_under_a_flex_prefix_too():
    five = option(60, "ABCDE", "100 ABCDE"), option(60, "ABCDE1", "7 ABCDE")
    assert roots_after(split(1, 4, underlying="ABCDE"), *five) == ["ABCD2", "ABCDE1"]
    assert roots_after(REVERSE, option(), odd_lot("1XYZ1")) == ["XYZ2", "1XYZ1"]


ONE_FOR_ONE = action("merger", security="NEW", quantity=1)


def test_after_a_one_for_one_merger_a_class_stays_standard():
    found = roots_after(ONE_FOR_ONE, option(), FLEX, MINI, future(), odd_lot("XYZ1"))
    assert found == ["NEW", "2NEW", "NEW7", "XYZ1D", "XYZ1"]
    assert roots_after(action("merger", security="XYZ", quantity=1), option()) == ["XYZ"]


@pytest.mark.parametrize("more", [{"amount": "0.01"}, {"fee": "0.05"}, {"also": "1 CVR"}, {"quantity": "1.001"}])
def test_with_anything_more_the_class_takes_a_digit(more):
    assert roots_after(action("merger", **{"security": "NEW", "quantity": 1, **more}), option()) == ["NEW1"]


def test_an_exception_with_other_terms_takes_a_digit_in_a_one_for_one_merger():
    book = Book(option())
    book.adjust(ONE_FOR_ONE, own_terms(deliverable="90 NEW"))
    assert book.roots == ["NEW1"]


@pytest.mark.parametrize("announced", [ONE_FOR_ONE, RENAME])
def test_a_standard_class_shares_the_new_root_only_with_a_class_on_the_same_terms(announced):
    cash_flex = option(root="2XYZ", cash_settled=True)
    assert roots_after(announced, option(), cash_flex, option(70, "NEW", "100 NEW")) == ["NEW", "2NEW", "NEW"]
    assert roots_after(announced, option(), FLEX, option(70, "NEW", "150 NEW")) == ["NEW1", "2NEW1", "NEW"]


def test_a_future_keeps_its_ticker_in_a_merger():
    assert roots_after(MERGER, future(), future(80, "XYZ2D", "40 XYZ"), option()) == ["XYZ3D", "XYZ2D", "NEW1"]


def on_index(root, kind="index-option", interest="XYZ"):
    return option(60, root, kind=kind, interest=interest)


def test_renaming_an_index_gives_no_class_a_digit():
    options = [on_index(root) for root in ("XYZ", "2XYZ", "XYZW", "MINI", "XYZ1")]
    futures = on_index("XYZ", "index-future"), on_index("FX1D", "index-future")
    found = roots_after(RENAME, *options, *futures, on_index("OFX", "futures-option", "FX1D"))
    assert found == ["NEW", "2NEW", "XYZW", "MINI", "NEW1", "NEW", "FX1D", "OFX"]
    assert roots_after(RENAME, on_index("XYZ"), elsewhere={"NEW"}) == ["XYZ"]
