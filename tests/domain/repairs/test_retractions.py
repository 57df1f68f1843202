"""Which entries a run of retractions has taken back."""

import pytest
from fund_inputs import amounts
from rule_inputs import at, entry, retraction

from clearledger.domain.fund.allocation_events import DepositsRecorded
from clearledger.domain.repairs.retractions import Retracted, Retractions

DEPOSITS = entry(DepositsRecorded(time=at("09:00"), balances=amounts(A=1, B=2, C=3)), 1)


def one_upon_another(count):
    """Each retracts the one before it."""
    run = [retraction(DEPOSITS, 2)]
    while len(run) < count:
        run.append(retraction(run[-1], run[-1].position + 1))
    return run


def test_an_entry_that_no_retraction_names_is_left_whole():
    other = entry(DEPOSITS.event, 5)
    assert Retractions(one_upon_another(1)).remainder(other) is other
    assert Retractions().remainder(DEPOSITS) is DEPOSITS


@pytest.mark.parametrize(("count", "is_hidden"), [(1, True), (2, False), (3, True), (4, False)])
def test_retracting_a_retraction_puts_the_entry_back_however_often_it_is_done(count, is_hidden):
    retractions = Retractions(one_upon_another(count))
    assert retractions.hides(1) == is_hidden
    assert retractions.remainder(DEPOSITS) == (None if is_hidden else DEPOSITS)
    assert (DepositsRecorded.kind in retractions.kinds) == is_hidden


def test_an_entry_that_was_put_back_can_be_retracted_afresh():
    retractions = Retractions([*one_upon_another(2), retraction(DEPOSITS, 4)])
    assert [each.position for each in retractions.of(1)] == [4]


def test_rows_are_taken_by_their_places_in_the_entry_as_it_was_stored():
    retractions = Retractions([retraction(DEPOSITS, 2, only_rows=(0,)), retraction(DEPOSITS, 3, only_rows=(1,))])
    left = retractions.remainder(DEPOSITS)
    assert (left.position, left.event.balances) == (1, amounts(C=3))
    assert (retractions.rows_taken(1), retractions.hides(1)) == ({0, 1}, False)


def test_nothing_is_left_once_every_row_is_taken():
    assert Retractions([retraction(DEPOSITS, 2, only_rows=(0, 1, 2))]).remainder(DEPOSITS) is None


def test_putting_an_entry_back_leaves_out_the_rows_that_were_taken_apart_from_it():
    whole = retraction(DEPOSITS, 3)
    retractions = Retractions([retraction(DEPOSITS, 2, only_rows=(0,)), whole, retraction(whole, 4)])
    assert retractions.remainder(DEPOSITS).event.balances == amounts(B=2, C=3)


def test_the_retractions_of_one_command_take_effect_together_at_the_last():
    run = [retraction(entry(DEPOSITS.event, position), position + 10) for position in (1, 2)]
    assert not Retractions(run[:1], following=run[1]).hides(1)
    assert Retractions(run, following=retraction(DEPOSITS, 14)).hides(1)
    assert Retractions(run).run_of(12) == run


def test_any_retraction_of_a_run_leads_back_to_the_one_that_names_the_entry():
    run = one_upon_another(3)
    assert [Retractions(run).first(each.event) for each in run] == [run[0].event] * 3


def test_a_retraction_that_names_itself_is_not_followed_for_ever():
    circular = retraction(entry(DEPOSITS.event, 2), 2)
    with pytest.raises(ValueError, match="later position"):
        Retractions([circular]).first(circular.event)


def test_a_retraction_counts_from_when_it_became_known():
    assert Retracted(DEPOSITS, retraction(DEPOSITS, 2, "15:00")).time == at("15:00")
