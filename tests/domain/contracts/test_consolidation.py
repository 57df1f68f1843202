"""Classes with the same terms go under one root."""

import pytest
from option_book import Book, action, future, option, split


def consolidation(root, into):
    return action("consolidation", "together", underlying=root, security=into, ex_date="2026-05-01")


def test_only_the_root_changes_and_its_digit_is_free_again():
    book = Book(option(), option(50, "XYZ1", "5 ABC + 40 XYZ"), option(70, "XYZ2", "40 XYZ + 5 ABC"))
    book.adjust(consolidation("XYZ1", "XYZ2"))
    assert book.terms[1:] == [f"1 × XYZ2 {strike}.00 ×100: 40 XYZ + 5 ABC" for strike in (50, 70)]
    book.adjust(split(1, 2, ex_date="2026-06-01"))
    assert book.roots == ["XYZ1", "XYZ2", "XYZ2"]


@pytest.mark.parametrize(
    ("other", "words"),
    [
        (option(60, "XYZ2", "40 XYZ + 0.01 USD"), "deliverable of XYZ1 is 40 XYZ, and that of XYZ2 is 40 XYZ + 0.01"),
        (option(60, "XYZ2", "40 XYZ", multiplier=40), "multiplier of XYZ1 is 100, and that of XYZ2 is 40"),
        (option(60, "XYZ2", "40 XYZ", cash_settled=True), "settlement of XYZ1 is physical, and that of XYZ2 is cash"),
        (future(60, "XYZ2", "40 XYZ"), "kind of XYZ1 is option, and that of XYZ2 is future"),
        (option(60, "XYZ2", "40 XYZ", expires="2026-04-17"), "No live class has the root XYZ2"),
    ],
)
def test_unlike_classes_stay_apart(other, words):
    book = Book(option(60, "XYZ1", "40 XYZ"), other)
    (outcome,) = book.adjust(consolidation("XYZ1", "XYZ2")).outcomes
    assert words in outcome.note
    assert book.roots == ["XYZ1", "XYZ2"]


def test_cash_in_lieu_counts_as_cash_once_it_is_priced():
    book = Book(option(), option(60, "XYZ5", "12 XYZ + 4 USD", listed="2026-03-02"))
    book.adjust(split(1, 8))
    book.adjust(consolidation("XYZ1", "XYZ5"))
    assert book.roots == ["XYZ1", "XYZ5"]
    book.later("fraction", "XYZ", 8)
    book.adjust(consolidation("XYZ1", "XYZ5"))
    assert book.roots == ["XYZ5", "XYZ5"]


def test_flex_classes_follow_unless_their_terms_or_those_of_their_new_root_differ():
    alike = [option(60, root, "40 XYZ") for root in ("XYZ3", "XYZ2", "1XYZ3", "3XYZ3")]
    in_cash = option(60, "2XYZ3", "40 XYZ", cash_settled=True)
    book = Book(*alike, in_cash, option(60, "3XYZ2", "7 XYZ"), option(60, "4XYZ3", "7 XYZ"))
    book.adjust(consolidation("XYZ3", "XYZ2"))
    assert book.roots == ["XYZ2", "XYZ2", "1XYZ2", "3XYZ3", "2XYZ2", "3XYZ2", "4XYZ3"]
    assert book.series[4].terms.cash_settled


def test_an_option_on_a_future_follows_it():
    futures = [future(80, root, kind="index-future", interest="IDX") for root in ("IDX2D", "IDX1D")]
    book = Book(*futures, option(60, "OIDX", kind="futures-option", interest="IDX2D"))
    book.adjust(consolidation("IDX2D", "IDX1D"))
    assert book.terms == ["1 × IDX1D 80.00 ×100: IDX", "1 × IDX1D 80.00 ×100: IDX", "1 × OIDX 60.00 ×100: IDX1D"]
