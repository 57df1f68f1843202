"""Repairs give the same figures in each store."""

from five_members import (
    call_g1,
    call_row,
    due,
    exposure,
    january,
    nothing_is_out_of_date,
    on,
    open_month,
    position_of,
    redecide,
    resize,
    retract,
    size,
)
from house import billions


def test_a_slip_is_retracted_followed_through_and_put_back(past):
    call = call_g1(on(january(past, through="2026-01"), "01-15T10:00"), "01-14", "6.5")
    retract(past, position_of(past, "call.issued"))
    assert call_row(past, call["id"])["status"] == "void"

    (slip,) = exposure(on(past, "01-30T07:00"), "01-29", "40").positions
    resize(past, "01-29")
    open_month(on(past, "02-02T08:00"), "02")
    before = past.position
    assert retract(past, slip, dry_run=True).rows
    (retraction,) = retract(past, slip).positions
    assert due(past, "out-of-date")
    assert redecide(past, dry_run=True).rows
    assert size(past) == billions("47.5")

    redecide(past)
    assert size(past) == billions("10")
    assert size(past, known_at=before) == billions("47.5")
    assert nothing_is_out_of_date(past)

    retract(past, retraction)
    redecide(past)
    assert size(past) == billions("47.5")
    assert past.verify().passed
