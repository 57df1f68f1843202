"""A look-back never takes a missing day as zero."""

from rule_inputs import december, entry, lookback_over, refused

from clearledger.domain.calendar.lookback import DayExclusion


def test_a_look_back_with_data_on_every_day_is_accepted():
    lookback_over(december(3)).require(december(3), "1003(b)")


def test_every_missing_day_is_named_with_the_way_to_exclude_the_first():
    first, second, third = december(3)
    with refused("missing-days", "2025-12-01 and 2025-12-03", "day exclude --date 2025-12-01 --data stress"):
        lookback_over([first, second, third], "stress").require({second}, "1001(a)")


def test_a_look_back_in_which_every_day_is_excluded_is_refused():
    with refused("missing-days", "day restore"):
        lookback_over([], excluded=dict.fromkeys(december(3))).require(december(3), "1003(b)")


def test_a_look_back_with_no_trading_day_is_refused():
    with refused("missing-days", "remove_trading_days"):
        lookback_over([]).require(december(3), "1003(b)")


def test_an_excluded_day_needs_no_data_and_the_working_says_who_excluded_it_and_why():
    first, second, third = december(3)
    exclusion = entry(DayExclusion(date=second, data=["daily"], excluded=True), 8, reason="The feed was down")
    lookback = lookback_over([first, third], excluded={second: exclusion})
    lookback.require({first, third}, "1003(b)")
    working = lookback.working()
    (excluded,) = working.steps
    assert (working.value, excluded.positions) == (2, (8,))
    assert "olivia: The feed was down" in excluded.label
