"""Formulas and other readings as adopted rules: decided, explained, restated, verified and packed."""

from decimal import Decimal
from fractions import Fraction
from random import Random
from statistics import mean, median
from zipfile import ZipFile

import pytest
from house import billions, trading_days, walk
from intraday import MILLION, PEOPLE, approved
from office import recalculated
from proposals import adopt, rows, study
from stress import stress_rows
from worked import QUARTER, three_members

from clearledger import Ledger

AS_THE_RULE_STANDS = """
[sizing]
cover = "first + second"
formula = "AVERAGE(TOP(exposures, peak_days)) + buffer"
[resizing]
formula = "MAX(minimum_increase, gap_multiple * (exposure - fund))"
[allocation]
measures.own_margin = "SUM(margin)"
weights = { shortfall = "0.70", own_margin = "0.15", volume = "0.15" }
[intraday]
charge_formula = "AVERAGE(peaks)"
threshold_formula = "AVERAGE(peaks) + deviations * STDEV(peaks)"
"""
NEW = """
[sizing]
effective = 2026-01-01
cover = "second + third"
formula = "CEILING(MEDIAN(LAST(exposures, 10)) + previous / 10, 1000)"
[resizing]
effective = 2026-01-01
formula = "IF(exposure > fund, 2 * (exposure - fund), fund / 20)"
[allocation]
effective = 2026-01-01
minimum = "floor"
fixed_amount = "900000000"
shortfall = "by-account"
zero_measure = "equal"
measures.share = "MAX(margin) - MIN(margin) + LARGE(shortfall, 2)"
weights = { share = "0.9", volume = "0.1" }
[intraday]
effective = 2026-01-01
count_quiet_days = false
charge_formula = "AVERAGE(TOP(LAST(peaks, 12), 3)) / 2 + previous / 2"
threshold_formula = "MAX(charge + STDEVP(peaks), PERCENTILE(peaks, 0.95))"
"""
MEMBERS = "ABCD"


def cents(dollars):
    return Decimal(int(Fraction(dollars) * 100 + Fraction(1, 2))).scaleb(-2)


class Market:
    """Random facts, kept so that a naive model can work from them."""

    def __init__(self, house):
        chance = Random(17)
        days = trading_days("2025-10", "2026-01")
        self.exposures = {day: [[chance.randint(1, 4 * 10**9) for _ in MEMBERS] for _ in range(2)] for day in days}
        self.accounts = {
            (day, member): [(chance.randint(0, 900) * size, chance.randint(0, 900) * size) for _ in range(2)]
            for day in days
            for size, member in zip((1, 9, 20, 30), MEMBERS, strict=True)
        }
        self.peaks = {(day, member): chance.randint(-MILLION, 9 * MILLION) for day in days[42:] for member in MEMBERS}
        house.members(*MEMBERS)
        for member in MEMBERS:
            house.accounts(member, f"{member}1", f"{member}2")
        house.load(
            [
                {"date": day, "scenario": f"s{number}", "purpose": "sizing", "group": group, "exposure": exposure}
                for day, scenarios in self.exposures.items()
                for number, scenario in enumerate(scenarios)
                for group, exposure in zip(MEMBERS, scenario, strict=True)
            ]
        )
        house.load(
            [
                {"date": day, "member": m, "account": f"{m}{n}", "stress_loss": loss, "margin": margin, "volume": 0}
                for (day, m), accounts in self.accounts.items()
                for n, (loss, margin) in enumerate(accounts, 1)
            ]
        )
        house.snapshots(*((f"{day}T11:30", f"{member}1", peak) for (day, member), peak in self.peaks.items()))

    def size(self, last_month, previous):
        covers = [max(sum(sorted(each)[-3:-1]) for each in self.exposures[day]) for day in trading_days(last_month)]
        return -((-Fraction(median(covers[-10:])) - Fraction(previous) / 10) // 1000) * 1000

    def shares(self):
        values = {}
        for member in MEMBERS:
            margins = [sum(margin for _, margin in self.accounts[day, member]) for day in QUARTER]
            shortfalls = [sum(max(0, loss - margin) for loss, margin in self.accounts[day, member]) for day in QUARTER]
            values[member] = max(margins) - min(margins) + sorted(shortfalls)[-2]
        return {m: Fraction(9, 10) * Fraction(values[m], sum(values.values())) + Fraction(1, 40) for m in MEMBERS}

    def charge(self, member, month, previous):
        rises = [Fraction(self.peaks[day, member]) for day in trading_days(month) if self.peaks[day, member] > 0]
        return cents(mean(sorted(rises[-12:])[-3:]) / 2 + Fraction(previous) / 2)


@pytest.fixture
def market(past):
    market = Market(past)
    adopt(past, NEW)
    for month in ("2026-01", "2026-02"):
        past.at = f"{month}-02T08:00"
        past.do("month run", month=month)
    return market


def charges(house, month, **question):
    return house.column("charges", "account", "charge", as_of=f"{month}-15", **question)


def test_the_formulas_as_the_rule_stands_give_the_demos_figures_to_the_cent(built):
    with Ledger(built / "ledger.db") as demo:
        found = study(demo, AS_THE_RULE_STANDS, last="2026-02")
    assert len(rows(found, "changes")) == 8
    for table in ("fund", "contributions", "charges", "calls"):
        assert rows(found, table)
        for row in rows(found, table):
            assert all(row[name] == row[name.replace("baseline", "proposed")] for name in row)
    assert found.finding[0] == "Over January and February 2026, no figure changes under the proposal."


def test_new_formulas_agree_with_a_naive_model(past, market):
    january = market.size("2025-12", 0)
    sizes = [past.show("fund", as_of=f"2026-{month}-15").rows[0]["size"] for month in ("01", "02")]
    assert sizes == [january, max(market.size("2026-01", january), january * Fraction(95, 100))]
    shares = past.column("contributions", "member", "share", as_of="2026-01-15")
    assert all(abs(Fraction(shares[member]) - share) < 1e-11 for member, share in market.shares().items())
    assert past.contributions(as_of="2026-01-15")["A"] == 900 * MILLION
    for member in MEMBERS:
        first = market.charge(member, "2025-12", 0)
        assert charges(past, "2026-01")[f"{member}1"] == first
        assert charges(past, "2026-02")[f"{member}1"] == market.charge(member, "2026-01", first)
        assert charges(past, "2026-02")[f"{member}2"] == 0


def test_explain_shows_each_formula_and_movement_names_the_new_measure(past, market):
    for view, key, label in (
        ("fund", "", "sizing.cover: second + third"),
        ("fund", "", "LAST(exposures, 10)"),
        ("contributions", "B", "LARGE(shortfall, 2)"),
        ("contributions", "A", "Scale, at which the contributions sum to the fund"),
        ("charges", "A1", "charge + STDEVP(peaks)"),
        ("charges", "A1", "Last month's figure, as calculated"),
    ):
        assert label in [step.label for step in walk(past.explain(view, key, as_of="2026-02-15").working)]
    moved = past.show("movement", member="D", as_of="2026-02-15").rows
    assert "the measure share" in [row["cause"] for row in moved]
    assert sum(row["amount"] for row in moved) == moved[0]["after"] - moved[0]["before"]


def test_a_correction_is_followed_through_a_formula_on_last_months_charge(past, market):
    day = trading_days("2025-12")[-1]
    market.peaks[day, "A"] = 600 * MILLION
    past.snapshots((f"{day}T11:30", "A1", 600 * MILLION), correct="A price was stale")
    february = market.charge("A", "2026-01", market.charge("A", "2025-12", 0))
    assert charges(past, "2026-02", restated=True)["A1"] == february != charges(past, "2026-02")["A1"]
    assert past.explain("charges", "A1", as_of="2026-02-15", restated=True).working.value == february
    assert len([row for row in past.show("due", as_of=past.at).rows if row["kind"] == "out-of-date"]) == 2
    past.do("redecide", reason="After the correction")
    assert charges(past, "2026-02")["A1"] == february


def test_each_evidence_workbook_gives_the_figure_of_record_in_libreoffice(past, market):
    past.keygen("key")
    past.load(stress_rows("2026-02-02", "sufficiency", A="30"))
    decisions = [past.do("fund resize", date="2026-02-02").positions[0], "fund", "contributions", "charges"]
    files = []

    def unpack(decision):
        past.evidence(decision, "pack.zip", key="key", as_of="2026-02-15")
        assert Ledger("nowhere.db").verify("pack.zip", key="key.pub").passed
        files.append(f"{len(files)}.xlsx")
        with ZipFile("pack.zip") as pack, open(files[-1], "wb") as file:  # noqa: PTH123
            file.write(pack.read("reperformance.xlsx"))

    for decision in decisions:
        unpack(decision)
    adopt(past, "[intraday]\neffective = 2026-02-01\nper_account = false")
    past.snapshots(("2026-01-30T11:30", "A2", 5 * MILLION))
    past.do("intraday charge", month="2026-02", reason="By member")
    unpack("charges")
    increase, size, contributions, *of_charges = recalculated(*files)
    for sheet in (increase, size):
        assert sheet[-2]["amount"] > 0
        assert sheet[-1] == {"figure": "difference", "amount": 0}
    assert [row["difference"] for row in contributions] == [0] * 4
    for sheet in of_charges:
        assert [(row["charge difference"], row["threshold difference"]) for row in sheet] == [(0, 0)] * 8


def test_a_formula_that_fails_stops_a_study_and_an_adopted_one_can_be_mended(past, market):
    broken = '[intraday]\neffective = 2026-02-01\ncharge_formula = "1 / (previous - previous)"'
    with past.refuses("formula-failed", "A1 in 2026-02", "divides by zero"):
        study(past, broken, last="2026-02")
    with past.refuses("formula-failed", "sizing.formula fails for 2026-01", "negative"):
        study(past, '[sizing]\nformula = "-1"', last="2026-02")
    adopt(past, broken)
    with past.refuses("formula-failed"):
        past.do("intraday charge", month="2026-02", reason="Again")
    mended = '[intraday]\neffective = 2026-02-01\ncharge_formula = ""'
    assert "divides by zero" in rows(study(past, mended, last="2026-02"), "left_out", subject="charges")[0]["why"]
    adopt(past, mended)
    past.do("intraday charge", month="2026-02", reason="Again")


def test_a_members_own_parameter_cannot_lower_a_charge_through_a_formula(past, market):
    for user, role in PEOPLE.items():
        past.do("user grant", user=user, role=role)
    adopt(past, '[intraday]\neffective = 2026-02-01\ncharge_formula = "1000 * deviations"')
    past.do("intraday charge", month="2026-02", reason="The new formula")
    approved(past, "override recommend-parameters", member="A", deviations=1)
    assert charges(past, "2026-02")["A1"] == 3000


def test_under_one_threshold_for_a_member_its_accounts_breach_together(past):
    past.members("M")
    past.accounts("M", "X", "Y", "Z")
    past.snapshots(*((f"{day}T11:30", account, MILLION) for day in trading_days("2026-01") for account in "XYZ"))
    adopt(past, "[intraday]\neffective = 2026-02-01\nper_account = false")
    past.at = "2026-02-06T13:00"
    past.do("intraday charge", month="2026-02")
    assert set(past.column("charges", "account", "threshold", as_of=past.at).values()) == {3 * MILLION}
    for day, increases, breaches in (("05", (3, 0, -9), {}), ("06", (2, 2, -9), {"X": MILLION, "Y": MILLION})):
        past.snapshots(*((f"2026-02-{day}T12:10", a, n * MILLION) for a, n in zip("XYZ", increases, strict=True)))
        found = past.do("intraday review", date=f"2026-02-{day}").rows
        assert {row["account"]: row["amount"] for row in found} == breaches
    assert 4 * MILLION in [step.value for step in walk(past.explain("breaches", found[0]["id"]).working)]


@pytest.mark.parametrize(("reading", "prior"), [("closing", 11), ("as-set", 10), ("with-temporary", 13)])
def test_the_prior_months_size(past, reading, prior):
    three_members(past)
    adopt(past, f'[sizing]\neffective = 2026-01-01\nprior_month = "{reading}"\npeak_days = 2')
    past.at = "2026-01-20T08:00"
    past.do("fund size", month="2026-01", amount=billions(10))
    past.load(stress_rows("2026-01-15", "sufficiency", A="9.5"))
    past.do("fund resize", date="2026-01-15")
    increase = past.do("fund increase", amount=billions(2), until="2026-01-31", reason="Volatile").positions[0]
    past.at = "2026-02-02T08:00"
    past.do("fund size", month="2026-02", amount=1)
    assert past.show("fund", as_of=past.at).rows[0]["size"] == billions(prior) * Decimal("0.95")
    past.do("retract", position=increase, reason="A slip")
    assert bool(past.show("restatements", as_of=past.at).rows) == (reading == "with-temporary")


@pytest.mark.parametrize(("reading", "size"), [("with-temporary", 12), ("without-temporary", 13)])
def test_the_fund_that_the_test_for_an_increase_is_run_against(past, reading, size):
    three_members(past)
    adopt(past, f'[resizing]\neffective = 2026-01-01\nfund = "{reading}"\ngap_multiple = 2')
    past.at = "2026-01-20T08:00"
    past.do("fund size", month="2026-01", amount=billions(10))
    past.do("fund increase", amount=billions(2), until="2026-01-31", reason="Volatile")
    past.load(stress_rows("2026-01-15", "sufficiency", A="9.5"))
    past.do("fund resize", date="2026-01-15")
    assert past.show("fund", as_of=past.at).rows[0]["size"] == billions(size)
