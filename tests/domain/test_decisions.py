"""How two workings of one decision are compared."""

import pytest
from pydantic import ValidationError
from rule_inputs import day, usd

from clearledger.domain.calls.events import SufficiencyTested


def decision(kind=SufficiencyTested, **changes):
    fields = {"basis": 7, "rule": "calls 2000-01-01", "date": day("2026-01-13"), "fund": usd(100), "deficits": usd(0)}
    return kind(**(fields | changes), amounts={})


def test_a_decision_that_names_no_method_was_made_by_the_first():
    assert decision().method == 1
    assert decision(method=1) == decision()
    with pytest.raises(ValidationError):
        decision(method=0)


def test_the_differing_fields_leave_out_the_method():
    assert decision().differing_fields(decision(basis=8, fund=usd("100.01"), method=2)) == ["basis", "fund"]


def test_a_later_basis_or_method_alone_is_the_same_outcome():
    assert decision().same_outcome(decision())
    assert decision().same_outcome(decision(basis=8, method=2))


@pytest.mark.parametrize("change", [{"fund": usd("100.01")}, {"rule": "calls 2026-01-01"}])
def test_another_figure_or_rule_version_is_another_outcome(change):
    assert not decision().same_outcome(decision(**change))


def test_a_decision_of_another_kind_is_another_outcome():
    class Retested(SufficiencyTested):
        pass

    assert not decision().same_outcome(decision(Retested))
