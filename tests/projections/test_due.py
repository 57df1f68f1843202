from house import billions, cli
from stress import DAY, breaches_of, open_fund, sizing_quarter, sufficiency
from worked import QUARTER, three_members


def due(house, as_of):
    return {row["kind"]: row["status"] for row in house.show("due", as_of=as_of, known_at=as_of).rows}


def test_one_command_runs_the_month_and_clears_its_work(past):
    three_members(past)
    sizing_quarter(past, A="6", B="4")
    past.accounts("A", "A1")
    past.snapshots(*((f"{day}T11:30", "A1", 100) for day in QUARTER[:-1]))
    assert due(past, "2026-01-02") == {"not-sized": "open", "not-allocated": "open", "not-charged": "open"}
    assert set(due(past, "2026-01-05").values()) == {"overdue"}

    past.at = "2026-01-05T08:00"
    with past.refuses("missing-days", "At the step `intraday charge`", "2025-12-31"):
        past.do("month run", month="2026-01")
    past.snapshots(("2025-12-31T11:30", "A1", 100))
    past.do("month run", month="2026-01")
    assert due(past, "2026-01-05") == {}
    assert past.contributions()["A"] == billions("4.6498025")
    assert past.do("month run", month="2026-01").positions == ()


def test_a_breach_moves_through_the_list_until_its_call_is_paid(past):
    open_fund(past)
    sufficiency(past, A="7.5")
    assert due(past, "2026-01-16") == {"not-tested": "open", "resize": "open"}
    (breach,) = breaches_of(past, DAY, A="7.5").values()
    assert due(past, "2026-01-16") == {"open-breach": "open", "resize": "open"}
    call = past.do("call issue", breach=breach["id"]).rows[0]["call"]
    assert due(past, "2026-01-16T09:00") == {"unpaid-call": "open"}
    assert due(past, "2026-01-16T09:01") == {"overdue-call": "overdue"}
    past.do("call pay", call=call, at="2026-01-16T10:00")
    assert due(past, "2026-01-16") == {}


def test_a_month_sized_again_is_due_to_be_allocated_again_and_the_command_shown_does_it(house):
    open_fund(house)
    outcome = house.do("fund size", month="2026-01", amount=billions("9"), reason="Larger")
    assert "allocated again" in outcome.notes[0]
    row, out_of_date = house.show("due", as_of=DAY).rows
    assert (row["kind"], out_of_date["kind"]) == ("allocate-again", "out-of-date")
    assert cli(row["next"]).exit_code == 0
    assert house.show("due", as_of=DAY).rows == []
    assert sum(house.contributions().values()) == billions("9")


def test_the_ninety_percent_test_is_listed_after_the_breaches_whose_calls_it_would_net(past):
    open_fund(past)
    breaches_of(past, A="9")
    kinds = [row["kind"] for row in past.show("due", as_of="2026-01-16").rows]
    assert kinds.index("open-breach") < kinds.index("resize")
    assert past.do("fund resize", date=DAY, dry_run=True).notes == (
        "No decision has been made on S-20260115-A, so no call there is netted.",
    )
