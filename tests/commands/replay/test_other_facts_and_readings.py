"""A study on other facts, a study of our readings, and a proposal given as a mapping."""

from datetime import date
from decimal import Decimal
from hashlib import sha256

import pytest
from house import billions, cli, trading_days, write_csv
from intraday import MILLION, breach_at, charged
from proposals import rows, study
from stress import call_on, open_fund, sizing_quarter, stress_rows
from worked import three_members

FEBRUARY = {"from_month": "2026-02", "to_month": "2026-02"}


def test_corrected_stress_losses_show_the_larger_fund_and_the_call_that_was_missed(past):
    three_members(past, trading_days("2025-10", "2026-01"))
    sizing_quarter(past, "2026-01", A="6", B="4")
    past.load(stress_rows("2026-02-10", "sufficiency", A="5", B="1"))
    for month in ("2026-01", "2026-02"):
        past.at = f"{month}-02T08:00"
        past.do("fund size", month=month)
        past.do("fund allocate", month=month)
    # October is in January's look-back only, so February feels it through the floor of 95%.
    true = stress_rows("2025-10-15", "sizing", A="16") + stress_rows("2026-02-10", "sufficiency", A="14.25")
    file = write_csv(true, "true.csv")
    before = past.position
    found = past.replay(with_files=[file], **FEBRUARY)
    assert [(row["baseline"], row["proposed"]) for row in rows(found, "fund")] == [(billions(10), billions(19))]
    assert [
        (row["group"], row["baseline"], row["proposed"], row["proposed_status"]) for row in rows(found, "calls")
    ] == [("A", 0, billions(1), "potential")]
    (named,) = rows(found, "facts")
    assert (named["file"], named["sha256"]) == ("true.csv", sha256(file.read_bytes()).hexdigest())
    assert found.finding[0].startswith("In February 2026, on the other facts, the fund, as it is set each month, rises")
    assert past.position == before


def test_imagined_accounts_come_before_their_snapshots_and_need_no_role(past):
    charged(past).do("user grant", user="reader", role="auditor")
    write_csv([{"time": "2026-01-30T11:30", "account": "NEW", "risk_increase": 20 * MILLION}], "snapshots.csv")
    write_csv([{"account": "NEW", "member": "M", "type": "firm", "opened": "2020-01-02"}], "accounts.csv")
    options = "--from 2026-02 --to 2026-02 --table charges --format csv --actor reader"
    printed = cli(f"replay --with snapshots.csv --with accounts.csv {options}").stdout
    assert "2026-02,NEW,M,firm,0.00,1000000.00,1000000.00," in printed
    assert "2026-02,X,M,firm,5000000.00,5000000.00,0.00," in printed


def test_a_file_is_laid_over_the_ledger_as_it_was_known_and_one_that_changes_nothing_says_so(past):
    position = charged(past).position
    row = {"time": "2026-01-02T11:30", "account": "X", "risk_increase": 20 * MILLION}
    past.load([row], correct="A price was stale")
    file = write_csv([row], "true.csv")
    assert (
        rows(past.replay(with_files=file, known_at=position, **FEBRUARY), "charges", account="X")[0]["change"]
        == MILLION
    )
    assert "already holds every row of true.csv" in " ".join(past.replay(with_files=file, **FEBRUARY).notes)


@pytest.mark.parametrize(
    ("row", "code", "words"),
    [
        ({"time": "2026-01-02T11:30", "account": "Y", "risk_increase": 1}, "unknown-account", "no account Y"),
        ({"symbol": "XYZ   261218C00100000", "underlying": "XYZ", "listed": "2026-01-02"}, "bad-file", "--dry-run"),
    ],
)
def test_a_file_that_cannot_be_laid_over_is_refused(past, row, code, words):
    with charged(past).refuses(code, words):
        past.replay(with_files=[write_csv([row])], **FEBRUARY)


def test_a_study_needs_something_to_study(house):
    with house.refuses("bad-value", "Give a proposal, --with FILE or --readings"):
        house.replay(**FEBRUARY)


def test_readings_are_ranked_by_the_dollars_that_turn_on_them(past):
    open_fund(past)
    call_on(past, A="4.0", B="2.4")
    found = rows(past.replay(readings=True, from_month="2026-01", to_month="2026-01"), "readings")
    # The call of $550m is nothing over the whole fund, and $733m grossed up. Pro rata, B takes 2.4 / 6.4 of it from A.
    assert [(row["alternative"], row["dollars"]) for row in found[:4]] == [
        ("over-fund", 550 * MILLION),
        ("pro-rata", Decimal("412500000.00")),
        ("grossed-up", Decimal("183333333.33")),
        (found[3]["alternative"], 0),
    ]


def test_a_reading_that_cannot_be_tried_is_not_priced_at_nothing(house):
    three_members(house)
    sizing_quarter(house, A="5")
    found = house.replay(readings=True, from_month="2026-01", to_month="2026-01")
    (row,) = rows(found, "readings", key="sizing.lookback_months")
    assert (row["dollars"], row["left_out"]) == (None, "2026-01")
    assert rows(found, "readings")[0]["key"] == "sizing.buffer"


def test_a_proposal_can_be_a_mapping(past):
    breach_at(charged(past))
    mapping = {"intraday": {"effective": date(2026, 2, 1), "deviations": 4.5, "charge_window": ("11:00", "12:00")}}
    text = '[intraday]\neffective = 2026-02-01\ndeviations = 4.5\ncharge_window = ["11:00", "12:00"]'
    found = past.replay(mapping, **FEBRUARY)
    assert found.tables == study(past, text, "2026-02", "2026-02").tables
    assert sha256(found.about["proposal_text"].encode()).hexdigest() in found.about["proposal"]
    with past.refuses("bad-rulebook", "Did you mean deviations?"):
        past.replay({"intraday": {"deviation": 2}}, **FEBRUARY)


def test_formulas_and_their_parameters_can_be_swept(past):
    charged(past)
    swept = study(past, "", "2026-02", "2026-02", sweep="intraday.charge_formula=MAX(peaks),PERCENTILE(peaks, 0.25)")
    assert [row["charges"] for row in rows(swept, "sweep")] == [10 * MILLION, 0]
    text = '[intraday]\ncharge_formula = "deviations * 100"\nthreshold_formula = "charge"'
    swept = study(past, text, "2026-02", "2026-02", sweep="intraday.deviations=1,2")
    assert [row["charges"] for row in rows(swept, "sweep")] == [200, 400]
    idle = study(
        past, '[intraday]\nthreshold_formula = "charge"', "2026-02", "2026-02", sweep="intraday.deviations=1,2"
    )
    assert any("does not name deviations" in note for note in idle.notes)
