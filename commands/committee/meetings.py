"""Votes of the Securities Committee and of its panels, and the clearing house's own policies for futures."""

from typing import Annotated, Literal, get_args

from clearledger.commands import fields
from clearledger.commands.command import Command, Result
from clearledger.commands.context import Context
from clearledger.domain.access.roles import ADJUSTERS, COMMITTEE_CLERKS
from clearledger.domain.committee.events import PanelDecided, PolicyDecided
from clearledger.domain.committee.voting import CHAIRMAN, Ballot, Side, Vote, counted, require_quorum
from clearledger.domain.contracts.action_types import ACTION_TYPES
from clearledger.domain.contracts.events import symbol_subject
from clearledger.domain.contracts.terms import SeriesKind
from clearledger.domain.refusal import Code, Refusal, suggestion
from clearledger.domain.values.wording import listing
from clearledger.projections.committee.in_force import conflicts_on, policies_on, seats_on
from clearledger.projections.log import Search

Casting = Literal["for", "against"]


class _Meeting(Command):
    roles = COMMITTEE_CLERKS

    date: fields.Date
    """The day of the meeting."""
    ayes: fields.Seats | None = None
    """The exchanges that voted for."""
    noes: fields.Seats | None = None
    """The exchanges that voted against."""
    abstained: fields.Seats | None = None
    """The exchanges that were present and did not vote."""
    casting_vote: Annotated[Casting, *fields.one_of(Casting)] | None = None
    """The Executive Chairman's vote, to break a tie."""
    designees: fields.Designees | None = None
    """Who stood in for a seat's holder, such as EXA=name. The Chairman's seat is `chairman`."""
    means: fields.Text | None = None
    """How it met, if not in person: by telephone, say."""

    def ballots(self, context: Context) -> list[Ballot]:
        context.require_past(self.date)
        sides: dict[Side, tuple[str, ...] | None] = {"for": self.ayes, "against": self.noes, "abstain": self.abstained}
        cast: list[tuple[str, Side]] = []
        for side, exchanges in sides.items():
            for seat in exchanges or ():
                cast.append((seat, side))
        voters = {seat for seat, _ in cast}
        if not cast or len(voters) < len(cast) or CHAIRMAN in voters:
            cause = "Rule 2802(a)(2): each exchange present votes once, and the Chairman only by --casting-vote."
            raise Refusal(Code.VOTE_NOT_ALLOWED, cause, "Check --ayes, --noes and --abstained.")
        if self.casting_vote:
            cast.append((CHAIRMAN, self.casting_vote))
        seats = seats_on(context.log, self.date)
        designees = dict(self.designees or ())
        for seat in (*dict(cast), *designees):
            if seat not in seats:
                cause = f"Rule 2802(a)(2)(i): {seat} has no seat on {self.date}.{suggestion(seat, seats)}"
                raise Refusal(Code.VOTE_NOT_ALLOWED, cause, "Name its holder with `clearledger committee appoint`.")
        ballots = []
        for seat, side in cast:
            holder = seats[seat].event.person or ""
            if seat in designees:
                ballots.append(Ballot(seat=seat, side=side, person=designees[seat], in_place_of=holder))
            else:
                ballots.append(Ballot(seat=seat, side=side, person=holder, in_place_of=None))
        return ballots

    @property
    def how_it_met(self) -> str | None:
        if not self.means:
            return None
        return f"Met {self.means}"


class _Statement(Command):
    statement: fields.Id
    """An id of your choice."""
    text: fields.Text
    """What it says."""
    applies_to: Annotated[tuple[str, ...], *fields.some_of([*ACTION_TYPES, *get_args(SeriesKind)], "TYPE,...")]
    """The types of action, or kinds of contract, that it applies to."""
    replaces: fields.Id | None = None
    """An earlier statement, which ends if this one is adopted."""
    date: fields.Date
    """The day of the decision, from which it holds."""

    def decided(self, context: Context, vote: Vote | None, reason: str | None) -> Result:
        policy = PolicyDecided(vote=vote, **self.model_dump(include=set(_Statement.model_fields)))
        earlier = context.log.select(PolicyDecided, stream=policy.stream)
        if any(entry.event == policy for entry in earlier):
            return Result(f"{policy.describe()}.")
        if any(entry.event.adopted for entry in earlier):
            cause = f"Statement {self.statement} has been adopted already."
            raise Refusal(Code.ALREADY_DECIDED, cause, f"Use a new id, with --replaces {self.statement}.")
        own = [e.event.statement for e in policies_on(context.log, self.date) if bool(e.event.vote) == bool(vote)]
        if self.replaces and self.replaces not in own:
            cause = f"No statement {self.replaces} by the same body is in force on {self.date}."
            raise Refusal(Code.NOT_FOUND, cause, "See them with `clearledger show policies`.")
        # The committee votes on statements for options. The clearing house adopts those for futures, with no vote.
        contract_kinds = [kind for kind in self.applies_to if kind in get_args(SeriesKind)]
        if vote:
            wrong = [kind for kind in contract_kinds if "future" in kind]
        else:
            wrong = [kind for kind in contract_kinds if "future" not in kind]
        if wrong:
            cause = f"Rule 2802: a statement on {listing(wrong)} contracts is not this body's to adopt."
            raise Refusal(
                Code.VOTE_NOT_ALLOWED, cause, "Use `committee vote` for options, `contracts policy` for futures."
            )
        context.record(policy, reason=reason)
        return Result(f"{policy.describe()}.")


class VoteOnStatement(_Meeting, _Statement):
    """Record the Securities Committee's vote on a statement of policy for options.

    It is adopted by a majority of all seated exchanges. A vote that fails is recorded too.
    """

    name = "committee vote"
    clause = "2802(a)"
    example = (
        '--statement P2 --date 2026-02-10 --applies-to spin-off --text "Fractions are paid in cash" '
        "--ayes EXA,EXB --noes EXC"
    )

    def run(self, context: Context) -> Result:
        exchanges = seats_on(context.log, self.date).keys() - {CHAIRMAN}
        vote = counted(self.ballots(context), len(exchanges))
        return self.decided(context, vote, self.how_it_met)


class AdoptFuturesPolicy(_Statement):
    """Adopt a statement of policy for futures and futures options. It needs no vote."""

    name = "contracts policy"
    roles = ADJUSTERS
    clause = "2802(b)"
    example = '--statement F1 --date 2026-02-10 --applies-to rights --text "Rights are valued at their last sale"'

    def run(self, context: Context) -> Result:
        return self.decided(context, None, None)


class Panel(_Meeting):
    """Record a panel's vote on an amount or value for one class.

    It needs a quorum of the exchanges that trade the class, and nobody with a conflict may serve.
    """

    name = "committee panel"
    clause = "2802(a)(2)"
    example = (
        '--panel V1 --date 2026-02-10 --root BX1 --proposal "PJT is worth 22.50" --exchanges EXA,EXB,EXC --ayes EXA,EXB'
    )

    panel: fields.Id
    """An id of your choice."""
    root: fields.Root
    """The class."""
    proposal: fields.Text
    """The amount or value put to the vote."""
    exchanges: fields.Seats
    """Every exchange on which the class is open for trading."""

    def run(self, context: Context) -> Result:
        ballots = self.ballots(context)
        present = {ballot.seat for ballot in ballots} - {CHAIRMAN}
        others = sorted(present - set(self.exchanges))
        if others:
            cause = f"Rule 2802(a)(2)(ii): {self.root} is not traded on {listing(others)}."
            raise Refusal(Code.VOTE_NOT_ALLOWED, cause, "Check --exchanges, and who voted.")
        require_quorum(len(present), len(self.exchanges))
        serving = {ballot.person.casefold() for ballot in ballots}
        for entry in conflicts_on(context.log, self.date):
            if entry.event.person.casefold() in serving and entry.event.root in (None, self.root):
                cause = f"Rule 2802(a)(2)(iv): {entry.event.person} may not serve. {entry.event.describe()}."
                raise Refusal(Code.CONFLICT_OF_INTEREST, cause, "Name another person for that seat with --designees.")
        vote = counted(ballots, len(present))
        decided = PanelDecided(panel=self.panel, root=self.root, proposal=self.proposal, date=self.date, vote=vote)
        held = context.log.latest(PanelDecided, stream=decided.stream)
        if held and held.event != decided:
            cause = f"That id is taken: {held.event.describe()}."
            raise Refusal(Code.ALREADY_DECIDED, cause, "Give each sitting an id of its own.")
        if not held:
            if not context.log.index_entries(Search(subjects=([symbol_subject(self.root)],))):
                context.notes.append(f"No class {self.root} is on record. Check the root.")
            context.record(decided, reason=self.how_it_met)
        return Result(f"{decided.describe()}.")
