"""Rule 2802(a)(2): majority, tie-break and quorum."""

import pytest
from option_book import refused

from clearledger.domain.committee.events import PanelDecided, PolicyDecided
from clearledger.domain.committee.voting import CHAIRMAN, Ballot, counted, require_quorum


def ballots(in_favour, against, abstaining=0, chairman=None):
    sides = ["for"] * in_favour + ["against"] * against + ["abstain"] * abstaining
    cast = [Ballot(seat=f"EX{number}", person=f"p{number}", side=side) for number, side in enumerate(sides)]
    if chairman:
        cast.append(Ballot(seat=CHAIRMAN, person="chair", side=chairman))
    return cast


@pytest.mark.parametrize(
    ("cast", "exchanges", "carried"),
    [
        (ballots(3, 2), 5, True),
        (ballots(2, 3), 5, False),
        (ballots(3, 1), 4, True),
        (ballots(2, 2), 4, False),
        (ballots(2, 0, 2), 4, False),
        (ballots(2, 0), 5, False),
        (ballots(1, 0), 1, True),
    ],
)
def test_a_vote_needs_a_majority_of_all_voting_members_and_not_only_of_those_who_vote(cast, exchanges, carried):
    vote = counted(cast, exchanges)
    assert (vote.carried, vote.voting_members, list(vote.ballots)) == (carried, exchanges, cast)


@pytest.mark.parametrize(
    ("cast", "exchanges", "carried"),
    [
        (ballots(1, 1, chairman="for"), 2, True),
        (ballots(2, 2, chairman="for"), 4, True),
        (ballots(2, 2, chairman="against"), 4, False),
        (ballots(2, 2, 1, chairman="for"), 5, False),
    ],
)
def test_the_chairman_counts_as_a_voting_member_when_breaking_a_tie(cast, exchanges, carried):
    vote = counted(cast, exchanges)
    assert (vote.carried, vote.voting_members) == (carried, exchanges + 1)


@pytest.mark.parametrize("sides", [(2, 1), (1, 2), (0, 0, 3)])
def test_the_chairman_may_not_vote_without_a_tie(sides):
    with refused("vote-not-allowed"):
        counted(ballots(*sides, chairman="for"), 3)


@pytest.mark.parametrize(("trading", "least"), [(1, 1), (2, 2), (3, 2), (4, 3), (5, 3), (16, 9)])
def test_a_quorum_is_more_than_half_of_the_exchanges_that_trade_the_contract(trading, least):
    require_quorum(least, trading)
    with refused("no-quorum", f"at least {least}."):
        require_quorum(least - 1, trading)


@pytest.mark.parametrize(
    ("vote", "adopted"), [(None, True), (counted(ballots(2, 1), 3), True), (counted(ballots(1, 2), 3), False)]
)
def test_a_statement_is_adopted_if_its_vote_carries_or_it_needs_none(vote, adopted):
    policy = PolicyDecided(date="2026-03-02", statement="S1", text="", applies_to=["split"], replaces=None, vote=vote)
    assert policy.adopted == adopted


def test_a_tally_mentions_the_casting_vote_only_if_there_was_one():
    assert str(counted(ballots(2, 1, 1), 4)) == "2 for and 1 against of 4"
    assert (
        str(counted(ballots(1, 1, chairman="for"), 2)) == "2 for and 1 against of 3, with the Chairman's casting vote"
    )


@pytest.mark.parametrize(
    ("sides", "policy", "panel"),
    [((2, 1), "split adopted", "XYZ determined"), ((1, 2), "split not adopted", "XYZ did not determine")],
)
def test_the_history_says_whether_a_vote_carried(sides, policy, panel):
    meeting = {"date": "2026-03-02", "vote": counted(ballots(*sides), 3)}
    statement = PolicyDecided(statement="S1", text="", applies_to=["split"], replaces=None, **meeting)
    assert f"{policy} by the Securities Committee" in statement.describe()
    assert panel in PanelDecided(panel="P1", root="XYZ", proposal="", **meeting).describe()
