import json
from decimal import Decimal

import pytest
from house import ROOT

CASES = json.loads((ROOT / "tests/data/published-adjustments.json").read_text())["cases"]
ROOTS = json.loads((ROOT / "tests/data/published-roots.json").read_text())["cases"]


def as_published(row):
    parts = row["deliverable"]
    deliverable = {
        "shares": {part["security"]: str(part["quantity"]) for part in parts if part["type"] == "shares"},
        "cash": f"{sum((part['amount'] or 0 for part in parts), Decimal(0)):.2f}",
        "pending": [part["security"] for part in parts if part["type"] == "cash-in-lieu" and part["amount"] is None],
    }
    return {name: str(value) for name, value in row.items()} | {"deliverable": deliverable}


def assert_matches(ledger, case, **question):
    for expected in case["expect"]:
        rows = ledger.show("terms", as_of=expected["as_of"], **question).rows
        (row,) = [row for row in rows if row["listed_as"] == expected["listed_as"]]
        found = as_published(row) | {"as_of": expected["as_of"]}
        assert {name: found[name] for name in expected} == expected


def test_there_are_24_published_cases():
    assert len(CASES) == 24


@pytest.mark.parametrize("case", CASES + ROOTS, ids=lambda case: case["id"])
def test_the_adjustment_is_the_one_published(house, case):
    house.load(case["series"])
    house.load(case["actions"])
    for action in case["actions"]:
        house.do("contracts adjust", action=action["action"])
    if "price_fraction" in case:
        house.do("contracts price-fraction", **case["price_fraction"])
    assert_matches(house, case)
    assert_matches(house, case, restated=True)


def test_the_example_files_give_every_published_result_in_one_ledger(house):
    house.do("user grant", user="adjustments.officer", role="adjustments-officer")
    house.apply(ROOT / "examples/contracts.jsonl")
    for case in CASES:
        assert_matches(house, case)
