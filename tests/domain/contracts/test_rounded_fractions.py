"""An issuer may round a fraction up or to the nearest share, in place of paying cash for it."""

import pytest
from option_book import Book, action, future, option, split


@pytest.mark.parametrize("series", [option(), future()], ids=["option", "future"])
@pytest.mark.parametrize(
    ("announced", "up", "nearest"),
    [
        (split(1, 3), "34 XYZ", "33 XYZ"),
        (split(1, 8), "13 XYZ", "13 XYZ"),
        (split(1, 4), "25 XYZ", "25 XYZ"),
        (split(1, 300), "1 XYZ", "nothing"),
        (split(1, 15, new_symbol="NEW"), "7 NEW", "7 NEW"),
        (action("merger", security="NEW", quantity="0.8549", also="1/6 CVR"), "86 NEW + 17 CVR", "85 NEW + 17 CVR"),
        (action("spin-off", security="NEW", quantity="0.024"), "100 XYZ + 3 NEW", "100 XYZ + 2 NEW"),
        (split(4, 3), "133 XYZ", "133 XYZ"),
    ],
    ids=str,
)
def test_the_contract_gets_whole_shares_and_no_cash(series, announced, up, nearest):
    for fractions, expected in (("up", up), ("nearest", nearest)):
        book = Book(series)
        determined = book.adjust(announced.model_copy(update={"fractions": fractions}))
        assert str(book.series[0].terms.deliverable) == expected
        assert determined.fractions() == []


def test_the_note_says_how_it_was_rounded():
    (up,) = Book(option()).adjust(split(1, 3, fractions="up")).outcomes
    assert "100 XYZ become 33.333333 XYZ, rounded up to 34" in up.note
    (nearest,) = Book(option()).adjust(action("merger", security="NEW", quantity="0.854", fractions="nearest")).outcomes
    assert "85.4 NEW, rounded to the nearest share, 85" in nearest.note


def test_rights_that_a_future_cannot_deliver_are_rounded_too():
    book = Book(future())
    book.adjust(action("rights", security="XYZR", quantity="0.095", expires="2026-03-20", fractions="up"))
    book.later("expiry", "XYZR", 2)
    assert book.terms == ["1 × XYZ1D 79.80 ×100: 100 XYZ"]
