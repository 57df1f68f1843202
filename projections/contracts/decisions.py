"""The determination of what an action does to contracts."""

from collections.abc import Iterator, Sequence
from datetime import date

from clearledger.domain.access.roles import ADJUSTERS
from clearledger.domain.calendar.holidays import HolidayChanged
from clearledger.domain.contracts.actions import CorporateAction
from clearledger.domain.contracts.events import ActionAnnounced, ContractsDetermined, PricesRecorded, SeriesListed
from clearledger.domain.contracts.ruling import Ruling, RulingKey
from clearledger.domain.contracts.terms import price_in_dollars
from clearledger.domain.events import Entry, Event, subject
from clearledger.domain.repairs.events import DecisionUpheld
from clearledger.domain.rules.rulebook import RuleAdopted
from clearledger.domain.values.columns import ABSENT
from clearledger.domain.values.numbers import shown
from clearledger.domain.working import Step
from clearledger.projections.contracts.actions import explain_action
from clearledger.projections.contracts.chain import determinations, restated_chain
from clearledger.projections.contracts.family import Family
from clearledger.projections.contracts.methods import DETERMINATION_METHODS, Determine
from clearledger.projections.facts import Facts
from clearledger.projections.log import Log, Search
from clearledger.projections.moment import just_after
from clearledger.projections.subject import (
    DecisionKind,
    Figures,
    FigureValue,
    InMembersHistory,
    Inputs,
    Retractable,
    Span,
    always_stands,
    recorded_straight_after,
)
from clearledger.projections.view import Filters


def action_filters(action: CorporateAction) -> Filters:
    return {"symbol": action.underlying, "action": action.action}


def _series_figures(determined: ContractsDetermined) -> Figures:
    terms = [str(outcome.after) for outcome in determined.outcomes]
    figures: dict[tuple[str, str], FigureValue] = {}
    for identity, outcome, _, price, expiration, contracts in determined.changes():
        series = "{} (to {}, listed {})".format(*identity.split("|"))
        figures[series, "price"] = None if price == ABSENT else price_in_dollars(price)
        figures[series, "contracts"] = shown(contracts)
        figures[series, "terms"] = f"{terms[outcome]}, to {date.fromordinal(expiration)}"
    return figures


def _family_of(facts: Facts, determined: ContractsDetermined) -> Family:
    return Family.of(facts.log, [subject("action", determined.ruling.key.action)])


def _rulings_made_together(inputs: Inputs, family: Family, basis: int) -> list[Ruling]:
    """A command that changes one determination records those after it too, all on one basis."""
    related = {subject("action", action) for action in family.announcements}
    search = Search([ContractsDetermined.kind], (related,), after=basis, with_retracted=True)
    # One that was retracted only later still counted when they were made.
    retractions = inputs.facts.log.retractions
    entries = [entry for entry in inputs.whole_log.search(search) if not retractions.hides(entry.position)]
    together = [entry.event for entry in entries if isinstance(entry.event, ContractsDetermined)]
    announced = [entry.event.announcement for entry in family.announcements.values()]
    announced += [entry.event.ruling.announcement for entry in family.standing.values()]
    return [each.ruling for each in together if each.basis == basis and each.ruling.announcement in announced]


def _recompute(determine: Determine, inputs: Inputs, entry: Entry[ContractsDetermined]) -> ContractsDetermined | None:
    def all_on_this_basis(facts: Facts) -> dict[RulingKey, ContractsDetermined]:
        family = _family_of(facts, entry.event)
        rulings = _rulings_made_together(inputs, family, entry.event.basis)
        return {each.ruling.key: each for each in determinations(facts, family, rulings, method=determine)}

    return inputs.once(determine, all_on_this_basis).get(entry.event.ruling.key)


def _restate(inputs: Inputs, entry: Entry[ContractsDetermined]) -> ContractsDetermined | None:
    family = _family_of(inputs.facts, entry.event)
    # An earlier determination that an officer has upheld is taken as it stands.
    upheld = {each.event.position for each in inputs.whole_log.select(DecisionUpheld)}
    earlier = [each for each in family.standing.values() if each.event.ruling.order < entry.event.ruling.order]
    kept = {each.event.ruling.key for each in earlier if each.position in upheld}
    chain = restated_chain(inputs.facts, family, kept)
    return next((each for each in chain if each.ruling.key == entry.event.ruling.key), None)


def _working(_: Determine, log: Log, entry: Entry[ContractsDetermined], accounts: Sequence[str]) -> list[Step]:
    return [explain_action(just_after(log, entry), entry.event.ruling.key.action)]


def _reads(facts: Facts, entry: Entry[ContractsDetermined], event: type[Event]) -> Span:
    until = max(entry.envelope.known, entry.envelope.effective)
    if event in (HolidayChanged, RuleAdopted):
        return Span(until=until)
    # A correction can move an action's date.
    return Span(until=None if event is ActionAnnounced else until, tags=entry.event.subjects())


def _recorded_with_it(log: Log, entry: Entry[ContractsDetermined]) -> Iterator[Entry[Event]]:
    """The announcement that `contracts consolidate` made for it, and the second step of a late dividend."""
    if entry.event.ruling.announcement.is_consolidation:
        for announced in log.select(ActionAnnounced, stream=entry.event.stream):
            if announced.envelope.command_id == entry.envelope.command_id:
                yield announced
    yield from _determined_next(log, entry)


def consolidation_determined(log: Log, entry: Entry[ActionAnnounced]) -> Iterator[Entry[Event]]:
    """One command announces a consolidation and determines it, so the two are taken back together."""
    if entry.event.announcement.is_consolidation:
        yield from _determined_next(log, entry)


def _determined_next(log: Log, entry: Entry[Event]) -> Iterator[Entry[Event]]:
    for following in recorded_straight_after(log, entry, ContractsDetermined):
        if following.event.stream == entry.event.stream:
            yield following


def _later_stages(facts: Facts, entry: Entry[ContractsDetermined]) -> list[Entry[ContractsDetermined]]:
    standing = facts.log.select(ContractsDetermined, stream=entry.event.stream)
    return [] if any(each.event.ruling.stage == "ex-date" for each in standing) else standing


def needs_the_announcement(facts: Facts, entry: Entry[ActionAnnounced]) -> list[Entry[ContractsDetermined]]:
    if facts.log.latest(ActionAnnounced, stream=entry.event.stream):
        return []
    return facts.log.select(ContractsDetermined, stream=entry.event.stream)


DETERMINATION = DecisionKind[ContractsDetermined, Determine](
    events=(ContractsDetermined,),
    is_fact=False,
    moves=("actions", "terms"),
    for_members=InMembersHistory.MENTIONED,
    retraction=Retractable(roles=ADJUSTERS, goes_with_it=_recorded_with_it, rests_on_it=_later_stages),
    view_filters=lambda determined: action_filters(determined.ruling.announcement),
    methods=DETERMINATION_METHODS,
    rests_on=(SeriesListed, PricesRecorded, ActionAnnounced, HolidayChanged, RuleAdopted, ContractsDetermined),
    order=lambda entry: (
        entry.event.ruling.effective,
        entry.event.ruling.stage != "next-day",
        entry.event.ruling.sequence,
    ),
    reads=_reads,
    slot=lambda entry: entry.event.ruling.key,
    stands=always_stands,
    figures=_series_figures,
    recompute=_recompute,
    restate=_restate,
    working=_working,
)
