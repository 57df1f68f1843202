"""Determinations in order. Each works on the terms that the ones before it left."""

from collections.abc import Iterable, Iterator
from datetime import date
from functools import partial

from clearledger.domain.contracts.determination import Market, determine
from clearledger.domain.contracts.events import ContractsDetermined, PricesRecorded, SeriesListed
from clearledger.domain.contracts.rules import ContractsRule
from clearledger.domain.contracts.ruling import Ruling, RulingKey
from clearledger.domain.refusal import Refusal
from clearledger.domain.values.times import ONE_DAY, end_of
from clearledger.projections.contracts.family import Family
from clearledger.projections.contracts.prices import SettlementPrices
from clearledger.projections.facts import Facts
from clearledger.projections.log import Log, Search
from clearledger.projections.moment import Moment

MOST_WARNINGS = 10


def determinations(
    facts: Facts, family: Family, fresh: Iterable[Ruling], same_rules: bool = False
) -> Iterator[ContractsDetermined]:
    """Makes the fresh rulings, and makes again every standing one that comes after the first of them."""
    standing = {key: entry.event for key, entry in family.standing.items()}
    rulings = {key: determined.ruling for key, determined in standing.items()}
    made = {each.key: each for ruling in fresh for each in _with_later_stages(ruling, rulings, facts)}
    if not made:
        return
    start = min(each.order for key in made for each in (made[key], rulings.get(key, made[key])))
    book = family.as_listed()
    prices = SettlementPrices(facts.log)
    current = dict(standing)
    for ruling in sorted((rulings | made).values(), key=lambda each: each.order):
        if ruling.order < start:
            standing[ruling.key].apply_to(book)
            continue
        earlier = standing.get(ruling.key) if same_rules else None
        rule = (facts.at(earlier.basis) if earlier else facts).rules.on(ContractsRule, ruling.effective)
        used_elsewhere = partial(family.used_elsewhere, facts.log)
        first = current.get(RulingKey(ruling.key.action))
        market = Market(rule, facts.trading, prices.last_before, used_elsewhere, first)
        try:
            determined = determine(ruling, book.values(), market, facts.log.position)
        except Refusal as refusal:
            raise refusal if ruling.key in made else refusal.at(f"The later action {ruling.key.action}") from None
        determined.apply_to(book)
        current[ruling.key] = determined
        if determined.outcomes or ruling.stage != "next-day" or ruling.key in standing:
            yield determined


def has_later_facts(log: Log, determined: ContractsDetermined) -> bool:
    """Whether series or prices from before it took effect were recorded after it. The index alone can tell."""
    kinds = [SeriesListed.kind, PricesRecorded.kind]
    before = end_of(determined.ruling.effective - ONE_DAY)
    return any(log.search(Search(kinds, (determined.subjects(),), effective_until=before, after=determined.basis)))


def outdated(facts: Facts, family: Family) -> list[str]:
    """The actions whose determinations those later facts would change, in order."""
    suspect = [entry.event.ruling for entry in family.standing.values() if has_later_facts(facts.log, entry.event)]
    changed: list[str] = []
    try:
        for again in determinations(facts, family, suspect, same_rules=True):
            standing = family.standing.get(again.ruling.key)
            changed += [] if standing and again.same_outcome(standing.event) else [again.ruling.key.action]
    except Refusal:
        changed += [ruling.key.action for ruling in suspect]
    return list(dict.fromkeys(changed))


def left_out(moment: Moment, family: Family, day: date) -> list[str]:
    """Warnings of what terms on that day do not reflect."""
    gone_ex = {
        name: e.event.announcement for name, e in family.announcements.items() if e.event.announcement.ex_date <= day
    }
    why = {
        name: "is not determined"
        for name, a in gone_ex.items()
        if RulingKey(name) not in family.standing and not a.cancelled
    }
    if not moment.restated:
        standing = {
            key.action: e.event.ruling.announcement for key, e in family.standing.items() if key.stage == "ex-date"
        }
        why |= {name: "has been amended" for name, action in standing.items() if gone_ex.get(name, action) != action}
        why |= {
            name: "was determined before some series or prices arrived"
            for name in outdated(moment.facts, family)
            if name in gone_ex
        }
    if len(why) > MOST_WARNINGS:
        why = {f"Each of {len(why):,} actions": "needs a determination"}
    return [
        f"{name} {reason}, so these terms may leave it out. See `clearledger show due`." for name, reason in why.items()
    ]


def first_ruling(family: Family, action: str, position: int) -> Ruling:
    """The action as now announced, with whatever an officer has chosen for it so far."""
    announcement = family.announcements[action].event.announcement
    if earlier := family.standing.get(RulingKey(action)):
        return earlier.event.ruling.model_copy(update={"announcement": announcement, "effective": announcement.ex_date})
    return Ruling(announcement=announcement, effective=announcement.ex_date, sequence=position)


def chain_of(moment: Moment, family: Family) -> list[ContractsDetermined]:
    """Those of record; or, restated, each made again on the announcements and listings as now known."""
    if not moment.restated:
        return [entry.event for entry in family.standing.values()]
    return restated_chain(moment.facts, family)


def restated_chain(facts: Facts, family: Family) -> list[ContractsDetermined]:
    return list(determinations(facts, family, first_rulings(family), same_rules=True))


def first_rulings(family: Family) -> list[Ruling]:
    """The first ruling on each action that has been determined, as the action is now announced."""
    return [first_ruling(family, key.action, 0) for key in family.standing if key.stage == "ex-date"]


def _with_later_stages(ruling: Ruling, held: dict[RulingKey, Ruling], facts: Facts) -> Iterator[Ruling]:
    yield ruling
    if ruling.stage != "ex-date":
        return
    action = ruling.announcement
    if action.announced_late or RulingKey(action.action, "next-day") in held:
        yield ruling.model_copy(update={"stage": "next-day", "effective": facts.trading.shift(action.ex_date, 1)})
    for key, later in held.items():
        if key.action == action.action and key.stage not in ("ex-date", "next-day"):
            own = {"stage": key.stage, "security": key.security, "price": later.price}
            yield ruling.model_copy(update=own | {"effective": max(later.effective, action.ex_date)})
