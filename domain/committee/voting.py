"""Rule 2802(a)(2): majority, tie-break and quorum."""

from collections import Counter
from collections.abc import Sequence
from typing import Literal

from clearledger.domain.refusal import Code, Refusal
from clearledger.domain.values.model import Model

CHAIRMAN = "CHAIRMAN"
Side = Literal["for", "against", "abstain"]


class Ballot(Model):
    seat: str
    person: str
    side: Side
    in_place_of: str | None = None


class Vote(Model):
    ballots: tuple[Ballot, ...]
    voting_members: int
    carried: bool

    def __str__(self) -> str:
        sides = Counter(ballot.side for ballot in self.ballots)
        tally = f"{sides['for']} for and {sides['against']} against of {self.voting_members}"
        if any(ballot.seat == CHAIRMAN for ballot in self.ballots):
            return f"{tally}, with the Chairman's casting vote"
        return tally


def counted(ballots: Sequence[Ballot], exchanges: int) -> Vote:
    """Counts a vote, which needs a majority of the voting members. The Chairman votes only to break a tie."""
    sides = Counter(ballot.side for ballot in ballots if ballot.seat != CHAIRMAN)
    chairman_voted = any(ballot.seat == CHAIRMAN for ballot in ballots)
    tied = sides["for"] == sides["against"] and sides["for"] > 0
    if chairman_voted and not tied:
        raise Refusal(
            Code.VOTE_NOT_ALLOWED,
            f"Rule 2802(a)(2)(i): the Chairman votes only to break a tie, and this is "
            f"{sides['for']} for and {sides['against']} against.",
            "Leave out the casting vote.",
        )
    members = exchanges + 1 if chairman_voted else exchanges
    in_favour = sum(ballot.side == "for" for ballot in ballots)
    return Vote(ballots=tuple(ballots), voting_members=members, carried=2 * in_favour > members)


def require_quorum(present: int, trading: int) -> None:
    """Refuses a panel unless a majority of the exchanges that trade the contract are present."""
    if 2 * present <= trading:
        raise Refusal(
            Code.NO_QUORUM,
            f"Rule 2802(a)(2)(ii): {present} of the {trading} exchanges that trade the contract are not a majority.",
            f"Convene the panel again with at least {trading // 2 + 1}. One that is present may abstain.",
        )
