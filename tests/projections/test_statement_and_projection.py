import shutil
from decimal import Decimal
from pathlib import Path

import pytest
from house import billions, cli, trading_days
from openpyxl import load_workbook
from stress import open_fund

from clearledger import Ledger


@pytest.fixture
def demo(built):
    shutil.copy(built / "ledger.db", "ledger.db")
    with Ledger("ledger.db") as ledger:
        yield ledger


class TestProjection:
    def test_on_a_whole_month_of_data_it_is_what_the_next_month_is_decided_at(self, past):
        open_fund(past, "10")
        past.accounts("A", "A1", "A2")
        past.at = "2026-01-31T09:00"
        days = trading_days("2026-01")
        past.daily(days, **{name: {"margin": size, "shortfall": 9, "volume": 1} for size, name in enumerate("ABC", 1)})
        past.snapshots(*((f"{day}T11:30", account, day.day * 1000) for day in days for account in ("A1", "A2")))
        projected = past.show("projection", as_of="2026-01-31").rows
        past.at = "2026-02-02T08:00"
        past.do("month run", month="2026-02", amount=billions("10"))
        decided = past.show("requirements", as_of="2026-02-02").rows
        columns = ("member", "contribution", "charges")
        assert [[row[c] for c in columns] for row in projected] == [[row[c] for c in columns] for row in decided]
        assert {(row["month"], row["days"]) for row in projected} == {("2026-02", len(days))}

    def test_it_uses_only_the_days_so_far_and_the_fund_in_force(self, past):
        open_fund(past, "10")
        past.accounts("A", "A1")
        past.do("fund increase", amount=billions("1"), until="2026-01-20", reason="Volatility")
        past.snapshots(
            ("2026-01-02T11:30", "A1", 100), ("2026-01-05T11:30", "A1", 201), ("2026-01-06T11:30", "A1", 900)
        )
        assert past.show("projection", member="A", as_of="2026-01-06T12:00").rows[0]["charges"] == Decimal("150.50")
        rows = past.show("projection", as_of="2026-01-16").rows
        assert sum(row["contribution"] for row in rows) == billions("11")
        assert (rows[0]["charges"], rows[0]["days"]) == (Decimal("400.33"), 3)
        working = past.explain("projection", "A", as_of="2026-01-16").working
        assert [step.value for step in working.steps] == [rows[0]["contribution"], rows[0]["charges"]]

    def test_what_has_no_data_yet_is_empty_and_not_zero(self, house):
        house.members("A")
        answer = house.show("projection")
        assert [(row["contribution"], row["charges"]) for row in answer.rows] == [(None, None)]
        assert "has not been sized" in answer.notes[1]


class TestStatement:
    @pytest.mark.parametrize("member", ["M03", "M05", "M06"])
    @pytest.mark.parametrize(
        ("month", "ends"), [("2026-01", ("2025-12-31", "2026-01-31")), ("2026-02", ("2026-01-31", "2026-02-28"))]
    )
    def test_its_causes_lead_from_one_months_requirement_to_the_next(self, demo, member, month, ends):
        opening, closing = (demo.show("requirements", member=member, as_of=end).rows[0]["total"] for end in ends)
        first, *causes, last = demo.statement(member, month).tables["lines"].rows
        assert (first["balance"], last["balance"]) == (opening, closing)
        assert sum(row["amount"] for row in causes) == closing - opening
        assert not {"The first allocation", "Other accounts"} & {row["cause"] for row in causes}
        assert not any("merger" in row["cause"] for row in causes)

    def test_a_part_of_a_groups_call_and_an_override_are_named(self, demo):
        causes = [row["cause"] for row in demo.statement("M03", "2026-02").tables["lines"].rows]
        assert "The part of M03 in C-S-20260122-G2, released 2 February 2026" in causes
        assert "M05-M: an override" in [row["cause"] for row in demo.statement("M05", "2026-02").tables["lines"].rows]

    def test_a_month_that_is_not_decided_says_so_and_one_that_has_not_begun_is_refused(self, demo):
        assert "contributions and charges had not been decided" in " ".join(demo.statement("M03", "2026-03").finding)
        assert "show projection" in cli("statement --member M03 --month 2027-01").output
        assert "Did you mean M03" in cli("statement --member m03 --month 2026-01").output

    def test_it_is_a_page_and_a_workbook(self, demo):
        for file in ("statement.html", "statement.xlsx"):
            assert cli(f"statement --member M03 --month 2026-02 --output {file}").exit_code == 0
        assert "Statement of M03 for February 2026" in Path("statement.html").read_text()
        assert load_workbook("statement.xlsx").sheetnames == ["Summary", "From opening to closing", "Basis"]
