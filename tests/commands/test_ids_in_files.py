"""Ids in files: second spellings, placeholders and totals."""

from pathlib import Path

import pytest

from clearledger.adapters.files import delimited, spool
from clearledger.domain.values.columns import Columns

DAY = "2026-01-15"


def stress(*rows, day=DAY):
    return [{"date": day, "scenario": s, "purpose": "sizing", "group": g, "exposure": e} for s, g, e in rows]


def split(name):
    return {"action": name, "underlying": "XYZ", "type": "split", "ex_date": DAY, "new_shares": 2, "old_shares": 1}


def grouped(**groups):
    return [{"member": m, "name": m, "admitted": "2015-01-02", "group": group} for m, group in groups.items()]


def test_two_spellings_of_a_scenario_stop_the_file_until_they_are_called_distinct(house):
    house.members("A", "B")
    rows = stress(("Crash", "A", 100), ("crash", "B", 100))
    with house.refuses("bad-file", "row 3, column scenario: 'crash' looks like 'Crash' in row 2", "--distinct crash"):
        house.load(rows)
    assert "2 new" in house.load(rows, distinct="crash").message
    house.load(stress(("rally", "A", 1), day="2026-01-16"))
    assert "2 new" in house.load(stress(("Crash", "A", 1), ("crash", "A", 2), day="2026-01-20")).message
    with house.refuses("bad-file", "'CRASH' looks like 'Crash' on record"):
        house.load(stress(("CRASH", "A", 1), day="2026-01-21"))


def test_a_retracted_scenario_is_no_longer_on_record(house):
    house.members("A")
    house.load(stress(("crsh 1", "A", 1), ("rally", "A", 1)))
    house.load(stress(("crsh 1", "A", 1)), retract="Misspelt")
    assert "1 new" in house.load(stress(("Crsh-1", "A", 1))).message


def test_the_usual_scenarios_are_checked_against_the_last_day_alone(house, monkeypatch):
    house.members("A")
    house.load([row for day in range(12, 17) for row in stress(("crash", "A", 1), day=f"2026-01-{day}")])
    read = []
    monkeypatch.setattr(Columns, "distinct_texts", lambda self, name: read.append(name) or set(self.texts(name)))
    house.load(stress(("crash", "A", 1), day="2026-01-20"))
    assert read == ["scenario"]


def test_members_that_have_lost_their_zeros_are_not_new(house):
    house.members("00005", "00141")
    with house.refuses("bad-file", "2 problems", "row 2, column member: '5' looks like '00005' on record", "5,141"):
        house.members("5", "141")
    with house.refuses("unknown-member", "Did you mean 00005? The two differ only in"):
        house.daily([DAY], **{"5.0": {"margin": 1}})


def test_accounts_and_actions_are_checked_too(house):
    house.members("A")
    house.accounts("A", "A-1-2", "A-12")
    with house.refuses("bad-file", "looks like 'A-12' on record", "\\u0410"):
        house.accounts("A", "\u0410-12")
    with house.refuses("bad-file", "no-break space"):
        house.accounts("A", "A\u00a012")
    house.load([split("xyz-split")])
    with house.refuses("bad-file", "'XYZ split' looks like 'xyz-split' on record", "--distinct 'XYZ split'"):
        house.load([split("XYZ split")])


def test_groups_are_compared_with_one_another_and_with_members_that_have_none(house):
    with house.refuses("bad-file", "row 3, column group: 'CEDAR GROUP' looks like 'Cedar Group' in row 2"):
        house.load(grouped(A="Cedar Group", B="CEDAR GROUP"))
    with house.refuses("bad-file", "'Cedar' looks like 'CEDAR' in row 2"):
        house.load(grouped(CEDAR="", B="Cedar"))
    assert "2 new" in house.load(grouped(CEDAR="Cedar", B="Cedar")).message


def test_a_placeholder_means_no_group(house):
    outcome = house.load(grouped(A="N/A", B="-", C="NULL", D="(blank)", E="NA", F="G"))
    assert house.column("members", "member", "group") == {"A": "A", "B": "B", "C": "C", "D": "D", "E": "E", "F": "G"}
    assert "'NA' is read as no group" in outcome.notes[0]


def test_a_word_that_could_be_a_placeholder_is_an_id_once_it_is_on_record(house):
    house.load(grouped(A="NA"), distinct="NA")
    house.load(grouped(B="NA"))
    assert house.column("members", "member", "group") == {"A": "NA", "B": "NA"}


def test_a_placeholder_is_refused_where_an_id_is_needed_but_can_be_retracted(house):
    with house.refuses("bad-file", "row 3, column member: 'N/A' stands for no value", "--distinct"):
        house.members("A", "N/A")
    rows = grouped(NULL="")
    house.load(rows, distinct="NULL")
    assert "retracted" in house.load(rows, retract="Not a member").message


def test_a_placeholder_empties_any_optional_word_or_date(house):
    house.load([split("one") | {"security": "N/A", "ordinary": "-", "method": "NULL", "announced": "n/a"}])
    assert "already held" in house.load([split("one") | {"security": "", "announced": ""}]).message


@pytest.mark.parametrize("large", [False, True])
def test_totals_are_passed_over_in_any_id_column(house, monkeypatch, large):
    if large:
        monkeypatch.setattr(delimited, "BULK_BYTES", 0)
    house.members("A", "Total SA")
    real = stress(("crash", "A", 1), ("Total Return Swap shock", "Total SA", 2), ("Total crash", "A", 3))
    totals = stress(("Total", "All", 6), ("crash", "Subtotal", 1), ("crash Total", "A", 1), ("crash", "Total A", 1))
    outcome = house.load(totals[:1] + real + totals[1:])
    assert "3 rows of stress (3 new)" in outcome.message
    assert "passed over as totals: rows 2 and 7" in outcome.notes[0]
    assert "passed over as totals: rows 6 and 8" in outcome.notes[1]
    assert "3 already held" in house.load(real).message


def test_a_subtotal_may_leave_cells_empty(house):
    house.members("A")
    rows = stress(("crash", "A", 1), ("crash Total", "", 1)) + stress(("crash", "A", 1), day="Total")
    outcome = house.load(rows)
    assert "1 row of stress" in outcome.message
    assert "passed over as totals: rows 3 and 4" in outcome.notes[0]


def test_a_member_or_scenario_that_is_really_called_total_is_read(house):
    house.members("TOTAL")
    assert "1 new" in house.daily([DAY], TOTAL={"margin": 1}).message
    assert "1 new" in house.load(stress(("Total", "TOTAL", 1)), distinct="Total").message


def test_totals_are_left_out_of_each_part_of_a_long_file(house, monkeypatch):
    monkeypatch.setattr(spool, "SHEET_ROWS", 2)
    house.members("A")
    house.accounts("A", "A-F")
    lines = [f"2026-01-{day}T12:10,{name},{day}" for day in (14, 15, 16) for name in ("Total", "A-F")]
    Path("s.csv").write_text("\n".join(["time,account,risk_increase", *lines]))
    outcome = house.do("import", file="s.csv")
    assert "3 rows of snapshots (3 new)" in outcome.message
    assert len(outcome.notes) == 1
    assert "rows 2, 4 and 6" in outcome.notes[0]


def test_a_new_scenario_that_may_sum_up_the_others_gets_a_note_and_totals_are_not_in_a_dry_runs_sum(house):
    house.members("A")
    row = {"date": "2026-01-05", "purpose": "sizing", "group": "A"}
    rows = [row | {"scenario": name, "exposure": size} for name, size in (("crash", 1), ("Max", 2), ("Total", 4))]
    outcome = house.load(rows, dry_run=True)
    assert "'Max' is read as a new scenario" in " ".join(outcome.notes)
    assert outcome.preview["totals"] == {"exposure": 3}
