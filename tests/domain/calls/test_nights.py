"""Which night an extended-hours breach belongs to, and from when its call needs approval."""

from datetime import time

import pytest
from rule_inputs import DECIDED, at, day, shipped, usd

from clearledger.domain.calls.conditions import morning_of, why_approval_is_needed
from clearledger.domain.calls.events import BreachRecorded, Party
from clearledger.domain.calls.rules import CallsRule

CLOSE = time(15, 15)


@pytest.mark.parametrize(
    ("found", "morning"),
    [("03:00", "2026-01-14"), ("15:15", "2026-01-14"), ("15:15:01", "2026-01-15"), ("23:59", "2026-01-15")],
)
def test_a_breach_after_the_close_belongs_to_the_coming_night(found, morning):
    assert morning_of(at(found), CLOSE) == day(morning)


@pytest.mark.parametrize(
    ("found", "called", "needs_approval"),
    [
        ("22:00", "22:05", False),
        ("22:00", "2026-01-15 08:59:59", False),
        ("22:00", "2026-01-15 09:00", True),
        ("03:00", "08:59:59", False),
        ("03:00", "22:00", True),
        ("10:00", "10:05", True),
        ("15:15", "2026-01-15 06:00", True),
    ],
)
def test_a_call_needs_approval_from_the_deadline_that_ends_its_night(found, called, needs_approval):
    party = Party(account="A1", members=("A",))
    breach = BreachRecorded(
        **DECIDED, breach="E1", party=party, breach_kind="extended-hours", time=at(found), amount=usd("1m")
    )
    why = why_approval_is_needed(breach, at(called), shipped(CallsRule), CLOSE)
    assert (why is not None) == needs_approval
