import json
from pathlib import Path

import pytest
from house import write_csv
from worked import three_members

SIZE = {"command": "fund size", "month": "2026-01", "amount": 10_000_000_000.01}
ALLOCATE = {"command": "fund allocate", "month": "2026-01"}


def journal(*lines, name="journal.jsonl"):
    Path(name).write_text("".join(f"{line if isinstance(line, str) else json.dumps(line)}\n" for line in lines))
    return name


def wrote(outcomes):
    return [bool(outcome.positions) for outcome in outcomes]


def test_a_journal_stops_at_its_first_refusal_and_resumes_there(house):
    name = journal(
        SIZE,
        SIZE | {"amount": 2 * 10**10, "reason": "Larger"},
        ALLOCATE,
        SIZE | {"month": "2026-02", "amount": 3 * 10**10},
    )
    with pytest.raises(Exception, match=r"journal\.jsonl, line 3"):
        house.apply(name)
    assert house.show("fund").rows[0]["month"] == "2026-01"
    three_members(house)
    assert wrote(house.apply(name)) == [False, False, True, True]
    assert wrote(house.apply(name)) == [False] * 4


def test_a_line_that_had_nothing_to_do_is_not_done_on_a_second_run(house):
    house.do("user grant", user="risk", role="operations")
    role = {"user": "risk", "role": "auditor"}
    name = journal({"command": "user revoke", **role}, {"command": "user grant", **role})
    assert wrote(house.apply(name)) == [False, True]
    assert wrote(house.apply(name)) == [False, False]


def test_the_same_words_in_another_journal_are_another_command(house):
    role = {"user": "risk", "role": "auditor"}
    grant, revoke = {"command": "user grant", **role}, {"command": "user revoke", **role}
    house.apply(journal(grant))
    assert wrote(house.apply(journal(revoke, grant))) == [True, True]


def test_dated_lines_are_not_repeated_when_an_earlier_line_is_removed(past):
    lines = [SIZE | {"amount": n, "reason": "Again", "at": f"2026-01-0{n}T08:00"} for n in (2, 5, 6)]
    past.apply(journal(*lines[:2]))
    assert wrote(past.apply(journal(*lines[1:]))) == [False, True]


def test_a_file_is_found_beside_the_journal_and_imported_again_when_it_changes(house):
    Path("in").mkdir()
    name = journal({"command": "import", "file": "m.csv"}, name="in/journal.jsonl")
    for member in "AB":
        write_csv([{"member": member, "name": member, "admitted": "2020-01-02"}], "in/m.csv")
        assert wrote(house.apply(name)) == [True]


def test_a_dry_run_lets_each_line_see_the_last_and_keeps_nothing(house):
    three_members(house)
    before = house.position
    outcomes = house.apply(journal(SIZE, ALLOCATE), dry_run=True)
    assert "$10,000,000,000.01 allocated" in outcomes[1].message
    assert house.position == before


@pytest.mark.parametrize(
    ("line", "code", "problem"),
    [
        ('{"command": "fund size",', "bad-journal", "not JSON"),
        ("[1]", "bad-journal", "not an object"),
        ("{}", "bad-journal", "names no command"),
        ('{"command": "fund size", "month": "2026-02", "month": "2026-03"}', "bad-journal", "twice"),
        ({"command": "fund sise"}, "bad-value", "Did you mean fund size?"),
        (SIZE | {"amont": 1}, "bad-value", "Did you mean amount?"),
        (SIZE | {"month": "2026-13"}, "bad-value", "month: '2026-13' is not a month"),
        ({"command": "import", "file": "absent.csv"}, "bad-file", "absent.csv"),
    ],
)
def test_a_bad_line_is_refused_by_number_after_the_lines_before_it_have_run(house, line, code, problem):
    name = journal(SIZE, "", line)
    with pytest.raises(Exception, match="line 3"):
        house.apply(name)
    assert len(house.show("fund").rows) == 1
    with house.refuses(code, problem):
        house.apply(name)


@pytest.mark.parametrize("dated", [False, True])
def test_mending_a_file_that_was_already_imported_repeats_no_decision(past, dated):
    members = [{"member": name, "name": name, "admitted": "2020-01-02"} for name in "AB"]
    write_csv(members[:1], "m.csv")
    write_csv([{"date": "2026-01-05", "member": "B", "margin": 1}], "d.csv")
    lines = [
        {"command": "import", "file": "m.csv"},
        *(SIZE | {"amount": amount, "reason": "Again"} for amount in (10, 12)),
        {"command": "import", "file": "d.csv"},
    ]
    name = journal(*(line | ({"at": f"2026-01-06T0{n}:00"} if dated else {}) for n, line in enumerate(lines)))
    with pytest.raises(Exception, match="line 4"):
        past.apply(name)
    write_csv(members, "m.csv")
    assert wrote(past.apply(name)) == [True, False, False, True]
    Path("m.csv").unlink()
    assert wrote(past.apply(name)) == [False] * 4


def test_a_journal_with_another_name_is_another_journal(house):
    line = SIZE | {"reason": "Again"}
    house.apply(journal(line, name="monday.jsonl"))
    house.do("fund size", month="2026-01", amount=5, reason="Smaller")
    assert wrote(house.apply(journal(line, name="tuesday.jsonl"))) == [True]
