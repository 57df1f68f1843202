"""A command is run while the clock is wrong. The true day is Tuesday 2026-12-01, and it is noon in Chicago."""

from datetime import UTC, datetime, timedelta

import pytest
from house import NOW, House, billions, cli, trading_days
from serving import Site
from stress import call_on, size
from tampering import edit, unguard
from worked import three_members

WRONG = "2036-03-04T18:00:00Z"
NOON = datetime(2026, 12, 1, 18, tzinfo=UTC)
HOUR = timedelta(hours=1)
DAY = timedelta(days=1)


def grant(house, user="ann", role="auditor", **options):
    return house.run("user grant", user=user, role=role, **options)


def freeze(house, clock):
    """Leaves the ledger in 2036, and the clock an hour after noon."""
    clock.move_to(WRONG)
    house.run("clock confirm", date="2036-03-04")
    clock.move_to(NOON + HOUR)


def reset(house, **options):
    return house.run("clock reset", reason="The clock was wrong", **options)


def due(house, kind):
    return [row for row in house.show("due").rows if row["kind"] == kind]


def known(house, position):
    return house.history(after=position - 1, limit=1).rows[0]["known"]


def with_an_account(house):
    house.members("M")
    house.accounts("M", "X")


def discretionary_call(house, **options):
    house.run("call discretionary", account="X", paragraph="4", amount="2000000", reason="Capital fell", **options)
    return house.show("calls").rows[-1]["id"]


def december_fund(house):
    three_members(house, trading_days("2026-09", "2026-11"))
    house.run("fund size", month="2026-12", amount=billions("7.8"))
    house.run("fund allocate", month="2026-12")


def test_a_write_after_a_jump_of_years_is_refused(house, clock):
    clock.move_to(WRONG)
    with house.refuses("clock-jump", "2036-03-04 12:00", "2026-12-01 12:00", "clock confirm --date"):
        grant(house)
    assert house.show("users").rows
    assert "clock confirm" in grant(house, dry_run=True).notes[0]
    clock.move_to(NOW)
    assert grant(house).notes == ()


def test_the_true_date_does_not_confirm_a_wrong_clock(house, clock):
    clock.move_to(WRONG)
    with house.refuses("bad-time", "2026-12-01", "2036-03-04"):
        house.run("clock confirm", date="2026-12-01")


def test_a_ledger_left_for_years_goes_on_once_the_date_is_confirmed(house, clock):
    clock.move_to("2029-03-01T18:00:00Z")
    assert house.run("clock confirm", date="2029-03-01").positions
    assert not house.run("clock confirm", date="2029-03-01").positions
    assert grant(house).notes == ()


@pytest.mark.parametrize(("days", "notes"), [(31, 0), (45, 0), (46, 1), (729, 1)])
def test_a_smaller_jump_gives_a_note_and_a_month_gives_none(house, clock, days, notes):
    clock.tick(days * DAY)
    assert len(grant(house).notes) == notes


def test_backfill_is_not_troubled(past, clock):
    assert grant(past, at="2018-02-01T09:00").notes == ()
    assert grant(past, "bob", at="2025-02-01T09:00").notes == ()
    assert grant(past, "cy").notes == ("This entry has no `at`, so it ends backfill for good.",)


def test_one_write_by_a_slow_clock_does_not_look_like_a_jump(house, clock):
    clock.move_to("2001-01-01T00:00:00Z")
    grant(house)
    clock.move_to(NOW)
    assert grant(house, "bob").notes == ()


def test_a_slow_clock_cannot_reset_a_sound_ledger(house, clock):
    clock.tick(20 * DAY)
    grant(house)
    for slow in (NOON + DAY, NOON - 900 * DAY):
        clock.move_to(slow)
        with house.refuses("bad-time", "--date"):
            reset(house)
        with house.refuses("bad-time", "2026-12-21"):
            reset(house, date="2026-12-21")


def test_a_little_skew_is_no_cause_for_a_warning_or_a_reset(house, clock):
    clock.move_to(NOON - timedelta(minutes=4))
    assert grant(house).notes == house.show("users").notes == ()
    assert not reset(house).positions


def test_everything_warns_while_the_ledger_is_ahead(house, clock):
    freeze(house, clock)
    for result in (grant(house), house.show("users"), house.explain("users", "ann"), house.history(), house.report()):
        assert "clearledger clock reset" in result.notes[-1]
    for words in ("show users", "explain users ann", "user grant --user bob --role auditor"):
        assert "clearledger clock reset" in cli(words).output
    assert [row["next"] for row in due(house, "clock-ahead")] == ["clock reset --reason ..."]
    reset(house)
    assert house.show("users").notes == grant(house, "cy").notes == ()
    assert due(house, "clock-ahead") == []


def test_the_server_warns_and_goes_by_the_real_clock(house, clock):
    old, _ = house.token("founder")
    freeze(house, clock)
    with Site() as site:
        assert "clock reset" in site.client(old).get("/views/users").text
        assert "clock reset" in site.client(old).get("/explain/users", params={"key": "founder"}).text
        assert "clock reset" in site.browser(old).get("/console/history").text
        assert [row["status"] for row in house.show("tokens").rows] == ["valid"]
        house.run("user revoke-token", user="founder")
        assert site.client(old).get("/views/users").status_code == 401
        new, _ = house.token("founder", days=1)
        assert site.client(new).get("/views/users").status_code == 200
        clock.tick(DAY)
        assert site.client(new).get("/views/users").status_code == 401


def test_a_token_issued_by_the_wrong_clock_lasts_its_own_days_after_a_reset(house, clock):
    freeze(house, clock)
    clock.move_to(WRONG)
    house.token("founder", days=10)
    clock.move_to(NOON + HOUR)
    reset(house)
    assert house.show("tokens").rows[0]["expires"] == NOON + HOUR + 10 * DAY


def test_entries_count_from_when_they_were_really_recorded(house, clock):
    freeze(house, clock)
    confirmed = house.position
    (first,) = grant(house).positions
    clock.tick(HOUR)
    (second,) = grant(house, "bob").positions
    clock.tick(HOUR)
    assert [row["position"] for row in reset(house, dry_run=True).rows] == [confirmed, first, second]
    assert house.position == second
    reset(house)
    assert not reset(house).positions
    clock.tick(HOUR)
    (third,) = grant(house, "cy").positions
    assert [known(house, each) - NOON for each in (confirmed, first, second, third)] == [HOUR, HOUR, 2 * HOUR, 4 * HOUR]
    assert {row["user"] for row in house.show("users").rows} == {"founder", "ann", "bob", "cy"}
    assert {row["user"] for row in house.show("users", as_of=NOON + HOUR).rows} == {"founder", "ann"}
    assert "counts as known at 2026-12-01 13:00" in house.event(first).notes[0]


def test_only_an_administrator_resets_and_nobody_retracts_it(house, clock):
    freeze(house, clock)
    grant(house)
    with house.refuses("missing-role"):
        reset(house, actor="ann")
    (position,) = reset(house).positions
    with house.refuses("not-retractable"):
        house.run("retract", position=str(position), reason="No")


def test_a_call_is_due_an_hour_after_the_reset_and_its_payment_counts(house, clock):
    with_an_account(house)
    freeze(house, clock)
    call = discretionary_call(house)
    clock.tick(2 * HOUR)
    house.run("call pay", call=call, amount="500000")
    ahead = house.show("calls")
    assert ahead.rows[0]["due"].year == 2036
    clock.tick(HOUR)
    reset(house)
    (task,) = due(house, "unpaid-call")
    assert (task["due"], task["amount"]) == (NOON + 5 * HOUR, 1_500_000)
    assert house.explain("calls", call).working
    assert house.show("calls", known_at=ahead.position, as_of=ahead.as_of).rows == ahead.rows
    house.run("call pay", call=call)
    assert house.show("calls").rows[0]["status"] == "paid"
    assert not house.run("call release", date="2026-12-01").positions
    clock.tick(DAY)
    assert house.run("call release", date="2026-12-02").positions
    assert due(house, "misdated") == due(house, "out-of-date") == []


def test_a_later_loss_that_day_only_tops_up_the_call(house, clock):
    with_an_account(house)
    freeze(house, clock)

    def call_for(loss):
        found = house.run("call revaluation", account="X", loss=loss, risk_charges="100000000")
        return house.run("call issue", breach=found.rows[-1]["id"]).rows[0]["part"]

    first = call_for("60000000")
    reset(house)
    assert (first, call_for("70000000")) == (60_000_000, 10_000_000)


def test_a_release_made_too_soon_stands_until_it_is_retracted(house, clock):
    with_an_account(house)
    discretionary_call(house)
    freeze(house, clock)
    (position,) = house.run("call release", date="2036-03-04").positions
    assert f"retract --position {position}" in reset(house).notes[0]
    assert house.show("calls").rows[0]["status"] == "released"
    assert [row["subject"] for row in due(house, "misdated")] == [str(position)]
    house.run("retract", position=str(position), reason="Too soon")
    assert due(house, "misdated") == []


def test_dates_that_were_typed_for_2036_are_listed_with_their_mending(house, clock):
    with_an_account(house)
    house.members("N")
    freeze(house, clock)
    call = discretionary_call(house, release="2036-03-10")
    (position,) = house.members("P", admitted="2036-03-04").positions
    assert len(reset(house).notes) == 2
    assert {row["next"] for row in due(house, "misdated")} == {
        f"call cancel --call {call} --reason ...",
        f"retract --position {position} --reason ...",
    }
    house.run("call cancel", call=call, reason="Wrong date")
    house.run("retract", position=str(position), reason="Wrong date")
    assert due(house, "misdated") == []


def test_the_funds_entries_count_today(house, clock):
    december_fund(house)
    freeze(house, clock)
    house.run("fund deposit", member="A", amount="123")
    call = call_on(house, "2026-11-30", A="6")
    house.run("fund increase", amount=billions("1"), until="2036-03-31", reason="Volatility")
    clock.tick(HOUR)
    reset(house)
    assert size(house) == sum(house.contributions().values()) == billions("8.8")
    assert size(house, as_of=NOON) == billions("7.8")
    assert house.column("deposits", "member", "deposit")["A"] == 123
    assert house.column("calls", "id", "due")[call] == NOON + 3 * HOUR
    assert [row["next"] for row in due(house, "misdated")] == ["fund end-increase --increase T1 --reason ..."]
    assert due(house, "out-of-date") == []
    house.run("fund end-increase", increase="T1", reason="Wrong date")
    assert size(house) == sum(house.contributions().values()) == billions("7.8")
    assert due(house, "misdated") == []


def test_a_decision_that_the_false_date_changed_is_out_of_date(house, clock):
    """By 2036 the temporary increase had ended, so the test saw a fund of 7.8 and not of 9.8."""
    december_fund(house)
    house.run("fund increase", amount=billions("2"), until="2026-12-31", reason="Volatility")
    freeze(house, clock)
    rows = [{"date": "2026-11-30", "scenario": "crash", "purpose": "sufficiency", "group": "A", "exposure": 7 * 10**9}]
    house.load(rows)
    assert house.run("fund test", date="2026-11-30").rows
    assert "out of date" in reset(house).notes[-1]
    house.run("redecide", reason="The clock was wrong")
    assert due(house, "out-of-date") == due(house, "open-breach") == []


def test_an_approval_counts_from_its_true_time(house, clock):
    with_an_account(house)
    house.snapshots(*((f"{day}T11:30", "X", 1_000_000) for day in trading_days("2026-11")))
    house.run("intraday charge", month="2026-12")
    grant(house, "reviewer", "model-risk")
    grant(house, "chief", "ceo-office")
    freeze(house, clock)
    house.run("override recommend", account="X", month="2026-12", factor="3", reason="Growing")
    house.run("override review", override="O1", actor="reviewer")
    house.run("override approve", override="O1", actor="chief")
    reset(house)
    assert house.column("charges", "account", "charge") == {"X": 3_000_000}
    assert house.column("charges", "account", "charge", as_of=NOON) == {"X": 1_000_000}


def test_proofs_packs_and_archives_hold_before_and_after(house, clock):
    december_fund(house)
    house.keygen("key")
    freeze(house, clock)
    call_on(house, "2026-11-30", A="6")
    ahead = house.position
    assert house.verify().tables["rows"].rows == []
    for words in (f"evidence {ahead} --key key --output before.zip", "checkpoint --key key --output before.note"):
        assert cli(words).exit_code == 0
    reset(house)
    # This call tops up the first, so its pack must read that one as redated.
    call_on(house, "2026-11-27", A="7")
    for words in (
        f"evidence {ahead} --key key --output again.zip",
        f"evidence {house.position} --key key --output after.zip",
        f"prove --position {ahead} --checkpoint before.note --output proof.json",
        *(f"verify {name} --key key.pub" for name in ("before.zip", "again.zip", "after.zip", "proof.json")),
        "verify --checkpoint before.note --key key.pub",
        "export backup.zip",
        "restore backup.zip --ledger restored.db",
        "verify --ledger restored.db",
        "rebuild",
    ):
        result = cli(words)
        assert result.exit_code == 0, (words, result.output)


def test_a_ledger_can_be_frozen_and_reset_twice(house, clock):
    with_an_account(house)
    freeze(house, clock)
    discretionary_call(house)
    reset(house)
    freeze(house, clock)
    clock.tick(HOUR)
    grant(house)
    reset(house)
    assert house.show("calls").rows[0]["due"] == NOON + 2 * HOUR
    assert house.show("users", known_at="2040-01-01").position == house.position
    assert max(row["known"] for row in house.history().rows) == NOON + 2 * HOUR


def test_verify_finds_a_reset_that_was_altered(clock):
    with House() as house:
        with_an_account(house)
        freeze(house, clock)
        discretionary_call(house)
        (position,) = reset(house).positions
    unguard()
    edit(position, '"release_on":"2026-12-02"', '"amount":"1.00"', rehash=True)
    with House(new=False) as house:
        assert [row["position"] for row in house.verify().tables["rows"].rows] == [position]
