"""Members' elections."""

from decimal import Decimal

import pytest


@pytest.mark.parametrize(("capital", "add_on"), [("99999999.90", "9999999.99"), ("200000000", "10000000.00")])
def test_elections_are_felt_from_their_date_until_they_are_withdrawn(house, capital, add_on):
    house.members("A", net_capital=capital)
    for election in ("extended-hours", "execution-only"):
        house.do("member elect", member="A", election=election, effective="2026-02-01")
        house.do("member withdraw-election", member="A", election=election, effective="2026-03-01")
    rows = [house.show("members", as_of=f"2026-{day}").rows[0] for day in ("01-31", "02-01", "03-01")]
    felt = [(row["extended_hours_add_on"], row["execution_only"]) for row in rows]
    assert felt == [(None, False), (Decimal(add_on), True), (None, False)]
