import csv
import json
from collections import Counter
from decimal import Decimal
from hashlib import sha256
from pathlib import Path

import pytest
from house import cli

from clearledger import Refusal
from clearledger.domain.audit.sampling import in_proportion
from clearledger.projections.audit.views import all_views

JANUARY = {"as_of": "2026-01-15"}


def number(text):
    return int(sha256(text.encode()).hexdigest(), 16)


def test_a_random_sample_is_the_rows_whose_stated_hashes_are_lowest(demo):
    accounts = [row["account"] for row in demo.show("charges", **JANUARY).rows]
    drawn = demo.sample("charges", size=4, seed=7, **JANUARY).rows
    assert [row["account"] for row in drawn] == sorted(accounts, key=lambda account: number(f"7\n{account}"))[:4]


def test_a_sample_by_amount_follows_the_stated_method(demo):
    cents = {row["member"]: int(row["contribution"] * 100) for row in demo.show("contributions", **JANUARY).rows}
    left = sorted(cents, key=lambda member: number(f"audit 26\n{member}"))
    expected = []
    for draw in (1, 2, 3, 4, 5):
        unit = number(f"audit 26\ndraw\n{draw}") % sum(cents[member] for member in left)
        for member in left:
            unit -= cents[member]
            if unit < 0:
                break
        left.remove(member)
        expected.append(member)
    drawn = demo.sample("contributions", size=5, seed="audit 26", by="contribution", **JANUARY)
    assert [row["member"] for row in drawn.rows] == expected
    assert (drawn.about["population"], drawn.about["total"]) == (8, Decimal(sum(cents.values())) / 100)
    assert drawn.about["root"] == demo.verify().about["root"]


def test_the_chance_of_a_row_is_its_share_of_the_total():
    firsts = Counter(in_proportion("abcd", [10, 30, 60, 0], 1, str(seed))[0] for seed in range(3000))
    assert [round(firsts[index] / 300) for index in range(4)] == [1, 3, 6, 0]
    assert sorted(in_proportion("abcd", [10, 30, 60, 0], 9, "s")) == [0, 1, 2]


def test_later_events_do_not_change_a_sample_at_a_position(demo):
    first = demo.sample("deposits", size=3, seed=1, known_at=1600)
    demo.run("fund deposit", member="M01", amount=5)
    assert demo.sample("deposits", size=3, seed=1, known_at=1600) == first


@pytest.mark.parametrize("name", [name for name, view in all_views().items() if not view.required])
def test_every_view_can_be_sampled(demo, name):
    times = {"as_of": "2026-02-05T13:00"}
    rows = demo.show(name, **times).rows
    drawn = demo.sample(name, size=2, seed=1, **times).rows
    assert len(drawn) == min(2, len(rows))
    assert all(row in rows for row in drawn)


def test_a_period_narrows_the_population_and_the_output_states_it(demo):
    printed = json.loads(cli("sample calls --size 9 --seed 1 --from 2026-01 --to 2026-01 --format json").stdout)
    january = [row for row in demo.show("calls").rows if row["issued"].month == 1]
    assert (printed["population"], Decimal(printed["total"])) == (2, sum(row["amount"] for row in january))
    assert "fewer than the 9 asked for" in " ".join(printed["notes"])


def test_the_evidence_holds_each_items_working_and_a_pack_that_verifies(demo):
    drawn = demo.sample("calls", size=2, seed=3, evidence="items", key="key").rows
    for place, row in enumerate(drawn, 1):
        assert row["id"] in Path(f"items/item-{place}/working.txt").read_text()
        events = list(csv.DictReader(Path(f"items/item-{place}/events.csv").read_text().splitlines()))
        (issued,) = [each for each in events if each["what"].startswith(f"{row['id']}:")]
        assert demo.verify(f"items/position-{issued['position']}.zip", key="key.pub").passed
    with pytest.raises(Refusal, match="not an empty folder"):
        demo.sample("calls", size=2, seed=3, evidence="items")


@pytest.mark.parametrize(("options", "words"), [({"by": "amont"}, "Did you mean amount"), ({"size": 0}, "size")])
def test_a_slip_is_refused(demo, options, words):
    with pytest.raises(Refusal, match=words):
        demo.sample("calls", **{"size": 1, "seed": 1} | options)
