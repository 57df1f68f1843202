"""Values too large to work with are refused, and a ledger that already holds one can be mended."""

from contextlib import contextmanager
from pathlib import Path

import pytest
from house import trading_days
from intraday import DAY, MILLION, approved, charged, review
from proposals import adopt, proposal, study
from retracting import read_everything, retract_by_all
from serving import Site

HUGE_MULTIPLE = '[sizing]\neffective = 2026-01-01\nliquidity_multiple = "1e99"'
HUGE_FACTOR = {"account": "X", "factor": 40_000_000_000}


@contextmanager
def without_bounds():
    """Commands accept what an earlier release accepted."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("clearledger.domain.rules.proposal.range_problems", lambda *_: [])
        patch.setattr("clearledger.domain.rules.proposal._months_emptied", lambda *_: [])
        patch.setattr("clearledger.commands.intraday.recommending.require_charges_in_range", lambda _: None)
        patch.setattr("clearledger.commands.intraday.approving.require_charges_in_range", lambda _: None)
        yield


@pytest.mark.parametrize(
    "value",
    ['"1e99999999"', "1e99999999", "1e-99999999", "1e" + "9" * 30, "inf", "nan", "9" * 4000, "0x" + "f" * 5000],
    ids=lambda value: value[:14],
)
def test_a_huge_number_is_refused_in_a_proposal_a_sweep_and_a_limit(house, value):
    with house.refuses("bad-rulebook", "[intraday] deviations must be from 0 to 100"):
        study(house, f"[intraday]\ndeviations = {value}")
    with house.refuses("bad-rulebook", "[sweep] intraday.deviations must be from 0 to 100"):
        study(house, f'[sweep]\nparameter = "intraday.deviations"\nvalues = [1, {value}]')
    with house.refuses("bad-rulebook", "[limits] fund_rise"):
        study(house, f"[limits]\nfund_rise = {value}")


def test_recommended_parameters_are_held_to_their_ranges(past):
    with charged(past).refuses("bad-value", "lookback_months must be from 1 to 120"):
        approved(past, "override recommend-parameters", lookback_months=121)


@pytest.mark.parametrize("number", ["1e99999999", "1e-99999999", "1e" + "9" * 30])
@pytest.mark.parametrize("field", ["deviations", "lookback_months"])
def test_a_huge_number_is_refused_in_a_journal(house, field, number):
    line = f'{{"command": "override recommend-parameters", "month": "2026-02", "reason": "Why", "{field}": {number}}}'
    Path("journal.jsonl").write_text(line, encoding="utf-8")
    with house.refuses("bad-value", field):
        house.apply("journal.jsonl")


def test_a_proposal_is_checked_again_as_it_is_adopted(house):
    house.do("user grant", user="committee", role="risk-committee")
    with without_bounds():
        house.do("rules propose", file=proposal(HUGE_MULTIPLE), reason="A slip")
    with house.refuses("bad-rulebook", "[sizing] liquidity_multiple must be from 0 to 100"):
        house.do("rules adopt", proposal="R1", reason="Minuted", actor="committee")
    assert house.do("rules reject", proposal="R1", reason="A slip", actor="committee").positions


def test_a_rule_that_is_out_of_range_can_be_changed_and_mended(house):
    with without_bounds():
        adopt(house, HUGE_MULTIPLE)
    adopt(house, "[sizing]\neffective = 2026-01-01\npeak_days = 2")
    adopt(house, HUGE_MULTIPLE.replace("1e99", "1.2"))
    values = house.column("rules", "key", "value")
    assert (values["sizing.peak_days"], values["sizing.liquidity_multiple"]) == ("2", "1.2")


def test_a_month_with_no_trading_day_is_refused_plainly_until_it_is_mended(past):
    calendar = "[calendar]\neffective = 2026-02-01\nremove_trading_days = [{}]"
    charged(past)
    with without_bounds():
        adopt(past, calendar.format(", ".join(map(str, trading_days("2026-02")))))
    with past.refuses("bad-rulebook", "2026-02 with no trading day"):
        past.do("intraday charge", month="2026-02")
    with past.refuses("bad-rulebook", "2026-02 with no trading day"):
        approved(past, account="X", factor=2)
    adopt(past, "[calendar]\neffective = 2026-02-01\nremove_settlement_days = [2026-06-01]")
    adopt(past, calendar.format(""))
    approved(past, account="X", factor=2)


def test_a_charge_too_large_is_refused_when_recommended_and_when_approved(past):
    with charged(past).refuses("bad-value", "too large", "$10,000,000,000,000.00"):
        approved(past, **HUGE_FACTOR)
    with without_bounds():
        past.do("override recommend", month="2026-02", reason="A slip", actor="frm", **HUGE_FACTOR)
    past.do("override review", override="O1", actor="mrwg")
    with past.refuses("bad-value", "too large"):
        past.do("override approve", override="O1", actor="ceo")


@pytest.fixture
def overflowing(past):
    """It holds an approved charge of 200 million billion dollars, as its last event."""
    charged(past).at = f"{DAY}T09:00"
    with without_bounds():
        approved(past, **HUGE_FACTOR)
    return past


def test_only_what_needs_a_charge_too_large_is_refused(overflowing):
    remedy = f"clearledger retract --position {overflowing.position} --reason"
    for view in ("charges", "charges-by-member", "requirements"):
        with overflowing.refuses("bad-value", "override O1", remedy):
            overflowing.show(view)
    with overflowing.refuses("bad-value", "override O1", remedy):
        overflowing.explain("charges", "X")
    assert overflowing.column("charges", "account", "charge", account="QUIET") == {"QUIET": 0}
    assert overflowing.show("due").rows
    assert any("override O1" in note for note in overflowing.report().notes)
    with Site() as site:
        browser = site.browser(site.token("founder")[0])
        for path in ("/console", "/console/member?member=M", "/console/account?account=X"):
            page = browser.get(path)
            assert (page.status_code, remedy in page.text) == (200, True), path


def test_a_new_override_mends_a_charge_too_large_from_then_on(overflowing):
    overflowing.at = f"{DAY}T11:00"
    approved(overflowing, account="X", factor=2)
    assert overflowing.column("charges", "account", "charge")["X"] == 10 * MILLION
    overflowing.at = f"{DAY}T12:15"
    (breach,) = review(overflowing, ("10:00", MILLION), ("12:10", 25 * MILLION)).rows
    assert breach["amount"] == 15 * MILLION


def test_retracting_a_charge_too_large_mends_it_for_the_past_too(overflowing):
    approval = overflowing.position
    overflowing.at = f"{DAY}T11:00"
    retract_by_all(overflowing, approval)
    for time in ("10:00", "11:00"):
        assert overflowing.column("charges", "account", "charge", as_of=f"{DAY}T{time}")["X"] == 5 * MILLION
    read_everything(overflowing)
