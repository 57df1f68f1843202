"""A decision that is added inside one subject gets all that the generic code offers, with no other file edited."""

import shutil
from pathlib import Path

from house import ROOT
from releases import LaterRelease

SCRIPT = """
with Ledger("ledger.db", actor="founder") as ledger:
    liquidity = {"effective": "2026-01-01", "cash_requirement": 3000}
    ledger.run("fund liquidity", facilities=3000, **liquidity)
    (position,) = ledger.run("fund notify-floor", date="2026-01-15").positions
    found["explained"] = ledger.explain("floor").working.value
    found["history"] = ledger.history(decisions=True, last=1).rows[0]["what"]
    found["event"] = [row["after"] for row in ledger.event(position).tables["rows"].rows]
    study = ledger.replay("proposal.toml", from_month="2026-01", to_month="2026-01")
    found["replayed"] = [[row["baseline"], row["proposed"]] for row in study.tables["decisions"].rows]
    ledger.run("fund liquidity", facilities=4000, reason="Keyed wrongly", **liquidity)
    found["restated"] = [[row["of_record"], row["restated"]] for row in ledger.show("restatements").rows]
    found["verified"] = [ledger.verify().passed, ledger.verify().about["decisions"]]
    ledger.keygen("key")
    ledger.evidence("floor", "pack.zip", key="key")
found["packed"] = Ledger("nowhere.db").verify("pack.zip", key="key.pub").passed
"""


def test_it_is_explained_verified_restated_packed_and_replayed(newly_opened):
    shutil.copy(newly_opened[None], "ledger.db")
    Path("proposal.toml").write_text('[sizing]\nliquidity_multiple = "1.5"\n')
    later = LaterRelease()
    for layer in ("domain", "projections", "commands"):
        shutil.copy(ROOT / f"tests/support/added_decision/{layer}.py", later.source / layer / "fund/floor_notice.py")
    later.append(
        "projections/fund/subject.py",
        """
        from dataclasses import replace
        from clearledger.projections.fund.floor_notice import FLOOR, FLOOR_NOTICE
        SUBJECT = replace(SUBJECT, decisions=(*SUBJECT.decisions, FLOOR_NOTICE), views=(*SUBJECT.views, FLOOR))
        """,
    )
    later.append(
        "commands/fund/subject.py",
        """
        from dataclasses import replace
        from clearledger.commands.fund.floor_notice import NotifyFloor
        COMMANDS = replace(COMMANDS, commands=(*COMMANDS.commands, NotifyFloor))
        """,
    )
    # 110% of 3,000 plus 3,000; with 150%; and with facilities of 4,000.
    assert later.run(SCRIPT) == {
        "explained": "6300.00",
        "history": "A floor of $6,300.00 notified for 2026-01-15",
        "event": ["2026-01-15", "6300.00"],
        "replayed": [["6300.00", "7500.00"]],
        "restated": [["6300.00", "7400.00"]],
        "verified": [True, 1],
        "packed": True,
    }
