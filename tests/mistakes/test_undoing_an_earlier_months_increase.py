"""An increase of January's fund is repaired later. Each month is sized at $10bn."""

from five_members import (
    contributions,
    exposure,
    january,
    measures,
    on,
    open_month,
    redecide,
    resize,
    retract,
    run_test,
    shown,
)
from house import billions, trading_days


def falsely_raised(house):
    """Gives the position of the increase."""
    exposure(on(house, "01-15T07:00"), "01-14", "40")
    return resize(house, "01-14").positions[0]


def test_a_later_test_loses_the_deficits_that_a_false_increase_gave(past):
    deposits = contributions(january(past))
    past.load([{"date": "2026-01-02", "member": member, "deposit": amount} for member, amount in deposits.items()])
    raised = falsely_raised(past)
    exposure(on(past, "01-21T07:00"), "01-20", "6.5")
    run_test(past, "01-20")
    open_month(on(past, "02-02T08:00"), "02")

    retract(on(past, "02-03T08:00"), raised)
    # With no deficit, $6.5bn and $2bn pass 75% of $10bn by $1bn.
    assert [row["amount"] for row in shown(past, "breaches", restated=True)] == [billions("1")]
    redecide(past)
    assert [row["amount"] for row in shown(past, "breaches", status="open")] == [billions("1")]


def test_an_earlier_day_is_restated_on_a_test_that_was_decided_again_after_it(past):
    falsely_raised(january(past))
    open_month(on(past, "02-02T08:00"), "02")
    exposure(on(past, "02-10T08:00"), "01-14", "4", correct="A nought too many")
    redecide(past)

    exposure(past, "01-14", "7.6", correct="That was another day's")
    # $9.6bn raises January's fund to $11bn, and February's floor is 95% of that.
    (fund,) = shown(past, "fund", as_of="2026-02-03", restated=True)
    assert fund["size"] == billions("10.45")


def test_a_later_test_is_restated_on_corrected_shares(past):
    deposits = contributions(january(past))
    past.load([{"date": "2026-01-02", "member": member, "deposit": amount} for member, amount in deposits.items()])
    raised = falsely_raised(past)
    exposure(on(past, "01-21T07:00"), "01-20", "6.5")
    run_test(past, "01-20")

    retract(on(past, "01-22T08:00"), raised)
    days = trading_days("2025-10", "2025-12")
    rows = [{"date": day, "member": name, **measures(part)} for day in days for name, part in (("A", 20), ("B", 30))]
    past.load(rows, correct="The two were swapped")
    # B's share rises by 10% of $9,997.5m, which it has not deposited. That lowers the threshold by 75% of it.
    breach = billions("1") + 749_812_500
    assert [row["amount"] for row in shown(past, "breaches", restated=True)] == [breach]
    redecide(past)
    assert [row["amount"] for row in shown(past, "breaches", status="open")] == [breach]
