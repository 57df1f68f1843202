import json
from pathlib import Path
from zipfile import ZipFile

import office
import pytest
from house import cli, trading_days
from intraday import approved, charged
from openpyxl import load_workbook
from tampering import rezip, sql
from worked import QUARTER

from clearledger import Ledger, Refusal


def elsewhere(file, **options):
    return Ledger("nowhere.db").verify(file, **{"key": "key.pub", **options})


def test_a_pack_of_each_kind_of_decision_is_checked_with_no_ledger(demo):
    decisions = sql("SELECT max(id) FROM events WHERE instr(state, CAST('\"basis\":' AS BLOB)) GROUP BY topic")
    assert len(decisions) >= 12
    for (position,) in decisions:
        demo.evidence(position, "pack.zip", key="key", checkpoint="kept", account="M05-M")
        result = elsewhere("pack.zip", checkpoint="kept")
        assert (result.passed, result.about["position"]) == (True, position), result


@pytest.mark.parametrize(
    "change",
    [
        {"working.txt": lambda data: data.replace(b"M03", b"M04")},
        {"reperformance.xlsx": lambda data: data + b" "},
        {"events.jsonl": lambda data: data.replace(b"frm.officer", b"someone")},
        {"events.jsonl": lambda data: b"".join(data.splitlines(keepends=True)[1:])},
        {"manifest": lambda data: data.replace(b"position ", b"position 1")},
        {"checkpoint": lambda data: data.replace(b"\n1", b"\n2", 1)},
        {"rules.json": lambda _: None},
        {"extra.txt": lambda _: b"Approved"},
    ],
    ids=lambda change: next(iter(change)),
)
def test_an_edited_pack_is_not_verified(demo, change):
    demo.evidence("contributions", "pack.zip", key="key", as_of="2026-01-15")
    rezip("pack.zip", **change)
    assert cli("verify pack.zip --key key.pub --ledger nowhere.db").exit_code == 1
    assert not elsewhere("pack.zip").passed


def test_a_pack_without_one_of_its_inputs_no_longer_gives_its_decision(demo):
    demo.evidence("contributions", "pack.zip", key="key", as_of="2026-01-15")
    rezip(
        "pack.zip",
        **{"events.jsonl": lambda data: b"".join(x for x in data.splitlines(True) if b"daily/2025-12-17" not in x)},
    )
    assert {row["check"] for row in elsewhere("pack.zip").tables["rows"].rows} == {"pack", "decision"}


def test_a_pack_needs_the_right_key(demo):
    demo.evidence("fund", "pack.zip", key="key")
    demo.keygen("other")
    assert not elsewhere("pack.zip", key="other.pub").passed
    with pytest.raises(Refusal, match="bad-key"):
        elsewhere("pack.zip", key=None)


def test_proofs_of_an_event_and_of_growth_are_checked_with_no_ledger(demo):
    Path("earlier").write_text(demo.checkpoint("key", known_at="2026-01-15"), encoding="utf-8")
    for proof, forge in (
        (demo.prove("kept", position=42), lambda each: each["event"].update(position=43)),
        (demo.prove("kept", since="earlier"), lambda each: each["proof"].reverse()),
    ):
        Path("proof.json").write_text(json.dumps(proof))
        assert elsewhere("proof.json").passed
        forge(proof)
        Path("proof.json").write_text(json.dumps(proof))
        assert not elsewhere("proof.json").passed


def recalculated(house, decision, **options):
    """The first sheet's rows, as LibreOffice works them out."""
    house.evidence(decision, "pack.zip", key="key", **options)
    with ZipFile("pack.zip") as pack:
        pack.extract("reperformance.xlsx")
    return office.recalculated("reperformance.xlsx")[0]


class TestInLibreOffice:
    def test_the_formulas_give_the_demos_contributions_and_charges(self, demo):
        rows = recalculated(demo, "contributions", as_of="2026-01-15")
        assert {row["member"]: f"{row['contribution']:.2f}" for row in rows} == {
            row["member"]: str(row["contribution"]) for row in demo.show("contributions", as_of="2026-01-15").rows
        }
        rows = recalculated(demo, "charges", as_of="2026-02-02")
        assert [(row["account"], f"{row['charge']:.2f}", f"{row['threshold']:.2f}") for row in rows] == [
            (row["account"], str(row["charge"]), str(row["threshold"]))
            for row in demo.show("charges", as_of="2026-02-02").rows
        ]

    def test_the_formulas_cover_derived_measures_set_contributions_and_holds(self, past):
        past.keygen("key")
        past.members("=A", "B", "C", "D")
        loss = {"stress_loss": 900, "margin": 200, "volume": 7, "stock_loan_volume": 350, "otc_volume": 50}
        past.daily(QUARTER, **{"=A": loss, "B": loss | {"stress_loss": 100}, "C": loss | {"volume": 11}})
        past.do("fund set-contribution", member="D", amount=2_000_000, month="2026-01", reason="New")
        past.do("fund adjust", member="B", amount=1000, month="2026-01", reason="Transfer")
        past.do("fund hold", month="2026-02", reason="Volatile")
        for month in ("2026-01", "2026-02"):
            past.do("fund size", month=month, amount="1000000000.01")
            past.do("fund allocate", month=month)
            assert [row["difference"] for row in recalculated(past, past.position)] == [0] * 4

    def test_the_formulas_cover_corrections_and_changed_parameters(self, past):
        charged(past).keygen("key")
        past.do(
            "intraday correct",
            account="X",
            time=f"{trading_days('2026-01')[0]}T11:30",
            value=5,
            ground="other",
            reason="r",
        )
        past.do("intraday charge", month="2026-02", reason="Corrected")
        approved(past, "override recommend-parameters", deviations=2)
        rows = recalculated(past, "charges")
        assert [(row["charge"], row["deviations"], row["threshold difference"]) for row in rows] == [
            (0, 2, 0),
            (5_000_000.25, 2, 0),
        ]


def test_the_workbook_stores_formulas_and_no_results(demo):
    demo.evidence("contributions", "pack.zip", key="key", as_of="2026-01-15")
    with ZipFile("pack.zip") as pack:
        pack.extract("reperformance.xlsx")
    written, stored = (
        load_workbook("reperformance.xlsx", data_only=only)["contributions"]["J2"].value for only in (False, True)
    )
    assert (written, stored) == ("=G2+H2+I2", None)
