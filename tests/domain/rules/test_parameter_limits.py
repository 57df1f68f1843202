"""The values that each kind of rule parameter accepts."""

import pytest
from pydantic import ValidationError
from rule_inputs import shipped

from clearledger.domain.calls.rules import CallsRule
from clearledger.domain.fund.rules import AllocationRule, ResizingRule, SizingRule
from clearledger.domain.intraday.rules import IntradayRule


@pytest.mark.parametrize(
    ("kind", "parameter", "just_inside", "just_outside"),
    [
        (SizingRule, "peak_days", 1, 0),
        (SizingRule, "lookback_months", 1, 0),
        (SizingRule, "lookback_months", 120, 121),
        (SizingRule, "buffer", "0", "-0.01"),
        (SizingRule, "buffer", "0.01", "0.001"),
        (ResizingRule, "gap_multiple", "0", "-0.0001"),
        (ResizingRule, "trigger", "0", "-0.0001"),
        (ResizingRule, "trigger", "1", "1.0001"),
        (AllocationRule, "stock_loan_divisor", "0.0001", "0"),
        (AllocationRule, "deficit_due_days", 1, 0),
        (AllocationRule, "deficit_due_days", 250, 251),
        (AllocationRule, "weights", {"margin": "1/3", "volume": "2/3"}, {"margin": "0.3333", "volume": "0.6666"}),
        (AllocationRule, "weights", {"margin": "1", "volume": "0"}, {"margin": "1", "volume": "0.0001"}),
        (AllocationRule, "weights", {"margin": "1", "volume": "0"}, {"margin": "1.1", "volume": "-0.1"}),
        (IntradayRule, "charge_window", ["11:00", "11:00"], ["11:00:01", "11:00"]),
        (IntradayRule, "noon", "12:00", "12:00Z"),
        (IntradayRule, "deviations", "100", "100.01"),
        (IntradayRule, "lookback_days", 0, -1),
        (IntradayRule, "lookback_days", 2500, 2501),
        (IntradayRule, "noon_tolerance_minutes", 0, -1),
        (IntradayRule, "noon_tolerance_minutes", 720, 721),
        (CallsRule, "due_minutes", 1, 0),
        (CallsRule, "due_minutes", 10_000, 10_001),
    ],
)
def test_a_parameter_is_accepted_up_to_its_limit_and_no_further(kind, parameter, just_inside, just_outside):
    shipped(kind, **{parameter: just_inside})
    with pytest.raises(ValidationError, match=parameter):
        shipped(kind, **{parameter: just_outside})
