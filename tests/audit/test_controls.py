import json
import shutil
from datetime import datetime
from decimal import Decimal
from pathlib import Path

import pytest
from house import NOW, House, billions, cli, trading_days, walk
from openpyxl import load_workbook
from quarter import Quarter
from stress import breaches_of, call_on, open_fund, sufficiency

from clearledger import Refusal
from clearledger.projections.separation import Taken, person_behind_two

PERIOD = {"from_month": "2026-01", "to_month": "2026-03"}
DAYS = len(trading_days("2026-01", "2026-03"))


@pytest.fixture(scope="module")
def with_lapses(frozen, tmp_path_factory):
    folder = tmp_path_factory.mktemp("quarter")
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(folder)
        quarter = Quarter(frozen, lapses=True)
        quarter.worked().close()
    frozen.move_to(NOW)
    return folder / "ledger.db", quarter.planted


@pytest.fixture
def lapsed(with_lapses):
    shutil.copy(with_lapses[0], "ledger.db")
    with House(new=False) as house:
        yield house


def exceptions(house, control, **question):
    return house.show("exceptions", control=control, **question).rows


def counts(house, control, **question):
    (row,) = house.show("controls", control=control, **question).rows
    return row["population"], row["exceptions"]


class TestAQuarter:
    def test_a_clean_one_has_no_exception_though_things_were_done_at_their_deadlines(self, clock):
        with Quarter(clock, lapses=False).worked() as house:
            assert house.show("exceptions", **PERIOD).rows == []
            populations = house.column("controls", "control", "population", **PERIOD)
            commands = {row["command_id"] for row in house.history(since="2026-01-01").rows}
            assert house.verify().passed
        assert populations == {
            "breach-decided": 2,
            "call-paid": 1,
            "day-reviewed": DAYS,
            "decisions-current": 0,
            "deficit-met": 1,
            "duties-separated": 2,
            "month-on-time": 9,
            "reviews-held": 1,
            "rule-approved": 1,
            "stress-tested": DAYS,
            "unusual-entry": len(commands),
        }
        assert cli("controls --from 2026-01 --to 2026-03 --fail-on-exception").exit_code == 0

    def test_exactly_the_planted_lapses_are_reported(self, lapsed, with_lapses):
        found = [(row["control"], row["subject"]) for row in lapsed.show("exceptions", **PERIOD).rows]
        assert found == sorted(with_lapses[1])
        counted = lapsed.column("controls", "control", "exceptions", **PERIOD)
        assert counted == dict.fromkeys(counted, 1) | {"unusual-entry": 2}

    def test_a_lapse_that_was_put_right_says_how_late_it_was_and_what_was_owed(self, lapsed):
        late = lapsed.column("exceptions", "control", "minutes_late", **PERIOD)
        assert (late["call-paid"], late["breach-decided"], late["deficit-met"]) == (20, 1, 24 * 60)
        (call,) = exceptions(lapsed, "call-paid", **PERIOD)
        # The call is the increase of $30m less the charge of $1m, and $9m of it came in time.
        assert call["amount"] == Decimal(20_000_000)
        assert "20 minutes late" in call["detail"]
        required = lapsed.contributions(as_of="2026-02-09")["C"]
        assert exceptions(lapsed, "deficit-met", **PERIOD)[0]["amount"] == required - billions("4")

    def test_each_exception_is_explained_down_to_its_events_by_either_key(self, lapsed):
        for row in lapsed.show("exceptions", **PERIOD).rows:
            working = lapsed.explain("exceptions", "{control}@{subject}@{month}".format(**row)).working
            assert row["position"] in {position for step in walk(working) for position in step.positions}
        assert "20 minutes late" in lapsed.explain("exceptions", "C-I-20260113-1210-A1").working.label

    def test_the_months_add_up_to_the_quarter(self, lapsed):
        months = [lapsed.show("exceptions", from_month=f"2026-0{n}", to_month=f"2026-0{n}").rows for n in (1, 2, 3)]
        apart = sorted((row["control"], row["subject"], row["month"]) for rows in months for row in rows)
        whole = lapsed.show("exceptions", **PERIOD).rows
        assert apart == [(row["control"], row["subject"], row["month"]) for row in whole]

    @pytest.mark.parametrize("time", ["as_of", "known_at"])
    def test_nothing_is_an_exception_until_its_deadline_has_passed(self, lapsed, time):
        (row,) = lapsed.show("controls", control="call-paid", **{time: "2026-01-13T13:15"}).rows
        assert (row["population"], row["exceptions"], row["result"]) == (1, 0, "not yet due")
        (row,) = exceptions(lapsed, "call-paid", **{time: "2026-01-13T13:20"})
        assert (row["minutes_late"], row["put_right"]) == (5, None)

    def test_the_report_opens_on_its_finding_and_fails_only_if_asked_to(self, lapsed):
        command = "controls --from 2026-01 --to 2026-03"
        assert cli(f"{command} --output report.html").exit_code == 0
        assert cli(f"{command} --output report.xlsx --fail-on-exception").exit_code == 1
        page = Path("report.html").read_text()
        assert page.index("found 12 exceptions") < page.index("20 minutes late") < page.index("whose root")
        assert {"Finding", "call-paid", "unusual-entry", "Method"} <= set(load_workbook("report.xlsx").sheetnames)
        assert len(json.loads(cli(f"{command} --format json").stdout)["exceptions"]) == 12

    def test_a_decision_that_is_dealt_with_late_is_still_an_exception(self, lapsed):
        lapsed.do("redecide", reason="At last")
        (row,) = exceptions(lapsed, "decisions-current", **PERIOD)
        assert row["time"] == datetime.fromisoformat("2026-03-17T23:59:59.999999-05:00")
        assert row["put_right"] == datetime.fromisoformat(NOW)

    def test_an_approval_can_be_recorded_later_and_must_precede_the_rule(self, lapsed):
        adopt = {"proposal": "R1", "reason": "The order has come", "actor": "committee"}
        lapsed.do("rules adopt", approved="2026-02-19", **adopt)
        assert "approved on 2026-02-19" in exceptions(lapsed, "rule-approved", **PERIOD)[0]["detail"]
        lapsed.do("rules adopt", approved="2026-02-17", **adopt)
        assert counts(lapsed, "rule-approved", **PERIOD) == (1, 0)
        (row,) = lapsed.show("proposals").rows
        assert (row["filing"], str(row["approved"])) == ("SR-2026-001", "2026-02-17")
        with lapsed.refuses("bad-time"):
            lapsed.do("rules adopt", approved="2027-01-01", **adopt)
        assert lapsed.verify().passed

    def test_an_entry_on_a_day_off_or_by_someone_who_seldom_makes_it_is_unusual(self, lapsed, clock):
        clock.move_to("2026-04-01T15:00:00Z")
        sufficiency(lapsed, "2026-04-01", A="1")
        rare = lapsed.do("fund test", date="2026-04-01", actor="officer").positions[0]
        clock.move_to("2026-04-04T15:00:00Z")
        saturday = lapsed.do("fund deposit", member="A", amount=billions("7")).positions[0]
        found = {row["position"]: row["detail"] for row in exceptions(lapsed, "unusual-entry", from_month="2026-04")}
        assert found.keys() == {rare, saturday}
        assert f"rare for officer, who made 1 of {DAYS + 1}" in found[rare]
        assert "day off" in found[saturday]

    def test_the_yearly_review_falls_due_a_year_after_the_first_charges(self, lapsed, clock):
        clock.move_to("2027-01-05T15:00:00Z")
        lapsed.do("intraday annual-review", reason="Held")
        (row,) = exceptions(lapsed, "reviews-held", from_month="2027-01")
        assert (row["subject"], str(row["time"].date())) == ("601(i)", "2027-01-02")


def test_a_control_with_no_population_is_not_a_pass(house):
    answer = house.show("controls")
    assert {(row["population"], row["result"]) for row in answer.rows} == {(0, "nothing to test")}
    assert "not a pass" in answer.notes[-1]
    assert house.show("controls", known_at="2020-01-01").notes[-1].startswith("The ledger had not been opened")


@pytest.mark.parametrize(
    ("question", "words"),
    [({"control": "calls-paid"}, "Did you mean call-paid"), ({"from_month": "2026-03", "to_month": "2026-01"}, "Swap")],
)
def test_a_slip_in_the_question_is_refused(house, question, words):
    with pytest.raises(Refusal, match=words):
        house.show("exceptions", **question)


class TestCalls:
    @pytest.fixture(autouse=True)
    def _fund(self, past):
        open_fund(past)

    def test_a_void_call_is_left_out_and_a_payment_that_was_retracted_does_not_count(self, past):
        call = call_on(past, A="4.0", B="2.4")
        (payment,) = past.do("call pay", call=call).positions
        past.at = "2026-01-20T09:00"
        assert counts(past, "call-paid") == (1, 0)
        past.do("retract", position=payment, reason="It bounced")
        assert counts(past, "call-paid") == (1, 1)
        past.do("retract", position=payment - 1, reason="Wrong")
        assert counts(past, "call-paid") == (0, 0)
        assert counts(past, "breach-decided") == (1, 1)
        past.do("call issue", breach=call.removeprefix("C-"), reason="Again")
        assert counts(past, "breach-decided") == (1, 0)

    def test_a_call_that_was_retracted_after_the_deadline_still_decided_a_breach_that_another_now_covers(self, past):
        call_on(past, A="3.9", B="2.4")
        first = past.position
        past.at = "2026-01-20T09:00"
        past.do("retract", position=first, reason="The next day's is larger")
        call_on(past, "2026-01-16", A="4.0", B="2.4")
        assert counts(past, "breach-decided") == (2, 0)

    def test_a_breach_that_standing_calls_cover_needs_no_decision(self, past):
        call_on(past, A="4.0", B="2.4")
        past.at = "2026-01-20T09:00"
        breaches_of(past, "2026-01-16", A="3.9", B="2.4")
        assert counts(past, "breach-decided") == (1, 0)

    def test_one_that_was_left_open_until_a_later_call_covered_it_is_an_exception(self, past):
        first = breaches_of(past, A="3.9", B="2.4")["A"]["id"]
        past.at = "2026-01-20T09:00"
        call_on(past, "2026-01-16", A="4.0", B="2.4")
        (row,) = exceptions(past, "breach-decided")
        assert (row["subject"], row["put_right"]) == (first, datetime.fromisoformat("2026-01-20T09:00-06:00"))


class TestDecisionsThatFallOutOfDate:
    @pytest.fixture
    def allocated(self, past):
        open_fund(past)
        past.at = "2026-01-05T10:00"
        self.correct(past, 700)
        return past.history(kind="fund.allocated").rows[0]["position"]

    def correct(self, house, shortfall):
        house.load([{"date": "2025-12-01", "member": "A", "shortfall": shortfall}], correct="Keyed wrongly")

    @pytest.mark.parametrize(("time", "late"), [("05T10:00", 0), ("12T23:59", 0), ("13T00:00", 1)])
    @pytest.mark.parametrize("command", ["redecide", "uphold"])
    def test_they_have_five_trading_days(self, past, allocated, command, time, late):
        past.at = f"2026-01-{time}"
        past.do(command, reason="Considered", **({"position": allocated} if command == "uphold" else {}))
        assert counts(past, "decisions-current") == (1, late)

    def test_one_that_is_put_right_by_correcting_the_fact_back_was_late_all_the_same(self, past, allocated):
        past.at = "2026-03-04T11:00"
        self.correct(past, 600)
        past.at = "2026-03-20T11:00"
        past.do("fund deposit", member="A", amount=1)
        (row,) = exceptions(past, "decisions-current", from_month="2026-01", to_month="2026-01")
        assert row["put_right"] == datetime.fromisoformat("2026-03-04T11:00-06:00")


def test_a_role_that_someone_gave_themselves_is_reported(house):
    house.do("user grant", user="deputy", role="administrator")
    house.do("user grant", user="deputy", role="ceo-office", actor="deputy")
    assert [row["subject"] for row in exceptions(house, "duties-separated")] == ["deputy"]


def test_two_names_that_look_the_same_are_one_person():
    double = "f\N{CYRILLIC SMALL LETTER O}under"
    assert "looks the same" in person_behind_two([Taken("one", "founder", None), Taken("two", double, None)])
    assert person_behind_two([Taken("one", "founder", "a"), Taken("two", "fonder", "b")]) is None
