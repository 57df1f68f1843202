"""Who sits on the Securities Committee, and what has been put to it."""

from collections.abc import Iterator

from clearledger.domain.committee.events import PanelDecided, PolicyDecided
from clearledger.domain.committee.voting import Vote
from clearledger.domain.values.wording import listing
from clearledger.domain.working import Step, step
from clearledger.projections.committee.in_force import conflicts_on, policies_on, seats_on
from clearledger.projections.moment import Moment
from clearledger.projections.schema import DATE, TEXT, Schema
from clearledger.projections.view import PUBLIC, STAFF_ONLY, Filters, Row, View, nothing_to_explain, who_decided


def _seats(moment: Moment, _: Filters) -> Iterator[Row]:
    conflicts = [entry.event for entry in conflicts_on(moment.log, moment.day)]
    for seat, entry in sorted(seats_on(moment.log, moment.day).items()):
        person = entry.event.person or ""
        own = (each.root or each.conflict for each in conflicts if each.person.casefold() == person.casefold())
        yield {"seat": seat, "person": person, "since": entry.event.date, "conflicts": listing(own) or None}


def _policies(moment: Moment, _: Filters) -> Iterator[Row]:
    in_force = {entry.position for entry in policies_on(moment.log, moment.day)}
    for entry in moment.log.select(PolicyDecided, until=moment.as_of):
        if entry.position in in_force:
            status = "in-force"
        elif entry.event.adopted:
            status = "replaced"
        else:
            status = "not-adopted"
        policy = entry.event
        yield {
            **vars(policy),
            "applies_to": ", ".join(policy.applies_to),
            "contracts": "options" if policy.vote else "futures",
            "vote": str(policy.vote) if policy.vote else None,
            "status": status,
        }


def _panels(moment: Moment, _: Filters) -> Iterator[Row]:
    for entry in moment.log.select(PanelDecided, until=moment.as_of):
        vote = entry.event.vote
        yield {**vars(entry.event), "vote": str(vote), "status": "determined" if vote.carried else "not-determined"}


def _ballots(vote: Vote | None) -> Iterator[Step]:
    if not vote:
        return
    for ballot in vote.ballots:
        designee = f", in place of {ballot.in_place_of}" if ballot.in_place_of else ""
        yield step(f"{ballot.seat}: {ballot.person}{designee}", ballot.side)


def _explain_policy(moment: Moment, statement: str) -> Step:
    entry = moment.log.latest(PolicyDecided, stream=f"policy/{statement}", until=moment.as_of)
    if not entry:
        raise nothing_to_explain(moment, "policies", statement)
    policy = entry.event
    steps = *_ballots(policy.vote), who_decided(entry, "Recorded")
    return step(policy.describe(), policy.text, *steps, clause="2802(a)" if policy.vote else "2802(b)")


def _explain_panel(moment: Moment, panel: str) -> Step:
    entry = moment.log.latest(PanelDecided, stream=f"panel/{panel}", until=moment.as_of)
    if not entry:
        raise nothing_to_explain(moment, "panels", panel)
    steps = *_ballots(entry.event.vote), who_decided(entry, "Recorded")
    return step(entry.event.describe(), None, *steps, clause="2802(a)(2)")


COMMITTEE = View(
    "committee",
    "Who sits on the Securities Committee.",
    Schema.of(seat=TEXT, person=TEXT, since=DATE, conflicts=TEXT),
    _seats,
    identity=("seat",),
    about=(("seat", "seat"),),
    key="a seat",
    access=STAFF_ONLY,
)
POLICIES = View(
    "policies",
    "Statements of adjustment policy, adopted or not.",
    Schema.of(
        statement=TEXT, date=DATE, contracts=TEXT, applies_to=TEXT, text=TEXT, replaces=TEXT, vote=TEXT, status=TEXT
    ),
    _policies,
    statuses=("in-force", "replaced", "not-adopted"),
    explain=_explain_policy,
    key="a statement",
    identity=("statement", "date", "vote"),
    access=PUBLIC,
)
PANELS = View(
    "panels",
    "What panels of exchanges have been asked to determine.",
    Schema.of(panel=TEXT, date=DATE, root=TEXT, proposal=TEXT, vote=TEXT, status=TEXT),
    _panels,
    statuses=("determined", "not-determined"),
    explain=_explain_panel,
    key="a panel",
    identity=("panel",),
    about=(("panel", "panel"),),
    access=STAFF_ONLY,
)
