"""The working behind a series' terms."""

from fractions import Fraction

from clearledger.domain.contracts.events import ActionAnnounced, ClassOutcome, ContractsDetermined
from clearledger.domain.contracts.rules import PRICE_UNITS, ContractsRule
from clearledger.domain.contracts.ruling import FACTORS
from clearledger.domain.contracts.terms import Series, price_in_dollars
from clearledger.domain.values.columns import ABSENT
from clearledger.domain.values.numbers import shown
from clearledger.domain.values.wording import count, listing
from clearledger.domain.working import Step, step
from clearledger.projections.committee.in_force import bears_on, policies_on
from clearledger.projections.contracts.book import Book, book_at
from clearledger.projections.contracts.lineage import Lineage, Link, lineages
from clearledger.projections.moment import Moment
from clearledger.projections.view import nothing_to_explain, who_decided


def explain_terms(moment: Moment, symbol: str) -> Step:
    book = book_at(moment, symbol)
    workings = [_working(moment, book, lineage) for lineage in lineages(moment, book, symbol)]
    if not workings:
        raise nothing_to_explain(moment, "terms", symbol)
    if len(workings) == 1:
        return workings[0]
    return step(f"{symbol} stands for {count(len(workings), 'series', 'series')}", None, *workings)


def _working(moment: Moment, book: Book, lineage: Lineage) -> Step:
    (position, first), *corrections = lineage.listings
    corrected = "The listing has since been corrected, which the determinations below do not reflect"
    last = lineage.last
    label = f"Terms of {last.symbol}"
    if not last.is_live_on(moment.day):
        label += f", which ended on {last.expiration}"
    steps = [step(f"{first.listed}: listed as {first.listed_as}", summary_of(first), positions=[position])]
    for corrected_at, series in corrections:
        steps.append(step(corrected, summary_of(series), positions=[corrected_at]))
    for link in lineage.links:
        result = summary_of(link.after) if link.outcome.after else "no adjustment"
        steps.append(determination_working(moment, book, link.determined, link.outcome, result, _price_working(link)))
    return step(label, summary_of(last), *steps)


def determination_working(
    moment: Moment, book: Book, determined: ContractsDetermined, outcome: ClassOutcome, result: str, price: Step | None
) -> Step:
    ruling = determined.ruling
    entry = book.family.standing.get(determined.ruling.key)
    facts = moment.facts if moment.restated else moment.facts.at(determined.basis)
    announced = facts.log.select(ActionAnnounced, stream=determined.stream)
    steps = [step(outcome.note), price]
    if ruling.choices.factors:
        factors = listing(FACTORS[factor] for factor in ruling.choices.factors)
        steps.append(step(f"The officer weighed {factors}", clause="2801(b)"))
    for policy in policies_on(facts.log, ruling.effective):
        if bears_on(policy.event, ruling.announcement.type, outcome.before):
            label = f"Statement {policy.event.statement} applies"
            steps.append(step(label, policy.event.text, clause="2802", positions=[policy.position]))
    basis = determined.basis
    if entry:
        basis = entry.event.basis
        steps.append(who_decided(entry, "Restated; first determined" if moment.restated else "Determined"))
    rule = moment.facts.at(basis).rules.on(ContractsRule, ruling.effective)
    positions = [each.position for each in announced if each.event.announcement == ruling.announcement]
    return step(
        f"{ruling.effective}: {ruling}", result, *steps, clause=outcome.clause, rule=rule, positions=positions[-1:]
    )


def _price_working(link: Link) -> Step | None:
    outcome = link.outcome
    before = link.price_before
    if before == ABSENT or link.after.price is None or (outcome.scale == 1 and not outcome.cut):
        return None
    formula = f"{price_in_dollars(before):f}"
    if outcome.scale != 1:
        formula += f" ÷ {shown(1 / outcome.scale):f}"
    if outcome.cut:
        formula += f" − {shown(outcome.cut):f}"
    exact = shown(Fraction(before, PRICE_UNITS) * outcome.scale - outcome.cut, 6)
    label = f"{outcome.before.price_name.capitalize()}: {formula} = {exact:f}, rounded"
    return step(label, price_in_dollars(link.after.price), clause="2803(h)")


def summary_of(series: Series) -> str:
    terms = series.terms
    price = "" if series.price is None else f"{terms.price_name} {price_in_dollars(series.price):f}, "
    each = f"{series.contracts} contracts, each " if series.contracts > 1 else ""
    on = terms.interest or terms.deliverable
    return f"{terms.root}, {price}multiplier {shown(terms.multiplier):f}, {each}on {on}"
