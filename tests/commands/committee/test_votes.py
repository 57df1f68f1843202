"""Rule 2802."""

import pytest
from contracts import adjust, future, option, osi, split
from house import walk

DAY = "2026-02-10"


@pytest.fixture(autouse=True)
def seated(house):
    for seat in ("A", "B", "C", "D", "chairman"):
        house.do("committee appoint", seat=seat, person=f"{seat.lower()}.rep", effective="2026-01-02")


def vote(house, statement="P1", **fields):
    house.do("committee vote", statement=statement, date=DAY, text="Round down", **{"applies_to": "split", **fields})
    return house.column("policies", "statement", "status")[statement]


def panel(house, **fields):
    house.do("committee panel", panel="V1", date=DAY, root="XYZ", proposal="$5", exchanges="A,B,C,D", **fields)
    return house.column("panels", "panel", "status")["V1"]


@pytest.mark.parametrize(
    ("votes", "status"),
    [
        ({"ayes": "a,b,c", "noes": "d"}, "in-force"),
        ({"ayes": "A,B"}, "not-adopted"),
        ({"ayes": "A,B", "noes": "C,D"}, "not-adopted"),
        ({"ayes": "A,B", "noes": "C,D", "casting_vote": "for"}, "in-force"),
        ({"ayes": "A,B", "noes": "C,D", "casting_vote": "against"}, "not-adopted"),
        ({"ayes": "A", "noes": "C", "casting_vote": "for"}, "not-adopted"),
    ],
)
def test_a_statement_needs_a_majority_of_the_voting_members(house, votes, status):
    assert vote(house, **votes) == status


@pytest.mark.parametrize(
    ("votes", "words"),
    [
        ({"ayes": "A,B", "noes": "C", "casting_vote": "for"}, "only to break a tie"),
        ({"ayes": "A,B,chairman"}, "--casting-vote"),
        ({"ayes": "A,B", "noes": "B"}, "votes once"),
        ({"ayes": "A,B,E"}, "E has no seat"),
        ({"ayes": "A,B,C", "applies_to": "index-future"}, "not this body's"),
    ],
)
def test_a_vote_that_the_rule_does_not_allow_is_refused(house, votes, words):
    with house.refuses("vote-not-allowed", words):
        vote(house, **votes)


def test_an_exchange_that_has_left_no_longer_counts(house):
    house.do("committee vacate", seat="D", effective="2026-02-01")
    assert vote(house, ayes="A,B") == "in-force"


def test_a_meeting_by_telephone_and_a_designee_are_on_record(house):
    vote(house, ayes="A,B,C", designees="a=stand.in", means="by telephone")
    labels = [step.label for step in walk(house.explain("policies", "P1").working)]
    assert "A: stand.in, in place of a.rep" in labels
    assert labels[-1].endswith("Met by telephone")


def test_a_panel_needs_a_majority_of_the_exchanges_that_trade_the_class(house):
    with house.refuses("no-quorum", "2 of the 4"):
        panel(house, ayes="A,B")
    assert panel(house, ayes="A,B", abstained="C") == "determined"


@pytest.mark.parametrize("conflict", [{}, {"position_in": "XYZ"}])
def test_a_person_with_a_conflict_cannot_serve_on_a_panel(house, conflict):
    house.do("committee declare", person="B.Rep", effective="2026-02-01", **conflict)
    house.do("committee declare", person="c.rep", effective="2026-02-01", position_in="ABC")
    with house.refuses("conflict-of-interest", "2802(a)(2)(iv)"):
        panel(house, ayes="A,B,C")
    assert panel(house, ayes="A,B,C", designees="B=stand.in") == "determined"


def test_a_conflict_can_end(house):
    house.do("committee declare", person="b.rep", effective="2026-02-01")
    house.do("committee declare", person="b.rep", effective="2026-02-09", ended=True)
    assert panel(house, ayes="A,B,C") == "determined"


def test_a_determination_cites_the_statements_in_force_for_its_kind_of_contract(house):
    vote(house, ayes="A,B,C")
    vote(house, "P2", ayes="A,B,C", replaces="P1")
    house.do("contracts policy", statement="F1", date=DAY, text="Four places", applies_to="future")
    house.load([option(), future()])
    adjust(house, split(2, 1))
    for symbol, statement in ((osi(60), "P2"), ("XYZ1D", "F1")):
        cited = [step.label for step in walk(house.explain("terms", symbol).working) if step.clause == "2802"]
        assert cited == [f"Statement {statement} applies"]
