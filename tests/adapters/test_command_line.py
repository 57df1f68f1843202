import csv
import io
import json
from pathlib import Path

import pytest
from house import cli
from openpyxl import load_workbook
from worked import allocated_january

from clearledger.adapters.cli.main import WORDS
from clearledger.adapters.cli.run import ProgressLine
from clearledger.commands.catalogue import all_commands
from clearledger.projections.audit.views import all_views

AWKWARD = '=HYPERLINK("x") \x1b[2J \'); DROP TABLE events; --'


def test_json_states_its_moment_and_gives_money_as_strings(house):
    allocated_january(house)
    assert json.loads(cli("show contributions --as-of 2026-01-15 --member A --format json").stdout) == {
        "as_of": "2026-01-15T23:59:59.999999-06:00",
        "known_at": "2026-12-01T12:00:00-06:00",
        "position": house.position,
        "restated": False,
        "rows": [
            {"member": "A", "month": "2026-01", "share": "0.465", "contribution": "4649802500.00"}
            | {"adjustment": None, "note": None}
        ],
    }


def test_a_table_lines_up_its_figures_and_adds_them(house):
    allocated_january(house)
    assert cli("show contributions").stdout.splitlines()[2:] == [
        "Member  Month    Share       Contribution",
        "------  -------  -----  -----------------",
        "A       2026-01  0.465   4,649,802,500.00",
        "B       2026-01  0.3     3,000,050,000.00",
        "C       2026-01  0.235   2,350,147,500.00",
        "Total                   10,000,000,000.00",
    ]


@pytest.mark.parametrize("view", [name for name, view in all_views().items() if not view.required])
@pytest.mark.parametrize("known_at", [0, 1])
def test_a_view_with_nothing_to_show_is_empty_and_not_an_error(house, view, known_at):
    result = cli(f"show {view} --known-at {known_at} --restated --format json")
    assert (result.exit_code, json.loads(result.stdout)["rows"]) == (0, [])


@pytest.mark.parametrize(
    ("words", "status", "message"),
    [
        ("fund allocate --month 2026-01", 1, "Refused (out-of-order)"),
        ("--actor nobody fund size --month 2026-01 --amount 1", 1, "nobody holds no role"),
        ("fund size --month 2026-01 --amount 1 --actor nobody", 1, "nobody holds no role"),
        ("--ledger absent.db show fund", 1, "clearledger init"),
        ("show fund --known-at 20260115", 1, "There is no position"),
        ("show fund --member A", 1, "no filter member"),
        ("explain contributions A", 1, "Refused (not-found)"),
        ("show fund --output ledger.db", 1, "it is a database"),
        ("fund size --month 2026-01 --amount 1 --output absent/x.csv", 1, "cannot-write"),
        ("fund size --month 2026-01 --amount 1 --output ledger.db/x", 1, "cannot-write"),
        ("import '~$daily.xlsx'", 1, "bad-file"),
        ("fund allocate", 2, "--month"),
        ("fund allocate --month January", 2, "such as 2026-01"),
        ("show funds", 2, "funds"),
    ],
)
def test_refusals_and_wrong_usage_have_their_own_status_and_write_nothing(house, words, status, message):
    before, result = house.position, cli(words)
    assert (result.exit_code, result.stdout, house.position) == (status, "", before)
    assert message in result.stderr


def test_a_dry_run_says_so_and_records_nothing(house):
    assert "Dry run: 1 event would be recorded" in cli("fund size --month 2026-01 --amount 5 --dry-run").stdout
    assert house.show("fund").rows == []


def test_users_text_stays_text_in_every_format(house):
    house.members("007", name=AWKWARD, net_capital="-5.25")
    assert json.loads(cli("show members --format json").stdout)["rows"][0]["name"] == AWKWARD
    assert "\\x1b[2J" in cli("show members").stdout
    (row,) = csv.DictReader(io.StringIO(cli("show members --format csv").stdout))
    assert (row["name"][:3], row["net_capital"]) == ("'=H", "-5.25")
    cli("show members --output members.xlsx")
    cells = load_workbook("members.xlsx")["rows"][2]
    assert [(cells[n].value, cells[n].data_type) for n in (0, 5)] == [("007", "s"), (-5.25, "n")]
    assert (cells[1].value[:10], cells[1].data_type) == ("=HYPERLINK", "s")


def test_an_output_file_takes_its_format_from_its_name(house):
    allocated_january(house)
    cli("explain contributions A --output working.json")
    assert json.loads(Path("working.json").read_text())["working"]["value"] == "4649802500.00"


@pytest.mark.parametrize("words", [*all_commands(), "init", "apply", "show", "explain", "history", "demo"])
def test_every_command_has_help_with_an_example(words):
    assert words.split()[0] in WORDS
    assert f"clearledger {words}" in cli(f"{words} --help").stdout.partition("For example:")[2]


def test_the_version_is_shown():
    assert cli("--version").stdout.startswith("clearledger 0.")


def test_progress_appears_only_once_work_has_taken_a_while(clock, capsys):
    progress = ProgressLine()
    progress("Recording days", 1, 21)
    clock.tick(2)
    progress("Recording days", 9, 21)
    assert capsys.readouterr() == ("", "Recording days: 9 of 21\n")


def test_a_restated_answer_says_so_in_every_format(house):
    allocated_january(house)
    for words in ("show contributions", "explain contributions A"):
        for flag, restated in (("", False), ("--restated", True)):
            assert json.loads(cli(f"{words} {flag} --format json").stdout)["restated"] is restated
            assert ("restated" in cli(f"{words} {flag}").stdout.splitlines()[0]) is restated
    cli("show contributions --restated --output out.xlsx")
    assert ("restated", "yes") in list(load_workbook("out.xlsx")["about"].values)


@pytest.mark.parametrize(
    ("words", "advice"),
    [
        ("show calls --status overdu", "Did you mean overdue?"),
        ("show contributions --month 2026-01", "--as-of"),
        ("show peaks --date 2026-01-05", "month"),
        ("fund size --month 2026-01 --amount 5 --output fund.xls", ".xlsx"),
        ("verify ledger.db", "--ledger"),
        ("verify kept --key key.pub", "--checkpoint"),
        ("import positions.csv", "convert"),
    ],
)
def test_a_likely_slip_is_refused_with_what_was_probably_meant(house, words, advice):
    house.keygen("key")
    house.checkpoint("key", output="kept")
    cli("template positions --output positions.csv")
    before, result = house.position, cli(words)
    assert (result.exit_code, house.position) == (1, before)
    assert advice in result.stderr


def test_dates_that_may_be_mistyped_are_recorded_with_a_note(house):
    house.members("A")
    assert "more than a month away" in house.do("fund size", month="2062-01", amount=5).notes[0]
    assert not house.do("fund size", month="2027-01", amount=5).notes
    assert "in the future" in house.daily(["2026-12-02"], A={"margin": 1}).notes[0]
    assert not house.daily(["2026-12-01"], A={"margin": 1}).notes


def test_python_saves_whatever_it_was_given(house):
    allocated_january(house)
    results = house.show("contributions"), house.explain("contributions", "A"), house.report(views="contributions")
    for result in (*results, house.do("fund allocate", month="2026-01")):
        house.save(result, "out.csv")
        assert "4649802500.00" in Path("out.csv").read_text()
