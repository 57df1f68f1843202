import csv
import random
from decimal import ROUND_HALF_UP, Decimal
from pathlib import Path

import pytest
from house import billions, cli, trading_days, walk
from openpyxl import load_workbook
from stress import open_fund

START = ["2026-03-31", "DefaultFund", "CCP"]
SIZES = {"2026-01": billions("10"), "2026-02": billions("9.6"), "2026-03": billions("11")}


def rounded(number):
    return str(Decimal(number).quantize(Decimal("0.01"), ROUND_HALF_UP))


def lines(file, folder="out"):
    text = Path(folder, f"CCP_{file}_2026Q1.csv").read_text()
    assert all(cell.startswith('"') for line in text.splitlines() for cell in line.split(","))
    return list(csv.reader(text.splitlines()))


def share(amounts, most):
    return 100 * sum(sorted(amounts)[-most:]) / sum(amounts)


class Model:
    """Random facts, kept in plain tables beside the ledger."""

    def __init__(self, house, members):
        chance = random.Random(members)
        names = [f"M{number}" for number in range(members)]

        def money(most):
            return Decimal(chance.randrange(-most * 10, most * 100)) / 100

        days = trading_days("2025-02", "2026-04")
        self.stress = {day: [[money(5_600_000_000) for _ in names[:6]] for _ in "ab"] for day in days}
        self.stress[days[-30]][0][0] = billions("12")
        self.margin = {day: [abs(money(10**9)) for _ in names] for day in trading_days("2025-10", "2026-04")}
        self.deposits = [abs(money(10**9)) for _ in names]
        house.at = "2026-05-01T09:00"
        house.members(*names)
        house.load(
            [
                {"date": day, "scenario": scenario, "purpose": "sizing", "group": name, "exposure": exposure}
                for day, scenarios in self.stress.items()
                for scenario, exposures in zip("ab", scenarios, strict=True)
                for name, exposure in zip(names, exposures, strict=False)
            ]
        )
        house.load(
            [
                {"date": day, "member": name, "margin": margin, "shortfall": margin, "volume": 1}
                for day, margins in self.margin.items()
                for name, margin in zip(names, margins, strict=True)
            ]
        )
        for day, factor in (("2026-03-30", 1), ("2026-04-01", 2)):
            balances = zip(names, self.deposits, strict=True)
            house.load([{"date": day, "member": name, "deposit": amount * factor} for name, amount in balances])
        for month, size in SIZES.items():
            house.do("month run", month=month, amount=size)

    def losses(self, groups):
        days = trading_days("2025-04", "2026-03")
        return {day: max(sum(sorted(max(0, x) for x in each)[-groups:]) for each in self.stress[day]) for day in days}

    def excesses(self, groups):
        losses = self.losses(groups)
        return {day: max(0, losses[day] - SIZES[f"{day:%Y-%m}"]) for day in trading_days("2026-01", "2026-03")}


@pytest.mark.parametrize("members", [10, 25])
def test_the_files_equal_a_naive_models(past, members):
    model = Model(past, members)
    outcome = past.disclose("2026Q1", "out", name="CCP")
    head = ["ReportDate", "ReportLevel", "ReportLevelIdentifier"]

    def shares(of):
        figures = [f"{rounded(of(most))}%" for most in (5, 10)]
        return [figures[0], "", ""] if members < 25 else ["", *figures]

    one, two = model.excesses(1), model.excesses(2)
    contributions = list(past.contributions(as_of="2026-03-31").values())
    counts = [str(sum(map(bool, each.values()))) for each in (one, two)]
    held = [rounded(SIZES["2026-03"]), rounded(sum(model.deposits))]
    assert lines("AggregatedDataFile") == [
        [*head, "Currency", "4.1.4", "4.1.5", "4.4.1", "4.4.4", "4.4.8", "18.4.1", "18.4.2", "18.4.3"],
        [*START, "USD", *held, "Cover 2", *counts, *shares(lambda most: share(contributions, most))],
    ]
    losses = [list(model.losses(groups).values()) for groups in (1, 2)]
    assert lines("DataFile_4.4a") == [
        [*head, "Description", "Currency", "4.4.3", "4.4.7"],
        [*START, "PeakDayAmountInPast12Months", "USD", *(rounded(max(each)) for each in losses)],
        [*START, "MeanAverageOverPrevious12Months", "USD", *(rounded(sum(each) / len(each)) for each in losses)],
    ]
    over = [[*START, "AmountExceeded", "USD", rounded(one[day]), rounded(two[day])] for day in two if two[day]]
    assert lines("DataFile_4.4b") == [[*head, "Description", "Currency", "4.4.5", "4.4.9"], *over]
    assert 0 < int(counts[0]) < int(counts[1])
    margins = [model.margin[day] for day in trading_days("2026-01", "2026-03")]
    assert lines("DataFile_6.1")[1] == [*START, "Total", "USD", rounded(sum(margins[-1]))]
    assert lines("DataFile_18.2") == [
        [*head, "Description", "18.3.1", "18.3.2", "18.3.3"],
        [*START, "AverageInQuarter", *shares(lambda most: sum(share(day, most) for day in margins) / len(margins))],
        [*START, "PeakInQuarter", *shares(lambda most: max(share(day, most) for day in margins))],
    ]
    assert "12 of the twelve months" in " ".join(outcome.notes)
    total, *own = past.show("resources", quarter="2026Q1").rows
    assert [str(total["needed"]), str(total["held"])] == held
    assert sorted(row["held"] for row in own) == sorted(model.deposits)
    assert {"resources", "method"} <= {
        name.lower() for name in load_workbook("out/CCP_Resources_2026Q1.xlsx").sheetnames
    }
    for row in past.show("disclosure", quarter="2026Q1").rows:
        steps = list(walk(past.explain("disclosure", f"2026Q1@{row['item']}").working))
        assert row["value"] in [step.value for step in steps]
        assert row["value"] in (None, "Cover 2") or any(step.positions for step in steps)


def test_what_cannot_be_filled_is_empty_and_listed_and_an_earlier_position_answers_as_it_did(past):
    open_fund(past)
    past.do("fund deposit", member="A", amount=5)
    past.at = "2026-04-02T09:00"
    (before,) = past.do("fund deposit", member="B", amount=6, effective="2026-03-01").positions
    past.do("fund deposit", member="C", amount=7, effective="2026-03-01")
    result = cli(f"disclose --quarter 2026q1 --name CCP --output out --known-at {before}")
    assert lines("AggregatedDataFile")[1][4:] == ["7800000000.00", "", "Cover 2", "", "", "", "", ""]
    assert [line[-2:] for file in ("4.4a", "4.4b") for line in lines(f"DataFile_{file}")[1:]] == [["", ""]] * 3
    for text in (result.output, Path("out/CCP_Notes_2026Q1.txt").read_text()):
        assert "4.1.5 is left empty, since no deposit is on record for 1 member: C." in text
        assert "0 of the twelve months" in text
    past.disclose("2026Q1", "out", name="CCP")
    assert lines("AggregatedDataFile")[1][5] == "18.00"


def test_with_no_day_over_the_fund_there_is_one_row_of_zeros(past):
    open_fund(past)
    past.load([{"date": "2026-01-05", "scenario": "a", "purpose": "sizing", "group": "A", "exposure": billions("7.8")}])
    past.disclose("2026Q1", "out", name="CCP")
    assert [line[-2:] for line in lines("DataFile_4.4b")[1:]] == [["0.00", "0.00"]]


@pytest.mark.parametrize(
    ("quarter", "name", "code"),
    [("2026Q4", "CCP", "bad-time"), ("2026Q5", "CCP", "bad-value"), ("2026Q1", "../x", "bad-value")],
)
def test_a_slip_writes_nothing(house, quarter, name, code):
    with house.refuses(code):
        house.disclose(quarter, "out", name=name)
    assert not Path("out").exists()


class TestAFallInResources:
    def falls(self, house, as_of):
        rows = house.show("due", as_of=as_of).rows
        return [(row["subject"], row["amount"]) for row in rows if row["kind"] == "resources-fell"]

    def deposit(self, house, day, amount):
        house.at = f"{day}T10:00"
        house.do("fund deposit", member="A", amount=amount)

    @pytest.mark.parametrize(("left", "expected"), [("75.01", []), ("75", [("2026-01-21", 25)])])
    def test_a_quarter_of_the_deposits_in_a_day_is_due_until_it_is_reported(self, past, left, expected):
        open_fund(past)
        self.deposit(past, "2026-01-20", 100)
        self.deposit(past, "2026-01-21", left)
        self.deposit(past, "2026-01-22", 100)
        assert self.falls(past, "2026-01-23") == expected
        assert "no fall" in past.do("fund report-fall", date="2026-01-22", reason="Letter").notes[0]
        assert self.falls(past, "2026-01-23") == expected
        if expected:
            past.do("fund report-fall", date="2026-01-21", reason="Letter")
            assert self.falls(past, "2026-01-23") == []

    def test_small_steps_count_from_the_last_quarters_end(self, past):
        open_fund(past)
        for day, amount in (("2026-03-20", 100), ("2026-04-06", 85), ("2026-04-08", 74), ("2026-04-09", 70)):
            self.deposit(past, day, amount)
        assert self.falls(past, "2026-04-07") == []
        assert self.falls(past, "2026-06-15") == [("2026-04-08", 26)]

    def test_the_end_of_a_large_temporary_increase_is_one(self, past):
        open_fund(past)
        past.do("fund increase", amount=billions("2.6"), until="2026-01-20", reason="Volatility")
        assert self.falls(past, "2026-01-22") == [("2026-01-21", billions("2.6"))]
