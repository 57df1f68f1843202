"""Determinations in order. Each works on the terms that the ones before it left."""

from collections.abc import Collection, Iterable, Iterator
from contextlib import suppress
from datetime import date
from functools import partial

from clearledger.domain.contracts.determination import Market
from clearledger.domain.contracts.events import ContractsDetermined, PricesRecorded, SeriesListed
from clearledger.domain.contracts.rules import ContractsRule
from clearledger.domain.contracts.ruling import Ruling, RulingKey
from clearledger.domain.contracts.terms import Series
from clearledger.domain.refusal import Refusal
from clearledger.domain.values.times import ONE_DAY, end_of
from clearledger.projections.contracts.family import Family
from clearledger.projections.contracts.methods import DETERMINATION_METHODS, Determine
from clearledger.projections.contracts.prices import SettlementPrices
from clearledger.projections.facts import Facts
from clearledger.projections.log import Log, Search
from clearledger.projections.moment import Moment

MOST_WARNINGS = 10


def determinations(
    facts: Facts,
    family: Family,
    fresh: Iterable[Ruling],
    same_rules: bool = False,
    method: Determine = DETERMINATION_METHODS.current,
    same_methods: bool = False,
    kept: Collection[RulingKey] = (),
) -> Iterator[ContractsDetermined]:
    """Makes the fresh rulings, and makes again every standing one that comes after the first of them.

    A later one that its own method would leave as it is stays so: a corrected method does not change it in passing.
    With `same_methods` that holds for the fresh ones too. Those that are `kept` are taken as they stand.
    """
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
        if ruling.order < start or ruling.key in kept:
            standing[ruling.key].apply_to(book)
            continue
        earlier = standing.get(ruling.key) if same_rules else None
        rule_facts = facts.at(earlier.basis) if earlier else facts
        rule = rule_facts.rules.on(ContractsRule, ruling.effective)
        used_elsewhere = partial(family.used_elsewhere, facts.log)
        first = current.get(RulingKey(ruling.key.action))
        market = Market(rule, facts.trading, prices.last_before, used_elsewhere, first)
        of_record = standing.get(ruling.key) if same_methods or ruling.key not in made else None
        try:
            determined = _determine(method, of_record, ruling, book.values(), market, facts.log.position)
        except Refusal as refusal:
            if ruling.key in made:
                raise refusal from None
            raise refusal.at(f"The later action {ruling.key.action}") from None
        determined.apply_to(book)
        current[ruling.key] = determined
        if determined.outcomes or ruling.stage != "next-day" or ruling.key in standing:
            yield determined


def _determine(
    method: Determine,
    of_record: ContractsDetermined | None,
    ruling: Ruling,
    book: Collection[Series],
    market: Market,
    basis: int,
) -> ContractsDetermined:
    """By the method of the determination of record, if that still gives its outcome. Otherwise by the one given."""
    if of_record and DETERMINATION_METHODS.of(of_record) is not method:
        with suppress(Refusal):
            again = DETERMINATION_METHODS.of(of_record)(ruling, book, market, basis)
            if again.same_outcome(of_record):
                return again
    return method(ruling, book, market, basis)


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
        for again in determinations(facts, family, suspect, same_rules=True, same_methods=True):
            standing = family.standing.get(again.ruling.key)
            if not standing or not again.same_outcome(standing.event):
                changed.append(again.ruling.key.action)
    except Refusal:
        changed += [ruling.key.action for ruling in suspect]
    return list(dict.fromkeys(changed))


def left_out(moment: Moment, family: Family, day: date) -> list[str]:
    """Returns a warning for each action that the terms on that day may not reflect."""
    gone_ex = {}
    why = {}
    for name, entry in family.announcements.items():
        action = entry.event.announcement
        if action.ex_date <= day:
            gone_ex[name] = action
            if RulingKey(name) not in family.standing and not action.cancelled:
                why[name] = "is not determined"
    if not moment.restated:
        for key, determined in family.standing.items():
            if (
                key.stage == "ex-date"
                and key.action in gone_ex
                and gone_ex[key.action] != determined.event.ruling.announcement
            ):
                why[key.action] = "has been amended"
        for name in outdated(moment.facts, family):
            if name in gone_ex:
                why[name] = "was determined before some series or prices arrived"
    if len(why) > MOST_WARNINGS:
        why = {f"Each of {len(why):,} actions": "needs a determination"}
    return [
        f"{name} {reason}, so these terms may leave it out. See `clearledger show due`." for name, reason in why.items()
    ]


def first_ruling(family: Family, action: str, position: int) -> Ruling:
    """The action as now announced, with whatever an officer has chosen for it so far."""
    announcement = family.announcements[action].event.announcement
    earlier = family.standing.get(RulingKey(action))
    if earlier:
        return earlier.event.ruling.model_copy(update={"announcement": announcement, "effective": announcement.ex_date})
    return Ruling(announcement=announcement, effective=announcement.ex_date, sequence=position)


def chain_of(moment: Moment, family: Family) -> list[ContractsDetermined]:
    """Returns the determinations of record. For a restated moment, each is made again on the facts now known."""
    if not moment.restated:
        return [entry.event for entry in family.standing.values()]
    return restated_chain(moment.facts, family)


def restated_chain(facts: Facts, family: Family, kept: Collection[RulingKey] = ()) -> list[ContractsDetermined]:
    return list(determinations(facts, family, first_rulings(family), same_rules=True, kept=kept))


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
