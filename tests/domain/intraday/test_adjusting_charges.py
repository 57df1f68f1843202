"""Rule 601(i)(3): adjusting a charge, or the way in which it is worked out."""

from datetime import time

import pytest
from rule_inputs import JANUARY, SECOND, at, entries, entry, shipped, usd

from clearledger.domain.intraday.overrides import (
    ChargeRecommended,
    OverrideApproved,
    OverrideRejected,
    OverrideReviewed,
    ParametersRecommended,
    RiskCommitteeNotified,
    amended,
    charge_in_force,
    fold_overrides,
    in_approval_order,
)
from clearledger.domain.intraday.rules import IntradayRule


def new_charge(amount=100, ground=None, name="O1"):
    return ChargeRecommended(override=name, members=("A",), month=JANUARY, charges={"A1": usd(amount)}, ground=ground)


def new_parameters(**parameters):
    return ParametersRecommended(override="O1", members=(), month=JANUARY, parameters=parameters)


def approval(name="O1"):
    return OverrideApproved(override=name, members=(), since=at("14:00"))


def override(*events):
    return fold_overrides(entries(*events))["O1"]


REVIEW = OverrideReviewed(override="O1", members=())
REJECTION = OverrideRejected(override="O1", members=())
NOTICE = RiskCommitteeNotified(override="O1", members=())


@pytest.mark.parametrize(
    ("steps", "status"),
    [([], "recommended"), ([REVIEW], "escalated"), ([REJECTION], "rejected"), ([REVIEW, REJECTION], "rejected")],
)
def test_nothing_changes_before_approval(steps, status):
    chain = override(new_charge(), *steps)
    assert chain.status == status
    assert not chain.applies_at(at("2026-01-31"))


def test_an_approved_change_applies_from_its_instant():
    chain = override(new_charge(), REVIEW, approval())
    assert chain.status == "approved"
    assert not chain.applies_at(at("14:00") - SECOND)
    assert chain.applies_at(at("14:00"))
    assert [step.positions for step in chain.working().steps] == [(1,), (2,), (3,)]


def test_only_an_approved_change_of_method_awaits_a_notice_to_the_risk_committee():
    change = new_parameters(deviations="2")
    assert override(change, REVIEW, approval()).awaits_notice
    assert not override(change, REVIEW, approval(), NOTICE).awaits_notice
    assert not override(change, REVIEW).awaits_notice
    assert not override(new_charge(), REVIEW, approval()).awaits_notice


def test_changes_apply_in_the_order_of_approval_and_not_of_recommendation():
    recommendations = [new_charge(name=name) for name in ("O1", "O2", "O3")]
    overrides = fold_overrides(entries(*recommendations, approval("O3"), approval("O1")))
    assert [each.id for each in in_approval_order(overrides.values())] == ["O3", "O1"]


@pytest.mark.parametrize(("approved", "in_force"), [("99.99", "100.00"), ("100.00", "100.00"), ("100.01", "100.01")])
def test_without_a_ground_a_charge_never_goes_below_the_calculated_one(approved, in_force):
    assert charge_in_force(usd(100).cents, new_charge(approved), "A1") == usd(in_force).cents


@pytest.mark.parametrize(
    "ground", ["business-reduction", "account-termination", "position-transfer", "protective-measures"]
)
def test_each_of_the_four_grounds_allows_a_lower_charge(ground):
    assert charge_in_force(usd(100).cents, new_charge(0, ground), "A1") == 0


def test_a_later_change_of_parameters_replaces_only_those_that_it_names():
    rule = shipped(IntradayRule)
    changes = new_parameters(deviations="2", charge_window=["10:00", "11:00"]), new_parameters(deviations="4")
    assert amended(rule, changes) == rule.model_copy(update={"deviations": 4, "charge_window": (time(10), time(11))})


def test_the_working_gives_each_steps_reason_and_the_clause_for_that_kind_of_change():
    log = [entry(new_charge(), 1, reason="Its book has doubled"), entry(REVIEW, 2)]
    working = fold_overrides(log)["O1"].working()
    assert working.clause == "601(i)(3)"
    assert working.steps[0].label.endswith("by olivia at 2026-01-14 12:00: Its book has doubled")
    assert working.steps[1].label.endswith("by olivia at 2026-01-14 12:00")
    assert override(new_parameters(deviations="2")).working().clause == "601(i), Margin Policy"
