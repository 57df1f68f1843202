"""Which announcements are possible, and how one reads."""

from fractions import Fraction

import pytest
from option_book import (
    EX_DATE,
    action,
    special,
    split,
)

from clearledger.domain.contracts.actions import parse_holdings


@pytest.mark.parametrize(
    ("announced", "columns"),
    [
        (split(2, 1), []),
        (action("split", new_shares=2), ["old_shares"]),
        (split(0, 1), ["new_shares"]),
        (split(2, 1, amount=5), ["amount"]),
        (split(99, 100, fee=1), []),
        (split(1, 1, fee=1), ["fee"]),
        (split(2, 1, fee=1), ["fee"]),
        (special(0), ["amount"]),
        (special(1, fee=0), []),
        (special(1, fee=1), []),
        (special(1, fee="1.01"), ["fee"]),
        (special(1, withholding="0.99", method="strike"), []),
        (special(1, withholding=1), ["withholding"]),
        (action("liquidation", amount=0), []),
        (action("liquidation", security="NEW", quantity=0), ["quantity"]),
        (action("merger"), ["amount"]),
        (action("merger", amount=0), ["amount"]),
        (action("merger", security="NEW"), ["quantity"]),
        (action("merger", quantity=1), ["security"]),
        (action("merger", also="1 CVR"), ["security", "quantity"]),
        (action("merger", security="NEW", quantity=1, fee=1), []),
        (action("merger", amount=1, method="strike"), ["method"]),
        (action("merger", amount=1, maturity=EX_DATE), []),
        (action("merger", amount=1, maturity="2026-03-01"), ["maturity"]),
        (action("merger", security="NEW", quantity=1, also="1 NEW"), ["also"]),
        (action("rights", security="R", quantity=1, expires="2026-03-01"), ["expires"]),
        (action("spin-off"), ["security", "quantity"]),
        (action("spin-off", method="strike"), ["amount"]),
        (action("stock-dividend"), ["quantity"]),
        (action("stock-dividend", old_shares=100), ["new_shares"]),
        (action("stock-dividend", new_shares=105), ["old_shares"]),
        (action("stock-dividend", new_shares=105, old_shares=100, security="XYZ"), []),
        (action("stock-dividend", new_shares=105, old_shares=100, security="NEW"), ["quantity", "new_shares"]),
        (action("split", new_shares=2, fee=1), ["old_shares", "fee"]),
        (action("split", old_shares=2, fee=1), ["new_shares", "fee"]),
        (action("stock-dividend", new_shares=101, old_shares=100), []),
        (action("stock-dividend", new_shares=100, old_shares=100), ["new_shares"]),
        (action("stock-dividend", new_shares=105, old_shares=100, quantity=1), ["new_shares"]),
        (action("component-change"), []),
        (action("component-change", old_level=1), ["new_level"]),
        (action("component-change", new_level=1), ["old_level"]),
        (action("termination", amount=0, new_level=1), ["new_level"]),
    ],
)
def test_a_column_that_is_missing_meaningless_or_impossible_is_named(announced, columns):
    assert [column for column, _ in announced.problems()] == columns


@pytest.mark.parametrize(
    ("announced", "text"),
    [
        (action("poison-pill"), "XYZ poison pill"),
        (split(3, 2, new_symbol="NEW", cancelled=True), "XYZ split (3-for-2, renamed NEW, cancelled)"),
        (special(2, withholding="0.15"), "XYZ cash dividend ($2.00 a share, before 15% withholding tax)"),
        (special(2, fee="0.02"), "XYZ cash dividend ($2.00 less a fee of $0.02 a share)"),
        (action("stock-dividend", quantity="0.2"), "XYZ stock dividend (0.2 XYZ a share)"),
        (action("merger", security="A", quantity=2, also="1 B", amount=0), "XYZ merger (2 A, 1 B and $0.00 a share)"),
        (action("successor-index", security="A", old_level=4, new_level=2), "XYZ successor index (A from 4 to 2)"),
        (action("multiplier-change", multiplier=10), "XYZ multiplier change (to 10)"),
        (action("currency-replacement", security="NEW", quantity=4), "XYZ currency replacement (4 NEW)"),
    ],
)
def test_an_action_reads_with_its_terms(announced, text):
    assert str(announced) == text


def test_further_securities_are_read_exactly():
    assert parse_holdings("1 cvr + 1/3 NEW + 0.5/0.25 B") == [("CVR", 1), ("NEW", Fraction(1, 3)), ("B", 2)]


@pytest.mark.parametrize("text", ["", "CVR", "0 CVR", "-1 CVR", "1/0 CVR", "-1/-2 CVR", "1 usd", "1 CVR +"])
def test_further_securities_each_need_a_ticker_and_a_positive_quantity(text):
    with pytest.raises(ValueError, match="not a list of securities"):
        parse_holdings(text)


def test_only_an_exchanges_report_can_come_too_late():
    assert action("reported-dividend", amount=1, announced="2026-03-03").reported_too_late
    assert not action("reported-dividend", amount=1).reported_too_late
    assert not special(1, announced="2026-03-03").reported_too_late
