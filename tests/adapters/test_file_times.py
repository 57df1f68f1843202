"""A file's time zone is honoured or stops it, and dates that could mean two things are refused."""

from datetime import UTC, date, datetime, timedelta
from decimal import Decimal
from pathlib import Path
from random import Random
from zoneinfo import ZoneInfo

import polars as pl
import pytest
from reading import read_file, read_text, refusal_of

from clearledger.adapters.files import delimited
from clearledger.domain.values.zones import parse_zone

HEADER = "time,account,risk_increase\n"
ROW = "2025-10-01 17:10,A,5\n"


def central(text, **options):
    return [f"{time.astimezone(ZoneInfo('America/Chicago')):%H:%M}" for time in read_text(text, **options)["time"]]


def snapshots(*times):
    return HEADER + "".join(f"{time},A,5\n" for time in times)


def daily(*days):
    return "date,member,margin\n" + "".join(f"{day},M01,5\n" for day in days)


@pytest.mark.parametrize("bulk", [1, 10**6])
@pytest.mark.parametrize(
    ("text", "place", "zone", "expected"),
    [
        (f"All times UTC\n{HEADER}{ROW}", "row 1", "UTC", "12:10"),
        (f"Times are Eastern\n{HEADER}{ROW}", "row 1", "America/New_York", "16:10"),
        (f"All times EST\n{HEADER}{ROW}", "row 1", "America/New_York", "16:10"),
        (f"Time zone,Asia/Kolkata\n{HEADER}{ROW}", "row 1", "Asia/Kolkata", "06:40"),
        (f"{HEADER}{ROW}* London time\n", "row 3", "Europe/London", "11:10"),
        (f"Time (UTC),account,risk_increase\n{ROW}", "the header in row 1", "UTC", "12:10"),
        (f"time_et,account,risk_increase\n{ROW}", "the header in row 1", "America/New_York", "16:10"),
        (f"{HEADER}(GMT+1),,$\n{ROW}", "row 2", "UTC+01:00", "11:10"),
        ("time,account,risk_increase,tz\n2025-10-01 17:10,A,5,UTC\n", "row 2, column 'tz'", "UTC", "12:10"),
    ],
)
def test_a_zone_stops_until_it_is_given(monkeypatch, bulk, text, place, zone, expected):
    monkeypatch.setattr(delimited, "BULK_BYTES", bulk)
    refusal = refusal_of(read_text, text)
    assert f"{place} says" in refusal
    assert f"--zone {zone}." in refusal
    assert central(text, zone=zone) == [expected]
    assert "but --zone says" in refusal_of(read_text, text, zone="PT")
    assert central(text, zone="America/Chicago") == ["17:10"]


def test_central_time_and_chance_words_need_no_option():
    titles = "All times Central|Times in CT|CST|Eastern Bank|Jones et al|Est. margin|Run at 06:00 UTC. All times CT"
    for title in titles.split("|"):
        assert central(f"{title}\n{HEADER}{ROW}") == ["17:10"], title
    assert central("Time (CT),account,risk_increase,zone\n2025-10-01 17:10,A,5,North\n") == ["17:10"]
    assert central("All times UTC\n" + snapshots("2025-10-01T17:10Z")) == ["12:10"]
    assert central(f"Central Clearing. Run at 06:00 CT\n{HEADER}{ROW}", zone="UTC") == ["12:10"]


def test_a_zone_is_found_in_a_header_that_is_mapped_or_split():
    mapped = {"column": (("time", "snap_ts_utc"),)}
    assert "--zone UTC" in refusal_of(read_text, f"snap_ts_utc,account,risk_increase\n{ROW}", **mapped)
    split = "date,Time (UTC),account,risk_increase\n2025-10-01,17:10,A,5\n"
    assert "--zone UTC" in refusal_of(read_text, split)
    assert central(split, zone="UTC") == ["12:10"]


def test_a_column_of_several_zones_or_an_unknown_one_stops():
    text = "time,account,risk_increase,timezone\n2025-10-01 17:10,A,5,UTC\n2025-10-01 17:10,B,5,{}\n"
    assert "more than one time zone" in refusal_of(read_text, text.format("CT"), zone="UTC")
    assert "row 3, column 'timezone' says 'Mars'" in refusal_of(read_text, text.format("Mars"), zone="UTC")


def test_a_times_own_zone_comes_before_the_option():
    times = ["2025-10-01 12:10 CT", "2025-10-01 13:30 ET", "2025-12-01 13:10 EST", "2025-10-02T17:10:00.1234567Z"]
    text = snapshots(*times, "2025-10-01 18:10 Europe/London", "2025-10-03 10:10")
    assert central(text, zone="PT") == ["12:10", "12:30", "12:10", "12:10", "12:10", "12:10"]


def test_standard_time_in_summer_keeps_its_offset_with_a_note():
    assert central(snapshots("2025-10-01 12:10 CST")) == ["13:10"]
    assert "CST is not in force on 2025-10-01" in read_text(snapshots("2025-10-01 12:10 CST"))["notes"]
    assert "EST is not in force" in read_text(snapshots("2025-10-01 12:10"), zone="EST")["notes"]
    assert read_text(snapshots("2025-12-01 12:10 CST", "2025-10-01 12:10 CDT"))["notes"] == ""


def test_repeated_and_missing_hours_are_those_of_the_zone():
    repeated = snapshots("2025-10-26 01:30")
    assert "twice in Europe/London: add its offset, +01:00 or +00:00" in refusal_of(
        read_text, repeated, zone="Europe/London"
    )
    assert central(repeated, zone="Europe/London", repeated_hour="second") == ["20:30"]
    assert "never happened in Europe/London" in refusal_of(
        read_text, snapshots("2025-03-30 01:30"), zone="Europe/London"
    )
    assert central(snapshots("2025-11-02 01:30", "2025-03-09 02:30"), zone="UTC") == ["20:30", "20:30"]


@pytest.mark.parametrize("zone", ["America/New_York", "Europe/London", "Asia/Kathmandu", "Australia/Lord_Howe"])
def test_an_instant_written_on_any_clock_is_read_back(zone):
    random = Random(zone)
    start = datetime(2020, 1, 1, tzinfo=UTC)
    instants = [start + timedelta(minutes=random.randrange(3_000_000)) for _ in range(300)]
    clocks = [instant.astimezone(ZoneInfo(zone)) for instant in instants]
    for fold, which in enumerate(["first", "second"]):
        chosen = [each for each in clocks if each.replace(fold=fold).utcoffset() == each.utcoffset()]
        text = snapshots(*(f"{each:%Y-%m-%d %H:%M}" for each in chosen))
        assert read_text(text, zone=zone, repeated_hour=which)["time"] == [each.astimezone(UTC) for each in chosen]


@pytest.mark.parametrize("zone", ["Mars/Olympus", "America", "IST", "localtime", "+25:00", "x" * 500, ""])
def test_what_is_not_a_zone_is_refused(zone):
    with pytest.raises(ValueError, match="not a time zone"):
        parse_zone(zone)


def test_the_options_reach_the_ledger_and_a_bad_zone_is_refused_at_once(house):
    Path("feed.csv").write_text("$m\nmember,name,admitted,net_capital\nM01,Alder,2020-01-02T00:00Z,1.234567895\n")
    with house.refuses("bad-value", "not a time zone"):
        house.do("import", file="feed.csv", zone="Mars")
    house.do("import", file="feed.csv", scale="millions", round=True, zone="utc")
    assert house.show("members").rows[0]["net_capital"] == Decimal("1234567.90")


def test_midnight_in_any_zone_is_that_date():
    days = ["2025-10-01T00:00:00Z", "2025-10-01 00:00:00+00:00", "2025-10-01 00:00:00.000 UTC", "2025-10-01 00:00-05"]
    assert set(read_text(daily(*days), zone="Asia/Tokyo")["date"]) == {date(2025, 10, 1)}
    assert "not a date" in refusal_of(read_text, daily("2025-10-01T05:00:00Z"))
    pl.DataFrame({"date": [datetime(2025, 10, 1, tzinfo=UTC)], "member": "M01", "margin": 5}).write_parquet("d.parquet")
    assert read_file("d.parquet")["date"] == [date(2025, 10, 1)]


def test_a_far_end_date_means_none_but_a_slip_is_refused():
    members = "member,name,admitted,withdrawn\nN1,Alder,{},{}\n"
    for end in ("9999-12-31", "12/31/9999", "31-Dec-9999", "99991231", "9999-12-31 23:59:59", "2958465", "2999-12-31"):
        assert read_text(members.format("2015-01-02", end))["withdrawn"] == [None]
    assert read_text("account,member,type,opened,closed\nA,N1,firm,2015-01-02,9999-12-31\n")["closed"] == [None]
    assert read_text(members.format("2015-01-02", "2099-12-31"))["withdrawn"] == [date(2099, 12, 31)]
    assert "column withdrawn" in refusal_of(read_text, members.format("2015-01-02", "2205-10-01"))
    assert "column admitted" in refusal_of(read_text, members.format("9999-12-31", ""))


@pytest.mark.parametrize("days", [["25/10/01"], ["25.10.30", "25.10.31"], ["24/12/30"], ["98/10/01"], ["25-10-01"]])
def test_a_year_that_may_come_first_stops(days):
    refusal = refusal_of(read_text, daily(*days))
    assert "row 2, column date" in refusal
    assert "--dates year-first" in refusal


def test_the_order_of_a_short_date_is_settled_by_the_option_or_by_the_other_dates():
    assert read_text(daily("25/10/01"), dates="year-first")["date"] == [date(2025, 10, 1)]
    assert read_text(daily("25/10/01"), dates="day-first")["date"] == [date(2001, 10, 25)]
    assert read_text(daily("10/25/01"))["date"] == [date(2001, 10, 25)]
    assert read_text(daily("25/10/01", "26/10/2001"))["date"][0] == date(2001, 10, 25)
    month = read_text(daily(*(f"{day:02}/10/25" for day in range(1, 32))))
    assert month["date"] == [date(2025, 10, day) for day in range(1, 32)]
    assert "--dates year-first" in month["notes"]
