"""The first write by a release records its methods and roles, and nothing else does."""

from house import House
from releases import format_1_ledger


def test_a_repeat_a_dry_run_and_a_refusal_record_no_release():
    with House(format_1_ledger(), new=False) as house:
        before = house.position
        assert house.do("user grant", user="founder", role="auditor").positions == ()
        assert house.do("fund deposit", member="M01", amount=5, dry_run=True).positions
        with house.refuses("unknown-member"):
            house.do("fund deposit", member="NOBODY", amount=5)
        assert house.position == before


def test_it_is_recorded_once_and_is_no_part_of_the_commands_own_outcome():
    with House(format_1_ledger(), new=False) as house:
        before = house.position
        sizing = {"month": "2026-04", "amount": 10**11, "idempotency_key": "first"}
        first = house.do("fund size", **sizing)
        again = house.do("fund size", **sizing)
        assert first.positions == again.positions
        assert first.positions[0] == before + 2
        assert again.message == first.message
        house.do("fund deposit", member="M01", amount=5)
        assert [row["position"] for row in house.history(kind="ledger.release-recorded").rows] == [before + 1]
        assert house.verify().passed
