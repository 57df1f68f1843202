"""What stood, what changed since, and who did it."""

import pytest
from contracts import EX_DATE, adjust, option, split
from house import walk, write_csv
from intraday import DAY, MILLION, breach_at, charged
from worked import QUARTER, allocated_january

from clearledger.projections.audit.views import all_views

MOMENT = "2026-02-05"
ASKED = {"lineage": {"symbol": "BX"}, "notice": {"action": "bx-2015-pjt"}, "observations": {"account": "M05-F"}}


@pytest.mark.parametrize("name", sorted(all_views().keys() - {"exercise", "panels", "tokens"}))
def test_each_views_rows_are_told_apart_and_explained_down_to_events(demo, name):
    view, as_of = all_views()[name], "2015-10-01" if name == "terms" else MOMENT
    rows = demo.show(name, as_of=as_of, **ASKED.get(name, {})).rows
    assert len({tuple(row[column] for column in view.identity) for row in rows}) == len(rows) > 0
    for row in rows[:1] + rows[-1:]:
        steps = list(walk(demo.explain(name, view.key_of(row), as_of=as_of).working))
        # Work that has not been done, and an item that is left empty, have no event behind them.
        is_absent = row.get("kind", "").startswith("not-") or row.get("left_empty_since")
        assert any(step.positions for step in steps) or is_absent


@pytest.fixture
def corrected(past):
    past.at = "2026-01-02T08:00"
    allocated_january(past)
    past.decided, past.at = past.position, "2026-01-20T08:00"
    # C's shortfall doubles on every day, so the parts become 600, 300 and 200 of 1,100.
    past.load([{"date": day, "member": "C", "shortfall": 200} for day in QUARTER], correct="A hedge was missed")
    past.daily(["2026-01-05"], A={"margin": 1})
    return past


def changes(document, field):
    return {row["key"]: row for row in document.tables["rows"].rows if row["field"] == field}


def test_a_diff_names_the_correction_that_moved_a_restated_figure(corrected):
    points = {"as_of": "2026-01-15", "from_known_at": "2026-01-15"}
    assert corrected.diff("contributions", **points).tables["rows"].rows == []
    found = corrected.diff("contributions", restated=True, **points)
    assert str(changes(found, "contribution")["C"]["difference"]) == "572641363.64"
    assert [row["reason"] for row in found.tables["events"].rows] == ["A hedge was missed"] * len(QUARTER)


def test_a_diff_tells_an_event_from_the_passing_of_time(past):
    breach = breach_at(charged(past))
    (issued,) = past.do("call issue", breach=breach).positions
    added = changes(past.diff("calls", from_as_of=f"{DAY}T12:12", as_of=f"{DAY}T12:20"), "amount")[f"C-{breach}"]
    assert (added["change"], added["difference"], added["caused_by"]) == ("added", 20 * MILLION, (issued,))
    late = changes(past.diff("calls", from_as_of=f"{DAY}T12:20", as_of=DAY), "status")[f"C-{breach}"]
    assert (late["after"], late["caused_by"]) == ("overdue", ())


def test_a_diff_of_terms_gives_each_series_its_own_cause(house):
    house.load([option(), option(root="ABC", underlying="ABC")])
    own = [adjust(house, split(2, 1, name, underlying=name)).positions for name in ("ABC", "XYZ")]
    found = changes(house.diff("terms", from_as_of="2026-03-01", as_of=EX_DATE), "strike")
    assert [row["caused_by"] for row in found.values()] == [(determined - 1, determined) for (determined,) in own]


def test_an_event_is_shown_with_the_figures_before_and_after_it(corrected):
    rows = corrected.event(corrected.decided + 1).tables["rows"].rows
    assert {row["figures"] for row in rows} == {"restated"}
    (again,) = corrected.do("fund allocate", month="2026-01", reason="Corrected").positions
    rows = [row for row in corrected.event(again).tables["rows"].rows if row["view"] == "contributions"]
    assert [(str(row["before"]), str(row["after"])) for row in rows if row["key"] == "C"][-1] == (
        "2350147500.00",
        "2922788863.64",
    )


def test_the_first_event_of_every_kind_can_be_shown(demo):
    for kind, position in {row["kind"]: row["position"] for row in reversed(demo.history().rows)}.items():
        assert demo.event(position).tables["event"].rows[0]["kind"] == kind


def test_a_decision_that_a_correction_would_have_changed_is_listed_until_it_is_made_again(corrected):
    (row,) = corrected.show("restatements", member="C").rows
    assert (row["position"], str(row["difference"]), len(row["corrections"])) == (
        corrected.decided,
        "572641363.64",
        len(QUARTER),
    )
    assert corrected.show("restatements", known_at="2026-01-19").rows == []
    corrected.do("fund allocate", month="2026-01", reason="Corrected")
    assert corrected.show("restatements").rows == []


def test_a_corrected_peak_restates_the_charge_and_the_call_that_rested_on_it(past):
    past.do("call issue", breach=breach_at(charged(past)))
    past.snapshots(("2026-01-05T11:30", "X", 12 * MILLION), correct="Rerun")
    moved = {row["figure"]: row["difference"] for row in past.show("restatements", account="X").rows}
    assert (moved["charge"], moved["breach"], moved["call"]) == (100_000, -100_000, -100_000)


def test_an_amended_action_restates_its_determination(house):
    house.load([option()])
    adjust(house, split(2, 1))
    house.load([split(3, 1)], correct="Amended")
    assert {row["figure"]: row["difference"] for row in house.show("restatements").rows} == {
        "price": -10,
        "contracts": 1,
    }


def test_history_shows_decisions_with_their_approval_chains_and_pages_back(demo):
    override, approval, call = demo.history(decisions=True, text="APPROVED").rows
    assert override["approvals"] == "recommended by frm.officer; reviewed by model.risk; approved by ceo.office"
    assert (call["kind"], call["approvals"]) == ("call.issued", "approved by senior.officer")
    assert demo.history(decisions=True, text="approved", before=call["position"], last=1).rows == [approval]


def test_an_entry_is_backdated_if_it_reaches_back_past_the_last_trading_day(past):
    past.members("A")
    start, past.at = past.position, "2026-01-20T08:00"
    past.daily(["2026-01-15", "2026-01-16"], A={"margin": 1})
    assert [row["what"][13:23] for row in past.history(backdated=True, after=start).rows] == ["2026-01-15"]


@pytest.mark.parametrize("view", ["requirements", "deposits", "restatements"])
def test_one_members_correction_is_the_cause_of_anothers_change(demo, view):
    (correction,) = demo.history(text="hedge").rows
    found = demo.diff(view, as_of="2026-01-15", from_known_at="2026-01-15", restated=True, member="M01")
    assert {row["caused_by"] for row in found.tables["rows"].rows} == {(correction["position"],)}


def test_an_amendment_is_the_cause_of_restated_terms(house):
    house.load([option()])
    adjust(house, split(2, 1))
    before, amended = house.position, house.load([split(3, 1)], correct="Amended").positions
    assert (
        changes(house.diff("terms", from_known_at=before, restated=True), "strike").popitem()[1]["caused_by"] == amended
    )


def test_a_members_restatements_include_its_groups_calls(demo):
    row = {
        "date": "2026-01-13",
        "scenario": "equity-rally",
        "purpose": "sufficiency",
        "group": "G2",
        "exposure": 99 * 10**8,
    }
    demo.import_files(write_csv([row]), correct="Rerun")
    assert ("G2", "call") in {(row["of"], row["figure"]) for row in demo.show("restatements", member="M03").rows}


def test_every_status_shown_is_one_that_its_view_lists(demo):
    for view in (view for view in all_views().values() if "status" in view.columns):
        for as_of in ("2015-10-02", "2026-01-23", "2026-02-05T12:30", "2026-03-02"):
            assert {row["status"] for row in demo.show(view.name, as_of=as_of).rows} <= set(view.statuses), view.name
