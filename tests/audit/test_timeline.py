from datetime import datetime, timedelta

import pytest
from house import billions, cli, well_typed
from stress import call_on, open_fund

from clearledger.projections.audit.timeline import has_timeline
from clearledger.projections.audit.views import all_views


def central(text):
    return text and datetime.fromisoformat(f"2026-{text}-06:00")


def life(house, view, key, *columns, **options):
    return [tuple(row[column] for column in columns) for row in well_typed(house.timeline(view, key, **options)).rows]


def test_the_fund_through_an_increase_a_correction_and_its_retraction(past):
    open_fund(past, "8")
    past.do("fund increase", amount=billions("1"), until="2026-01-20", reason="Volatility")
    past.at = "2026-02-02T08:00"
    past.do("fund size", month="2026-02", amount=billions("12"))
    past.at = "2026-02-05T08:00"
    (wrong,) = past.do("fund size", month="2026-02", amount=billions("21"), reason="Keyed wrongly").positions
    past.at = "2026-02-06T08:00"
    past.do("retract", position=wrong, reason="It was right before")
    expected = [
        ("8", "01-01T00:00", "01-16T08:00", "01-02T08:00", None, "entered", None),
        ("8", "01-21T00:00", "02-01T00:00", "01-02T08:00", None, "time passed", "Volatility"),
        ("9", "01-16T08:00", "01-21T00:00", "01-16T08:00", None, "entered", "Volatility"),
        ("12", "02-01T00:00", None, "02-02T08:00", "02-05T08:00", "entered", None),
        ("21", "02-01T00:00", None, "02-05T08:00", "02-06T08:00", "corrected", "Keyed wrongly"),
        ("12", "02-01T00:00", None, "02-06T08:00", None, "retracted", "It was right before"),
    ]
    found = life(past, "fund", "", "size", "valid_from", "valid_to", "known_from", "known_to", "how", "why")
    assert found == [(billions(size), *map(central, times), change, why) for size, *times, change, why in expected]
    assert life(past, "fund", "2026-02", "size", known_at="2026-02-05") == [(billions("12"),), (billions("21"),)]
    assert len(life(past, "fund", "", "size", to_month="2026-01")) == 3


def test_a_call_falls_overdue_with_no_event_and_each_step_names_its_person(past):
    open_fund(past)
    past.do("user grant", user="teller", role="operations")
    call = call_on(past, A="4.0", B="2.4")
    past.at = "2026-01-16T09:30"
    past.do("call pay", call=call, actor="teller")
    assert life(past, "calls", call, "status", "how", "actor") == [
        ("issued", "entered", "founder"),
        ("overdue", "time passed", "founder"),
        ("paid", "entered", "teller"),
    ]


@pytest.mark.parametrize("name", [name for name, view in all_views().items() if has_timeline(view)])
def test_the_value_that_a_view_shows_is_in_its_timeline(demo, name):
    view = all_views()[name]
    as_of = central("02-05T13:00")
    for row in demo.show(name, as_of=as_of).rows[-1:]:
        if view.key_columns[-1:] == ("time",) or name == "calendar":
            as_of = row.get("time") or datetime.fromisoformat(f"{row['date']}T12:00-06:00")
        values = well_typed(demo.timeline(name, view.key_of(row) if view.key else "")).rows
        held = [each for each in values if each["valid_from"] <= as_of < (each["valid_to"] or as_of + timedelta(1))]
        assert row in [{column: each[column] for column in view.columns} for each in held if not each["known_to"]]


def test_a_slip_is_refused(demo):
    assert "Did you mean" in cli("timeline contributions M033").output
    assert "Name a member" in cli("timeline contributions").output
    assert "no figures of record" in cli("timeline due x").output
