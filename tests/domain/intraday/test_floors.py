"""Rule 601(i)(3): which rules put a floor under the charge of a member whose parameters were changed."""

from datetime import time

from rule_inputs import JANUARY, shipped

from clearledger.domain.intraday.overrides import ParametersRecommended, floor_rules
from clearledger.domain.intraday.rules import IntradayRule

MORNING = ["09:00", "10:00"]
AFTERNOON = ["14:00", "15:00"]
GROUND = "business-reduction"


def change(members=("A",), ground=None, **parameters):
    return ParametersRecommended(override="O1", members=members, month=JANUARY, parameters=parameters, ground=ground)


def floors(*changes):
    """The start of each floor's charge window, and its look-back in days."""
    rules = floor_rules(shipped(IntradayRule), changes).values()
    return [(rule.charge_window[0], rule.lookback_days) for rule in rules]


def test_a_change_with_no_ground_has_the_general_rule_as_its_floor():
    assert floors(change(charge_window=MORNING)) == [(time(11), 0)]


def test_a_change_for_all_members_is_part_of_the_general_rule():
    assert floors(change(members=(), charge_window=MORNING)) == []
    assert floors(change(lookback_days=5), change(members=(), charge_window=MORNING)) == [(time(9), 0)]


def test_a_ground_lifts_the_floor_and_a_change_to_thresholds_does_not_bring_it_back():
    assert floors(change(ground=GROUND, charge_window=MORNING), change(deviations="2")) == []


def test_a_ground_covers_only_the_values_approved_with_it():
    assert floors(change(ground=GROUND, deviations="2"), change(charge_window=MORNING)) == [(time(11), 0)]
    both = floors(change(ground=GROUND, lookback_days=5), change(charge_window=MORNING))
    assert both == [(time(11), 0), (time(11), 5)]


def test_a_ground_lapses_with_the_value_that_it_covered():
    assert floors(change(ground=GROUND, charge_window=MORNING), change(charge_window=AFTERNOON)) == [(time(11), 0)]
    assert floors(change(charge_window=AFTERNOON), change(ground=GROUND, charge_window=MORNING)) == []
