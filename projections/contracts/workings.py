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
    ended = "" if last.is_live_on(moment.day) else f", which ended on {last.expiration}"
    return step(
        f"Terms of {last.symbol}{ended}",
        summary_of(last),
        step(f"{first.listed}: listed as {first.listed_as}", summary_of(first), positions=[position]),
        *(step(corrected, summary_of(series), positions=[at]) for at, series in corrections),
        *(
            determination_working(
                moment,
                book,
                link.determined,
                link.outcome,
                summary_of(link.after) if link.outcome.after else "no adjustment",
                _price_working(link),
            )
            for link in lineage.links
        ),
    )


def determination_working(
    moment: Moment, book: Book, determined: ContractsDetermined, outcome: ClassOutcome, result: str, price: Step | None
) -> Step:
    ruling = determined.ruling
    entry = book.family.standing.get(determined.ruling.key)
    facts = moment.facts if moment.restated else moment.facts.at(determined.basis)
    announced = facts.log.select(ActionAnnounced, stream=determined.stream)
    factors = listing(FACTORS[factor] for factor in ruling.choices.factors or ())
    return step(
        f"{ruling.effective}: {ruling}",
        result,
        step(outcome.note),
        price,
        step(f"The officer weighed {factors}", clause="2801(b)") if factors else None,
        *(
            step(f"Statement {each.event.statement} applies", each.event.text, clause="2802", positions=[each.position])
            for each in policies_on(facts.log, ruling.effective)
            if bears_on(each.event, ruling.announcement.type, outcome.before)
        ),
        who_decided(entry, "Restated; first determined" if moment.restated else "Determined") if entry else None,
        clause=outcome.clause,
        rule=moment.facts.at(entry.event.basis if entry else determined.basis).rules.on(
            ContractsRule, ruling.effective
        ),
        positions=[each.position for each in announced if each.event.announcement == ruling.announcement][-1:],
    )


def _price_working(link: Link) -> Step | None:
    outcome, before = link.outcome, link.price_before
    if before == ABSENT or link.after.price is None or (outcome.scale == 1 and not outcome.cut):
        return None
    formula = f"{price_in_dollars(before):f}"
    formula += f" ÷ {shown(1 / outcome.scale):f}" if outcome.scale != 1 else ""
    formula += f" − {shown(outcome.cut):f}" if outcome.cut else ""
    exact = shown(Fraction(before, PRICE_UNITS) * outcome.scale - outcome.cut, 6)
    label = f"{outcome.before.price_name.capitalize()}: {formula} = {exact:f}, rounded"
    return step(label, price_in_dollars(link.after.price), clause="2803(h)")


def summary_of(series: Series) -> str:
    terms = series.terms
    price = "" if series.price is None else f"{terms.price_name} {price_in_dollars(series.price):f}, "
    each = f"{series.contracts} contracts, each " if series.contracts > 1 else ""
    on = terms.interest or terms.deliverable
    return f"{terms.root}, {price}multiplier {shown(terms.multiplier):f}, {each}on {on}"
