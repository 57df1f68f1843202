"""Taking back the rows that a file lists."""

import pytest
from contracts import future, option, split
from house import write_csv
from retracting import last, put_back, read_everything, retract

from clearledger.commands.subjects import file_kinds

DAY = "2026-01-15"
NOON = f"{DAY}T12:10"
MEMBER = {"member": "N", "name": "New", "admitted": "2026-01-02"}
ACCOUNT = {"account": "N1", "member": "M", "type": "firm", "opened": "2026-01-02"}
STRESS = {"date": DAY, "scenario": "crash", "purpose": "sizing", "group": "M", "exposure": 5}
VERIFICATION = {"time": NOON, "account": "X", "ground": "partial-trade", "reason": "One leg"}
# Two rows of each kind: the first, and what differs in the second.
FILES = {
    "members": (MEMBER, {"member": "O"}),
    "accounts": (ACCOUNT, {"account": "N2"}),
    "daily": ({"date": DAY, "member": "M", "account": "X", "margin": 5, "volume": 1}, {"account": "Y"}),
    "stress": (STRESS, {"scenario": "rally"}),
    "deposits": ({"date": DAY, "member": "M", "deposit": 5}, {"member": "L"}),
    "snapshots": ({"time": f"{DAY}T13:10", "account": "X", "risk_increase": 5}, {"account": "Y"}),
    "forecasts": ({"time": f"{DAY}T13:10", "account": "X", "forecast": 5, "baseline": 1}, {"account": "Y"}),
    "verifications": (VERIFICATION, {"account": "Y"}),
    "series": (option(60), option(70)),
    "prices": ({"date": DAY, "symbol": "XYZ1D", "settlement_price": 5}, {"date": "2026-01-16"}),
    "actions": (split(2, 1), {"action": "second"}),
}


@pytest.fixture
def house(house):
    house.members("L", "M")
    house.accounts("M", "X", "Y")
    house.snapshots((NOON, "X", 1), (NOON, "Y", 2))
    return house


def test_every_kind_of_file_is_tried():
    assert set(FILES) == set(file_kinds())


@pytest.mark.parametrize("kind", FILES)
def test_a_row_or_a_file_is_taken_back_and_can_be_imported_again(house, kind):
    first, changes = FILES[kind]
    both = [first, first | changes]
    house.load(both)
    assert f"1 row of {kind} retracted" in house.load([first], retract="A slip").message
    assert house.load(both[1:]).positions == ()
    assert "(1 new, 1 already held" in house.load(both, dry_run=True).message
    house.event(house.position)
    house.load(both, retract="A slip")
    assert house.load(both, retract="A slip").positions == ()
    assert "(2 new)" in house.load(both).message
    assert house.load(both, retract="Again").positions
    assert "(2 new)" in house.load(both, dry_run=True).message


def test_a_row_with_other_values_is_refused(house):
    house.load([STRESS])
    with house.refuses("not-found", "never given", "as it was imported"):
        house.load([STRESS | {"exposure": 6}], retract="A slip")


def test_a_row_is_put_back_and_retracting_a_correction_brings_back_the_first_value(house):
    house.load([STRESS, STRESS | {"scenario": "rally"}])
    first = house.position
    house.load([STRESS], retract="A slip")
    put_back(house, first)
    house.load([STRESS | {"exposure": 6}], correct="A slip")
    house.load([STRESS | {"exposure": 6}], retract="It was right")
    assert house.load([STRESS]).positions == ()


@pytest.mark.parametrize(
    ("held", "change"),
    [
        (MEMBER | {"group": "G"}, MEMBER | {"withdrawn": "2026-06-01"}),
        (MEMBER | {"group": "G"}, MEMBER | {"net_capital": 5, "effective": "2026-06-01"}),
        (split(2, 1, announced="2026-02-02"), split(3, 1)),
        (future(80), future("", multiplier=10)),
    ],
)
def test_a_file_that_changed_only_some_columns_is_taken_back_by_the_same_file(house, held, change):
    house.load([held])
    file = write_csv([change])
    (changed,) = house.import_files(file, correct="A change")[0].positions
    house.import_files(file, retract="A slip")
    assert [row["position"] for row in house.history().rows if row["retracted_by"]] == [changed]


def test_files_that_rest_on_each_other_are_taken_back_together_in_any_order(house):
    rows = MEMBER, ACCOUNT | {"member": "N"}, {"time": NOON, "account": "N1", "risk_increase": 5}
    files = [write_csv([row]) for row in rows]
    house.import_files(*files)
    with house.refuses("still-needed", "1 account of N"):
        house.import_files(files[0], retract="The wrong ledger")
    house.import_files(*files, retract="The wrong ledger")
    assert list(house.column("members", "member", "name")) == ["L", "M"]
    house.import_files(*files)
    assert house.column("observations", "account", "raw", as_of=DAY)["N1"] == 5
    read_everything(house)


def test_verifications_are_taken_back_only_by_those_who_may_make_them(house):
    house.do("user grant", user="clerk", role="operations")
    house.load([VERIFICATION])
    with house.refuses("missing-role"):
        house.load([VERIFICATION], retract="A slip", actor="clerk")
    with house.refuses("missing-role", "frm-analyst or frm-officer"):
        retract(house, last(house, "intraday.verified"), actor="clerk")


def test_a_verified_snapshot_can_be_taken_back(house):
    house.load([VERIFICATION | {"verified": 7}])
    house.snapshots((NOON, "X", 1), retract="A slip")
    house.at = None
    assert "X" not in house.column("observations", "account", "raw", as_of=DAY)
    house.show("verifications", month="2026-01")
    house.snapshots((NOON, "Y", 2), retract="A slip")
    house.show("verifications", month="2026-01")
    read_everything(house)


def test_an_accounts_history_shows_the_retraction_of_its_rows_and_of_itself(house):
    house.snapshots((NOON, "X", 1), retract="Not its figure")
    house.load([{"account": "X", "member": "M", "type": "firm", "opened": "2015-01-02"}], retract="No such account")
    assert [row["reason"] for row in house.history(account="X").rows] == [
        None,
        None,
        "Not its figure",
        "No such account",
    ]
    assert [row["reason"] for row in house.history(account="Y").rows] == [None, None]
