import json
import re
from decimal import Decimal
from pathlib import Path

import pytest
from contracts import adjust, option, special
from house import ROOT, billions, cli, trading_days
from intraday import DAY, MILLION, breach_at, charged
from openpyxl import load_workbook
from proposals import proposal, rows, study
from stress import DAY as STRESSED
from stress import breaches_of, open_fund, sizing_quarter, sufficiency, with_january_measures
from worked import QUARTER, allocated_january, three_members

from clearledger.projections.intraday import snapshots

VOLUME = '[allocation]\nweights = { volume = "1" }\n'


def measure(document, name):
    (row,) = rows(document, "summary", measure=name)
    return row["baseline"], row["proposed"]


def test_the_summary_gives_totals_and_the_most_affected_with_their_share(house):
    allocated_january(house)
    found = study(house, VOLUME, last="2026-01")
    assert [row["proposed"] for row in rows(found, "contributions")] == [1_000_350_000, 1_000_350_000, 7_999_300_000]
    assert measure(found, "contributions_total") == (10**10, 10**10)
    shares = [(row["member"], str(row["share_of_change"])) for row in rows(found, "most_affected")]
    assert shares == [("C", "50.00"), ("A", "32.30"), ("B", "17.70")]


def test_a_month_or_subject_without_data_is_named_and_the_rest_still_runs(house):
    allocated_january(house)
    found = study(house, '[allocation]\nweights = { total_risk = "1" }', last="2026-02")
    assert [row["month"] for row in rows(found, "fund")] == ["2026-01"]
    assert {(row["month"], row["subject"]) for row in rows(found, "left_out")} >= {
        ("2026-01", "contributions"),
        ("2026-02", "fund"),
    }
    assert "Under the proposal" in rows(found, "left_out", month="2026-01", subject="contributions")[0]["why"]


def test_a_study_uses_the_facts_known_then_and_shows_where_its_baseline_is_not_the_record(house):
    allocated_january(house)
    before = house.position
    house.load([{"date": day, "member": "C", "shortfall": 200} for day in QUARTER], correct="Missed")
    assert rows(study(house, last="2026-01", known_at=before), "record") == []
    assert rows(study(house, last="2026-01"), "record", of="C")[0]["difference"] == Decimal("572641363.64")


def test_a_smaller_fund_moves_the_next_floor_and_so_the_75_percent_test(past):
    open_fund(past, "10")
    past.at = "2026-02-02T08:00"
    past.do("fund size", month="2026-02", amount=billions("8"))
    past.at = "2026-02-11T08:00"
    assert breaches_of(past, "2026-02-10", A="5", B="2") == {}
    found = study(past, '[sizing]\nlargest_decrease = "0.10"', last="2026-02")
    assert [(row["baseline"], row["proposed"]) for row in rows(found, "fund", month="2026-02")] == [
        (billions("9.5"), billions("9"))
    ]
    (call,) = rows(found, "calls")
    assert (call["group"], call["baseline"], call["proposed"], call["proposed_status"]) == (
        "A",
        0,
        billions("0.25"),
        "potential",
    )


def test_in_a_month_that_nobody_ran_both_tests_are_run_and_each_breach_is_called(past):
    three_members(past)
    sizing_quarter(past, A="4", B="3.8")
    sufficiency(past, A="6", B="2")
    found = study(past, '[resizing]\nnets_calls = "paid"', last="2026-01")
    assert [(row["baseline"], row["baseline_status"]) for row in rows(found, "calls")] == [
        (billions("2.15"), "potential")
    ]
    assert [(row["baseline_closing"], row["proposed_closing"]) for row in rows(found, "fund")] == [
        (billions("7.8"), billions("8.8"))
    ]


def test_a_decision_not_to_call_stands_and_is_not_counted(past):
    past.do("call decline", breach=breach_at(charged(past)), reason="Offset")
    past.snapshots(("2026-02-06T12:10", "X", 16 * MILLION))
    found = study(past, "[intraday]\ndeviations = 2", first="2026-02", last="2026-02")
    assert [(row["proposed"], row["baseline_status"], row["proposed_status"]) for row in rows(found, "calls")] == [
        (20 * MILLION, "declined", "declined"),
        (11 * MILLION, None, "potential"),
    ]
    assert measure(found, "calls") == (0, 1)


def test_before_the_charge_began_its_baseline_is_zero_and_execution_only_members_are_told_apart(past):
    past.members("M", "E")
    past.accounts("M", "X", type="market-maker")
    past.accounts("E", "Y", type="customer")
    past.do("member elect", member="E", election="execution-only", effective="2020-01-02")
    past.snapshots(
        *((f"{day}T11:30", name, n) for day in trading_days("2024-03") for name, n in (("X", 700), ("Y", 30)))
    )
    found = study(past, "[intraday]\nin_force = true", first="2024-04", last="2024-04")
    assert [(row["baseline"], row["proposed"]) for row in rows(found, "account_types")] == [
        (0, n) for n in (700, 0, 30, 730, 30)
    ]
    assert "in_force = true" in study(past, "[intraday]\ndeviations = 2", first="2024-04", last="2024-04").notes[-1]


def test_contract_adjustments_are_made_again(house):
    house.load([option()])
    adjust(house, special("0.20"))
    (row,) = rows(study(house, '[contracts]\nthreshold_per_share = "0.25"'), "contracts")
    assert ("strike 59.80" in row["baseline"], "strike 60.00" in row["proposed"]) == (True, True)


def test_a_sweep_reads_each_day_once_and_shows_the_trade_off(past, monkeypatch):
    charged(past).snapshots((f"{DAY}T12:10", "X", 16 * MILLION), ("2026-02-06T12:10", "X", 4 * MILLION))
    days, fold = [], snapshots.fold_snapshots
    monkeypatch.setattr(
        snapshots,
        "fold_snapshots",
        lambda observed, *rest: days.extend(e.position for e in observed) or fold(observed, *rest),
    )
    found = study(past, first="2026-02", last="2026-02", sweep="intraday.deviations=1..3")
    assert [(row["value"], row["calls"], row["charges"], row["percent_covered"]) for row in rows(found, "sweep")] == [
        (str(deviations), calls, 5 * MILLION, 50) for deviations, calls in ((1, 1), (2, 1), (3, 0))
    ]
    assert len(days) == len(set(days)) == 22


@pytest.mark.parametrize(
    ("limits", "status"),
    [
        ("member_rise=241%", 0),
        ("member_rise=240%", 1),
        ("contribution_fall=3649452500", 0),
        ("contribution_fall=3649452499", 1),
        ("charge_rise=5%", 1),
    ],
)
def test_limits_set_the_exit_code_and_one_with_nothing_to_test_fails(house, limits, status):
    allocated_january(house)
    assert cli(f"replay {proposal(VOLUME)} --from 2026-01 --to 2026-01 --limits {limits}").exit_code == status
    name, value = limits.split("=")
    assert study(house, f'{VOLUME}[limits]\n{name} = "{value}"', last="2026-01").passed == (not status)


@pytest.mark.parametrize(
    ("text", "place"),
    [
        ("[alocation]\nlookback_months = 1", "Did you mean allocation?"),
        ("[intraday]\ndeviatons = 2", "[intraday] deviatons is not a parameter. Did you mean deviations?"),
        ('[allocation]\nweights = { margin = "0.6", volume = "0.3" }', "[allocation] weights sum to 0.9, not 1"),
        ('[intraday]\ncharge_window = ["13:00", "10:00"]', "[intraday] charge_window ends before it starts"),
        ('[intraday]\neffective = "soon"', "[intraday] effective"),
        ("[calendar]\neffective = 2026-02-01\nremove_trading_days = [2026-01-05]", "before its date"),
        ('[limits]\nmember_rize = "10%"', "Did you mean member_rise?"),
        ("[limits]\nmember_rise = 0.1", "percentage"),
        ('[sweep]\nparameter = "intraday.deviation_s"\nvalues = [1]', "Did you mean"),
        ("[intraday", "end of document"),
    ],
)
def test_a_bad_proposal_is_refused_with_its_place(house, text, place):
    with house.refuses("bad-rulebook", place):
        study(house, text)


@pytest.mark.parametrize("file", sorted((ROOT / "examples").glob("proposal-*.toml")), ids=lambda path: path.stem)
def test_each_shipped_proposal_runs_on_the_demo_in_every_format(built, file):
    line = f"replay {file} --from 2026-01 --to 2026-02 --ledger {built}/ledger.db"
    found = json.loads(cli(f"{line} --format json").stdout)
    assert {"month", "member", "baseline", "proposed"} <= found["contributions"][0].keys()
    assert {"month", "account", "baseline", "proposed"} <= found["charges"][0].keys()
    assert (bool(found["changes"]), bool(found["calls"]), found["proposal_text"]) == (True, True, file.read_text())
    again = json.loads(cli(f"{line} --known-at {found['position']} --format json").stdout)
    assert again | {"known_at": None} == found | {"known_at": None}
    assert [cli(f"{line} --output study.{suffix}").exit_code for suffix in ("html", "xlsx")] == [0, 0]
    page = Path("study.html").read_text(encoding="utf-8")
    assert ("<h2>Finding" in page, re.search(r"<script|<link|src=|https?:", page)) == (True, None)
    assert {"Finding", "Contributions by month", "Charges by account", "Margin calls"} <= set(
        load_workbook("study.xlsx").sheetnames
    )


def test_markup_in_a_name_stays_text_in_a_chart(house):
    house.members("<b>$1$", "B")
    house.daily(
        QUARTER,
        **{"<b>$1$": {"shortfall": 1, "margin": 1, "volume": 2}, "B": {"shortfall": 1, "margin": 1, "volume": 1}},
    )
    house.do("fund size", month="2026-01", amount=10**9)
    house.save(study(house, f'name = "<b>x"\n{VOLUME}', last="2026-01"), "study.html")
    page = Path("study.html").read_text(encoding="utf-8")
    assert ("<b>" in page, "&lt;b&gt;$1$</text>" in page) == (False, True)


@pytest.mark.parametrize("resized", [False, True])
def test_in_a_month_that_people_ran_only_their_steps_move_the_fund(past, resized):
    """9bn is over a fund of 7.8bn by 1.2bn, and a resize adds 125% of that."""
    open_fund(past)
    sufficiency(past, A="5", B="4")
    if resized:
        past.do("fund resize", date=STRESSED)
    found = study(past, last="2026-01")
    assert rows(found, "fund")[0]["baseline_closing"] == billions("9.3" if resized else "7.8")
    assert rows(found, "record") == []
    assert {row["baseline_status"] for row in rows(found, "calls")} == {"potential"}


def test_the_summary_and_limits_feel_a_resize_within_the_month(past):
    open_fund(past, "8")
    for breach in breaches_of(past, A="5", B="4").values():
        past.do("call issue", breach=breach["id"])
    past.do("fund resize", date=STRESSED)
    found = study(past, '[resizing]\nnets_calls = "paid"\n[limits]\nfund_rise = "15%"', last="2026-01")
    assert measure(found, "fund_closing_average") == (billions("8"), billions("9.25"))
    assert [(row["where"], row["held"]) for row in rows(found, "limits")] == [("fund at the end of 2026-01", False)]


def test_a_limit_does_not_hold_where_the_changed_subject_was_left_out_and_a_sweep_says_so(past):
    charged(past)
    text = '[intraday]\nlookback_months = 3\n[limits]\nmember_rise = "1%"\ncalls_rise = 0'
    found = study(past, text, "2026-02", "2026-02", sweep="intraday.lookback_months=1,2")
    assert [row["held"] for row in rows(found, "limits")] == [False, False]
    assert [row["left_out"] for row in rows(found, "sweep")] == [None, "charges 2026-02"]


def test_an_earlier_change_reaches_into_a_study_of_a_ledger_with_no_decisions(house):
    three_members(house)
    with_january_measures(house)
    sizing_quarter(house, "2025-10", A="5", B="5")
    sizing_quarter(house, "2026-01", "2025-11", A="3", B="3")
    text = '[sizing]\neffective = 2026-01-01\nlargest_decrease = "0.01"'
    assert measure(study(house, text, "2026-02", "2026-02"), "fund_average") == (billions("9.5"), billions("9.9"))


def test_a_threshold_that_is_not_the_record_is_shown(past):
    charged(past)
    past.snapshots(("2026-01-05T14:30", "X", 900 * MILLION))
    assert [row["figure"] for row in rows(study(past, "", "2026-02", "2026-02"), "record")] == ["threshold"]


def test_a_percentage_typed_as_a_whole_number_is_refused(house):
    with house.refuses("bad-rulebook", "sufficiency_trigger", '"0.75"'):
        study(house, "[calls]\nsufficiency_trigger = 75")
