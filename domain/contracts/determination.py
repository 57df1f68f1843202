"""Rules 2803 to 2805: one ruling applied to every class that it reaches."""

from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import dataclass
from datetime import date
from fractions import Fraction
from functools import cache
from typing import NamedTuple

from clearledger.domain.calendar.days import Calendar
from clearledger.domain.contracts import later_stages
from clearledger.domain.contracts.acceleration import accelerated_end, monthly_expiration
from clearledger.domain.contracts.cash_settled import cash_settled_change, following
from clearledger.domain.contracts.consolidation import consolidation_changes
from clearledger.domain.contracts.discretion import UNPROVIDED, exception_for, needs_own_terms, own_change
from clearledger.domain.contracts.events import ClassOutcome, ContractsDetermined
from clearledger.domain.contracts.root_naming import RootNamer
from clearledger.domain.contracts.rules import PRICE_UNITS, ContractsRule
from clearledger.domain.contracts.ruling import Change, OwnTerms, Ruling
from clearledger.domain.contracts.stock import stock_change
from clearledger.domain.contracts.symbols import LARGEST_STRIKE
from clearledger.domain.contracts.terms import Series, Terms, price_in_dollars
from clearledger.domain.refusal import Code, Refusal
from clearledger.domain.values.columns import ABSENT, Columns, integers
from clearledger.domain.values.numbers import LARGEST, half_up


@dataclass(frozen=True)
class Market:
    """What a determination needs to know besides the ruling and the series."""

    rule: ContractsRule
    trading: Calendar
    last_price: Callable[[Series, date], int | None]
    """A future's last settlement price before a date."""
    used_elsewhere: Callable[[str, date], bool]
    """Whether a class outside the book has this root on a date."""
    ex_date: ContractsDetermined | None
    """For a later stage, the action's first determination."""


class Lot(NamedTuple):
    """Series that are adjusted alike: a class, or the part of one that an exception or expiring rights set apart."""

    terms: Terms
    exception: OwnTerms | None
    outlives_rights: bool
    """Whether these are futures that mature on or after the day on which the distributed rights expire."""


def determine(
    ruling: Ruling, book: Collection[Series], market: Market, basis: int, namer: type[RootNamer] = RootNamer
) -> ContractsDetermined:
    """Works out the new terms of every series in the book that the ruling reaches."""
    lots = {} if ruling.announcement.cancelled else _lots(book, ruling, market)
    changes = _changes(lots, book, ruling, market)
    naming = namer(ruling, [lot.terms for lot in lots], market.used_elsewhere)
    roots = naming.roots([(lot.terms, change) for lot, change in changes.items()])
    new_futures_roots = {lot.terms.root: root for lot, root in zip(changes, roots, strict=True) if lot.terms.is_future}
    outcomes = []
    identities = []
    rows = []
    for index, ((lot, change), root) in enumerate(zip(changes.items(), roots, strict=True)):
        after = _terms_after(lot.terms, change, root, new_futures_roots)
        outcome, end = _outcome(lot, after, change, len(lots[lot]), ruling, market)
        outcomes.append(outcome)
        if after is None:
            continue
        reprice = _repricing(lot.terms, change, market.rule)
        for series in lots[lot]:
            before = ABSENT if series.price is None else series.price
            expiration = min(series.expiration, end)
            contracts = series.contracts * change.contracts
            if contracts >= LARGEST:
                raise _impossible(f"{series.symbol} would become {contracts:,} contracts")
            identities.append(series.id)
            rows.append((index, before, reprice(before), expiration.toordinal(), contracts))
    if ruling.exceptions:
        _require_one_root_each(outcomes)
    names = ("outcome", "price_before", "price", "expiration", "contracts")
    numbers = {name: integers([row[at] for row in rows]) for at, name in enumerate(names)}
    return ContractsDetermined(
        basis=basis,
        rule=market.rule.version,
        ruling=ruling,
        outcomes=tuple(outcomes),
        columns=Columns.pack(series=identities, **numbers),
    )


def adjusted_price(price: int, scale: Fraction, cut: Fraction, terms: Terms, rule: ContractsRule) -> int:
    """Rule 2803(h)(1) and (2): to the nearest increment, ties up, after working at full precision."""
    increment = (rule.futures_increment if terms.is_future else rule.strike_increment) * PRICE_UNITS
    return half_up((price * scale - cut * PRICE_UNITS) / increment) * int(increment)


def _lots(book: Iterable[Series], ruling: Ruling, market: Market) -> dict[Lot, list[Series]]:
    """Groups the series outstanding on the effective date. Each future is given its last settlement price."""
    day = ruling.effective
    is_ex_date = ruling.stage == "ex-date"
    exceptions = ruling.exceptions if is_ex_date else ()
    rights_expire = ruling.action.expires if is_ex_date else None
    # Group by object identity first, because hashing the terms of each series would cost more than all the rest.
    by_identity: dict[tuple[int, int, bool], tuple[Lot, list[Series]]] = {}
    for series in book:
        if not series.is_outstanding_on(day):
            continue
        exception = exception_for(series, exceptions) if exceptions else None
        outlives_rights = False
        if series.terms.is_future:
            series = series._replace(price=market.last_price(series, day))
            outlives_rights = rights_expire is not None and rights_expire <= series.expiration
        key = (id(series.terms), id(exception), outlives_rights)
        if key not in by_identity:
            by_identity[key] = Lot(series.terms, exception, outlives_rights), []
        by_identity[key][1].append(series)
    lots: dict[Lot, list[Series]] = {}
    for lot, group in by_identity.values():
        lots.setdefault(lot, []).extend(group)
    return {lot: sorted(lots[lot], key=lambda series: series.id) for lot in sorted(lots, key=_stored_order)}


def _stored_order(lot: Lot) -> tuple[str, str, str, bool, str, str, bool]:
    """The order of a determination's outcomes. It is stored and verified, so it must never change.

    The colon puts XYZ1 before XYZ. The written terms only separate classes that share a root.
    """
    terms = lot.terms
    scope = repr(lot.exception.scope) if lot.exception else ""
    return terms.kind, f"{terms.root}:", str(terms), bool(lot.exception), repr(terms), scope, lot.outlives_rights


def _changes(
    lots: dict[Lot, list[Series]], book: Iterable[Series], ruling: Ruling, market: Market
) -> dict[Lot, Change]:
    """The change to each lot that the ruling reaches, directly or through the future that an option is on."""
    if ruling.announcement.is_consolidation:
        by_class = consolidation_changes(ruling, book)
        found = {lot: by_class.get(lot.terms) for lot in lots}
    else:
        found = {lot: _change(lot, series, ruling, market) for lot, series in lots.items()}
    changes = {lot: change for lot, change in found.items() if change}
    futures = {lot.terms.root: lot for lot in changes if lot.terms.is_future}
    for lot in lots:
        if lot.terms.kind != "futures-option" or lot.terms.interest not in futures:
            continue
        if lot.exception and lot.exception.scope:
            changes[lot] = own_change(lot.terms, lot.exception, ruling.action)
        else:
            future = futures[lot.terms.interest]
            changes[lot] = following(lot.terms, future.terms, changes[future], market.rule)
    return changes


def _change(lot: Lot, series: list[Series], ruling: Ruling, market: Market) -> Change | None:
    terms = lot.terms
    action = ruling.action

    def stays_positive(cut: Fraction) -> bool:
        prices = [each.price for each in series if each.price is not None]
        return not prices or adjusted_price(min(prices), Fraction(1), cut, terms, market.rule) > 0

    match ruling.stage:
        case "next-day":
            return later_stages.next_day(terms, ruling, stays_positive)
        case "fraction":
            return later_stages.cash_in_lieu(terms, ruling)
        case "value":
            origin = market.ex_date.outcome_of(series) if market.ex_date else None
            return later_stages.cash_value(terms, ruling, origin)
        case "expiry":
            return later_stages.expiry(terms, ruling)
    ticker = terms.spelling_of(action.underlying)
    if not ticker:
        return None
    if lot.exception:
        return own_change(terms, lot.exception, action)
    if action.type in UNPROVIDED and not ruling.exceptions:
        raise needs_own_terms(action)
    if terms.interest:
        monthly = monthly_expiration(ruling.effective, market.trading, market.rule)
        next_expiry = min(monthly, *(each.expiration for each in series))
        return cash_settled_change(terms, action, market.rule, next_expiry)
    return stock_change(terms, ruling.on(ticker), market.rule, stays_positive, lot.outlives_rights)


def _terms_after(terms: Terms, change: Change, root: str, new_futures_roots: Mapping[str, str]) -> Terms | None:
    if change.deliverable is None:
        return None
    if change.joins:
        return change.joins
    if change.multiplier == 0:
        raise _impossible(f"the multiplier of {terms.root} would become 0")
    interest = change.interest or terms.interest
    if interest and terms.kind == "futures-option":
        interest = new_futures_roots.get(interest, interest)
    return terms.model_copy(
        update={
            "root": root,
            "deliverable": change.deliverable,
            "multiplier": change.multiplier or terms.multiplier,
            "interest": interest,
            "final_price": terms.final_price if change.final_price is None else change.final_price,
        }
    )


def _outcome(
    lot: Lot, after: Terms | None, change: Change, series_count: int, ruling: Ruling, market: Market
) -> tuple[ClassOutcome, date]:
    """The record of what happened to one lot, and the latest expiration that its series may keep."""
    terms = lot.terms
    clause = change.clause
    note = change.note
    end = change.ends or date.max
    was_all_cash = terms.deliverable.fixed_cash is not None
    is_all_cash = after is not None and after.deliverable.fixed_cash is not None
    if is_all_cash and not was_all_cash and not change.ends:
        end = accelerated_end(terms, ruling, market.trading, market.rule)
        clause += "; 1304" if terms.is_future else "; 807"
        note += f"; all cash, so no series outlives {end}"
    outcome = ClassOutcome(
        before=terms,
        after=after,
        clause=clause,
        note=note,
        scope=lot.exception.scope if lot.exception else None,
        series=series_count,
        contracts=change.contracts,
        scale=change.scale,
        cut=change.cut,
    )
    return outcome, end


def _require_one_root_each(outcomes: list[ClassOutcome]) -> None:
    """Refuses an exception that would leave series of one class on different terms under the same root."""
    seen: dict[tuple[Terms, str], object] = {}
    for outcome in outcomes:
        after = outcome.after or outcome.before
        contract = (after.interest, after.deliverable.components(), after.multiplier)
        if seen.setdefault((outcome.before, after.root), contract) != contract:
            cause = f"Rule 2803(n): series on different terms would share the root {after.root}."
            raise Refusal(Code.IMPOSSIBLE_TERMS, cause, "Give the excepted series a root of their own with --root.")


def _repricing(terms: Terms, change: Change, rule: ContractsRule) -> Callable[[int], int]:
    """The function that turns a series' old strike or settlement price into its new one."""
    if change.scale == 1 and not change.cut:
        return lambda price: price
    largest = LARGEST * PRICE_UNITS if terms.is_future else LARGEST_STRIKE

    @cache
    def reprice(price: int) -> int:
        if price == ABSENT:
            raise Refusal(
                Code.MISSING_MEASURE,
                f"Rule {change.clause} adjusts the last settlement price of {terms.root}, and none is on record.",
                "Import a prices file with its price on the day before the ex-date.",
            )
        adjusted = adjusted_price(price, change.scale, change.cut, terms, rule)
        if not 0 < adjusted <= largest:
            old = price_in_dollars(price)
            new = price_in_dollars(adjusted)
            raise _impossible(f"the {terms.root} {terms.price_name} of {old} would become {new}")
        return adjusted

    return reprice


def _impossible(result: str) -> Refusal:
    return Refusal(
        Code.IMPOSSIBLE_TERMS,
        f"These terms are impossible: {result}.",
        "Correct the action with `import --correct`, or give other terms with `contracts except`.",
    )
