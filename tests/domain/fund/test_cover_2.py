"""Rule 1001: a day's Cover 2 exposure."""

from fund_inputs import STRESS_DATE, amounts, stress_day, stress_recorded
from hypothesis import given, settings
from hypothesis import strategies as st
from rule_inputs import entries, shown_values, usd

from clearledger.domain.fund.stress import StressDay


def test_cover_2_is_the_sum_of_the_two_largest_groups_with_the_larger_first():
    cover = stress_day(crash={"A": 10, "B": 30, "C": 20}).cover_2()
    assert cover.groups == (("B", usd(30)), ("C", usd(20)))
    assert cover.exposure == usd(50)


def test_groups_are_never_mixed_across_scenarios():
    cover = stress_day(crash={"A": 90, "B": 5}, rally={"A": 20, "B": 80}).cover_2()
    assert (cover.scenario, cover.exposure) == ("rally", usd(100))


def test_a_group_that_gains_counts_as_zero():
    assert stress_day(crash={"A": 10, "B": "-0.01"}).cover_2().exposure == usd(10)


def test_ties_go_to_the_first_group_and_the_first_scenario_by_name():
    cover = stress_day(rally={"A": 5, "B": 5}, crash={"C": 5, "B": 5, "A": 5}).cover_2()
    assert cover.scenario == "crash"
    assert [group for group, _ in cover.groups] == ["A", "B"]


def test_each_group_is_netted_before_the_two_largest_are_picked():
    stress = stress_day(crash={"A": 50, "B": 40, "C": 30})
    assert stress.cover_2(amounts(A=25)).groups == (("B", usd(40)), ("C", usd(30)))
    assert stress.cover_2().exposure == usd(90)


def test_a_later_import_corrects_some_exposures_and_keeps_the_rest():
    imports = entries(stress_recorded(crash={"A": 400, "B": 20}), stress_recorded(crash={"A": 40}))
    working = StressDay.fold(STRESS_DATE, imports).cover_2().working()
    assert (working.value, shown_values(working), working.positions) == (60, [40, 20], (1, 2))


EXPOSURES = st.dictionaries(st.sampled_from("ABCD"), st.integers(-9, 9), min_size=1)


@settings(max_examples=40)
@given(crash=EXPOSURES, rally=EXPOSURES, called=st.dictionaries(st.sampled_from("ABCD"), st.integers(0, 9)))
def test_cover_2_agrees_with_a_naive_model(crash, rally, called):
    def two_largest(groups):
        net = sorted(max(0, exposure - called.get(group, 0)) for group, exposure in groups.items())
        return sum(net[-2:])

    cover = stress_day(crash=crash, rally=rally).cover_2(amounts(**called))
    assert cover.exposure == usd(max(two_largest(crash), two_largest(rally)))


def test_the_working_says_what_was_netted_from_each_group():
    called = amounts(A=25)
    larger, smaller = stress_day(crash={"A": 50, "B": 20}).cover_2(called).working(called).steps
    assert "$25.00 called" in larger.label
    assert "called" not in smaller.label
