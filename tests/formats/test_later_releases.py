"""Edits that a later release may make, as docs/architecture.md says to. Old ledgers and packs still verify."""

import shutil
from decimal import Decimal
from pathlib import Path
from textwrap import dedent

import pytest
from releases import FORMAT_1, LaterRelease, format_1_ledger
from tampering import edit, sql, unguard

from clearledger import Ledger, Refusal

CENT = Decimal("0.01")
VERIFY = f"""
def findings(document):
    return [row["finding"] for row in document.tables["rows"].rows]

old, ledger = Ledger("old.db", actor="founder"), Ledger("ledger.db", actor="founder")
assert not findings(old.verify(checkpoint="{FORMAT_1}/checkpoint", key="{FORMAT_1}/key.pub"))
assert not findings(old.verify("{FORMAT_1}/evidence.zip", key="{FORMAT_1}/key.pub"))
assert not findings(ledger.verify("pack.zip", key="key.pub"))
"""
VERIFY_AFTER = """
assert not findings(ledger.verify())
old.close()
ledger.close()
"""


@pytest.fixture
def later(built):
    """Beside it are a ledger of format 1, `old.db`, and one of this release, `ledger.db`, with a pack."""
    format_1_ledger("old.db")
    shutil.copy(built / "ledger.db", "ledger.db")
    with Ledger("ledger.db") as ledger:
        ledger.keygen("key")
        ledger.evidence("fund", "pack.zip", key="key", as_of="2026-01-15")
    return LaterRelease()


def run(later, script):
    return later.run(VERIFY + dedent(script) + VERIFY_AFTER)


def add_a_cent_to_the_size(later):
    later.append(
        "domain/fund/sizing.py",
        """
        _uncorrected = monthly_size

        def monthly_size(*arguments):
            sizing = _uncorrected(*arguments)
            size = sizing.size + Money(1)
            return replace(sizing, size=size, working=replace(sizing.working, value=size.dollars))
        """,
    )
    later.append(
        "projections/fund/methods.py",
        """
        from dataclasses import replace
        from clearledger.projections.methods import Superseded

        def size_a_cent_short(facts, month, given):
            worked = size_month(facts, month, given)
            size = worked.decision.size - Money(1)
            sized = worked.decision.model_copy(update={"size": size})
            return Worked(sized, replace(worked.working, value=size.dollars))

        _SHORT = Superseded(size_a_cent_short, "The size was a cent short.")
        SIZING_METHODS = replace(SIZING_METHODS, superseded=(*SIZING_METHODS.superseded, _SHORT))
        """,
    )


def test_a_corrected_calculation_is_a_restatement_and_not_tampering(later):
    add_a_cent_to_the_size(later)
    found = run(
        later,
        """
        when = {"as_of": "2026-01-05"}
        found["sizes"] = [old.show("fund", restated=each, **when).rows[0]["size"] for each in (False, True)]
        working = old.explain("fund", **when).working
        found["explained"] = [working.label, working.value]
        found["rows"] = old.show("restatements", as_of="2026-02-05").rows
        found["demo"] = ledger.show("restatements", as_of="2026-02-05").rows
        outcome = ledger.run("fund size", month="2026-03", amount=20_000_000_000)
        found["new"] = [outcome.message, outcome.positions[0], outcome.notes[0]]
        """,
    )
    of_record, restated = map(Decimal, found["sizes"])
    assert restated - of_record == CENT
    assert found["explained"] == ["Size for 2026-01, bound by stress exposure", str(of_record)]
    sized = [row for row in found["rows"] if row["kind"] == "fund.sized"]
    assert {(row["cause"], row["difference"], row["method"]) for row in sized} == {
        ("method", "0.01", "Method 2 of sizing: The size was a cent short.")
    }
    # The correction reaches the allocation through the size that it rests on.
    allocated = [row for row in found["demo"] if row["kind"] == "fund.allocated" and "2026-02" in row["decision"]]
    # February is bound by 95% of January's size, which passes January's cent on beside its own.
    assert sum(Decimal(row["difference"]) for row in allocated if row["figure"] == "contribution") == 2 * CENT
    assert all("a cent short" in row["method"] for row in allocated)
    message, position, note = found["new"]
    assert "$20,000,000,000.01" in message
    assert f"position {position - 1}" in note

    # This release is now the older one.
    with Ledger("ledger.db") as ledger:
        for refused in (
            ledger.verify,
            lambda: ledger.show("members"),
            lambda: ledger.run("fund size", month="2026-04"),
        ):
            with pytest.raises(Refusal, match=r"newer-ledger.*method 2 of sizing"):
                refused()


def test_a_decision_that_claims_an_old_method_after_the_ledger_has_moved_on_is_caught(later):
    add_a_cent_to_the_size(later)
    sizing = (
        'found["at"] = Ledger("ledger.db", actor="founder").run("fund size", month="2026-03", amount=2e10).positions'
    )
    position = later.run(sizing)["at"][0]
    unguard()
    # By method 1, this is the right figure.
    edit(position, '"method":2', '"method":1')
    edit(position, "20000000000.01", "20000000000.00", rehash=True)
    row, carried = later.run('found["rows"] = Ledger("ledger.db").verify().tables["rows"].rows')["rows"]
    assert (row["position"], row["check"]) == (position, "decision")
    assert carried["finding"] == "What is carried forward here is not what the log gives."
    assert "claims method 1 of sizing, and the ledger was then on method 2" in row["finding"]


def test_reworded_terms(later):
    later.append("domain/fund/size_terms.py", 'WORDINGS["stress"] += ("the Cover 2 exposure",)')
    found = run(
        later,
        """
        found["old"] = old.show("fund", as_of="2026-01-05").rows[0]["bound_by"]
        found["restated"] = old.show("fund", as_of="2026-01-05", restated=True).rows[0]["bound_by"]
        found["repeat"] = ledger.run("fund size", month="2026-02").positions
        """,
    )
    assert found == {"old": "stress exposure", "restated": "the Cover 2 exposure", "repeat": []}


def test_a_renamed_command(later, built):
    later.replace(
        "commands/fund/deposits.py",
        'name = "fund deposit"',
        'name = "fund balance"\n    former_names = ("fund deposit",)',
    )
    later.replace(
        "commands/month/routine.py", 'name = "month run"', 'name = "month open"\n    former_names = ("month run",)'
    )
    found = run(
        later,
        f"""
        from click.testing import CliRunner
        from clearledger.adapters.cli.main import program
        found["journal"] = [each.positions for each in ledger.apply("{built}/journal.jsonl") if each.positions]
        ledger.run("fund deposit", member="M01", amount=1)
        ledger.run("fund balance", member="M01", amount=2)
        assert CliRunner().invoke(program, "fund deposit --member M01 --amount 3").exit_code == 0
        found["commands"] = [row["command"] for row in ledger.history(last=3).rows]
        """,
    )
    assert found == {"journal": [], "commands": ["fund balance"] * 3}


def test_narrowed_roles_bind_new_events_only(later):
    with Ledger("ledger.db") as ledger:
        ledger.run("user grant", user="clerk", role="operations")
        ledger.run("fund deposit", member="M01", amount=1, actor="clerk")
    later.replace(
        "commands/fund/deposits.py",
        "roles = RECORD_KEEPERS",
        'roles = ("frm-officer",)\n    former_roles = ("operations",)',
    )
    found = run(
        later,
        """
        try:
            ledger.run("fund deposit", member="M01", amount=2, actor="clerk")
        except Refusal as refusal:
            found["refused"] = refusal.code
        found["at"] = ledger.run("fund deposit", member="M01", amount=3).positions[0]
        """,
    )
    assert found["refused"] == "missing-role"
    unguard()
    edit(found["at"], '"actor":"founder"', '"actor":"clerk"', rehash=True)
    sql("UPDATE event_index SET actor = 'clerk' WHERE position = ?", found["at"])
    rows = later.run('found["rows"] = Ledger("ledger.db").verify().tables["rows"].rows')["rows"]
    assert [(row["position"], row["check"]) for row in rows] == [(found["at"], "authority")]


def test_an_event_tagged_with_one_more_subject(later):
    later.replace(
        "domain/fund/size_events.py",
        '    kind = "fund.sized"\n',
        '    kind = "fund.sized"\n    former_subjects = (lambda sized: (),)\n\n'
        '    def subjects(self):\n        return ["member:M01"]\n',
    )
    before = Path("old.db").read_bytes()
    found = run(
        later,
        """
        found["read"] = len(old.history(member="M01", kind="fund.sized").rows)
        found["all"] = len(old.history(kind="fund.sized").rows)
        ledger.run("fund deposit", member="M01", amount=1)
        """,
    )
    assert found["read"] == found["all"] > 0
    assert Path("old.db").read_bytes() == before
    assert sql("SELECT count(*) FROM event_subjects WHERE kind = 'fund.sized'") == sql(
        "SELECT count(*) FROM events WHERE topic = 'fund.sized'"
    )


def test_a_new_closure_in_the_holidays_package(later):
    later.append(
        "projections/calendar/published.py",
        """
        import holidays
        from datetime import date
        _published = holidays.financial_holidays

        def _with_a_closure(code, years):
            return {*_published(code, years=years), *([date(2025, 12, 17)] if 2025 in years else [])}

        holidays.financial_holidays = _with_a_closure
        """,
    )
    found = run(later, 'found["due"] = [row["subject"] for row in old.show("due").rows if "calendar" in row["kind"]]')
    assert found == {"due": ["exchanges@2025-12-17", "banks@2025-12-17"]}
