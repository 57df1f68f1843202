"""A notice of one action's adjustment, with its strike table. Before it is determined, the notice is a preview."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date

from clearledger.domain.contracts.actions import per_share
from clearledger.domain.contracts.events import ClassOutcome, ContractsDetermined
from clearledger.domain.contracts.ruling import RulingKey
from clearledger.domain.contracts.terms import price_in_dollars
from clearledger.domain.contracts.valuation import final_price, pricing_formula
from clearledger.domain.events import subject
from clearledger.domain.values.columns import ABSENT
from clearledger.domain.values.numbers import shown
from clearledger.domain.values.times import clock_text
from clearledger.domain.values.wording import count
from clearledger.projections.contracts.actions import explain_action
from clearledger.projections.contracts.chain import chain_of, determinations, first_ruling
from clearledger.projections.contracts.family import Family, announcement_of
from clearledger.projections.moment import Moment
from clearledger.projections.schema import DATE, PRICE, QUANTITY, TEXT, Schema
from clearledger.projections.view import PUBLIC, Filters, Row, View, ViewResult

DISCLAIMER = "Prepared from this ledger. It is not an OCC information memo, and clearledger is not affiliated with OCC."


@dataclass(frozen=True)
class Notice:
    family: Family
    chain: list[ContractsDetermined]
    action: str

    @property
    def own(self) -> list[ContractsDetermined]:
        return [determined for determined in self.chain if determined.ruling.key.action == self.action]


def _notice(moment: Moment, action: str) -> Notice:
    announcement_of(moment.log, action)
    family = Family.of(moment.log, [subject("action", action)])
    chain = {determined.ruling.key: determined for determined in chain_of(moment, family)}
    if RulingKey(action) not in chain:
        fresh = first_ruling(family, action, moment.log.position)
        chain |= {each.ruling.key: each for each in determinations(moment.facts, family, [fresh])}
    return Notice(family, sorted(chain.values(), key=lambda determined: determined.ruling.order), action)


def _read(moment: Moment, filters: Filters) -> ViewResult:
    notice = _notice(moment, filters["action"])
    return ViewResult(list(_strike_table(notice)), list(_text(notice)))


def _strike_table(notice: Notice) -> Iterator[Row]:
    book = notice.family.as_listed({row[0] for determined in notice.own for row in determined.changes()})
    for determined in notice.chain:
        before = []
        if determined.ruling.key.action == notice.action:
            before = [(book[row[0]], row[2]) for row in determined.changes(book)]
        determined.apply_to(book)
        for old, price in before:
            new = book[old.id]
            if determined.ruling.stage == "ex-date" or (new.symbol, new.price) != (old.symbol, old.price):
                yield {
                    "action": notice.action,
                    "effective": determined.ruling.effective,
                    "old_symbol": old.symbol,
                    "new_symbol": new.symbol,
                    "old_price": None if price == ABSENT else price_in_dollars(price),
                    "new_price": None if new.price is None else price_in_dollars(new.price),
                    "contracts": shown(new.contracts // old.contracts),
                    "expiration": new.expiration,
                }


def _text(notice: Notice) -> Iterator[str]:
    action = notice.own[0].ruling.announcement
    entry = notice.family.standing.get(RulingKey(notice.action))
    if entry:
        yield f"Contract adjustment: {action}"
        yield f"Determined by {entry.envelope.actor} at {clock_text(entry.envelope.known)}, position {entry.position}."
    else:
        yield f"Anticipated contract adjustment: {action}"
        yield "This is a preview under the general rules. Nothing has been determined."
    if notice.family.announcements[notice.action].event.announcement != action:
        yield "The announcement has since been amended, and these terms do not reflect that."
    for determined in notice.own:
        yield ""
        yield f"From {determined.ruling.effective}: {determined.ruling}"
        if not determined.outcomes:
            yield "  No series is affected."
        for outcome in determined.outcomes:
            yield from _class_text(outcome, determined.ruling.effective)
    yield ""
    yield DISCLAIMER


def _class_text(outcome: ClassOutcome, day: date) -> Iterator[str]:
    before = outcome.before
    after = outcome.after
    renamed = f" becomes {after.root}" if after and after.root != before.root else ""
    yield f"  {before.root}{renamed} ({before.kind.replace('-', ' ')}, {count(outcome.series, 'series', 'series')})"
    yield f"    Rule {outcome.clause}. {outcome.note}."
    if after is None:
        return
    moves = []
    if outcome.scale != 1:
        moves.append(f"divided by {shown(1 / outcome.scale):f}")
    if outcome.cut:
        moves.append(f"less {per_share(outcome.cut)}")
    lines = {
        "Contracts": f"{outcome.contracts} for each held before {day}",
        after.price_name.capitalize(): ", ".join(moves) or "unchanged",
        "Multiplier": f"{shown(after.multiplier):f}",
    }
    if after.interest:
        lines["Settles on"] = after.interest
    else:
        lines["Deliverable"] = str(after.deliverable)
    lines["Pricing"] = pricing_formula(after)
    if final_price(after) is not None:
        lines["Pricing"] += ", which is now fixed"
    for name, text in lines.items():
        yield f"    {name + ':':<18}{text}"


NOTICE = View(
    "notice",
    "A notice of an action's adjustment, with the strike table. A preview, until it is determined.",
    Schema.of(
        action=TEXT,
        effective=DATE,
        old_symbol=TEXT,
        new_symbol=TEXT,
        old_price=PRICE,
        new_price=PRICE,
        contracts=QUANTITY,
        expiration=DATE,
    ),
    _read,
    filters=("action",),
    required=("action",),
    brief=("effective", "old_symbol", "new_symbol", "old_price", "new_price", "contracts", "expiration"),
    explain=explain_action,
    key="an action",
    identity=("old_symbol", "effective", "expiration"),
    key_columns=("action",),
    access=PUBLIC,
)
