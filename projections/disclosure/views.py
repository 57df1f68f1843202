"""A quarter's disclosure, and its record of the resources needed and held."""

from collections.abc import Iterator
from dataclasses import replace

from clearledger.domain.disclosure.items import Item
from clearledger.domain.values.money import Money
from clearledger.domain.values.times import Quarter
from clearledger.domain.values.wording import count
from clearledger.domain.working import Step, step
from clearledger.projections.disclosure.quarter import QuarterEnd
from clearledger.projections.fund.deposits import DEPOSITS
from clearledger.projections.fund.size_views import FUND
from clearledger.projections.moment import Moment
from clearledger.projections.schema import DATE, MIXED, MONEY, TEXT, Schema
from clearledger.projections.view import STAFF_ONLY, Filters, Row, View, ViewResult, nothing_to_explain

ALL_MEMBERS = "all members"


def _item_row(end: QuarterEnd, item: Item) -> Row:
    return {
        "quarter": str(end.quarter),
        "report_date": end.day,
        "item": item.number,
        "description": item.description,
        "date": item.day,
        "value": item.value,
        "unit": item.unit,
        "what": item.what,
        "left_empty_since": item.gap,
    }


def _disclosure(moment: Moment, filters: Filters) -> ViewResult:
    if not moment.facts.rules.adopted:
        return ViewResult([], [])
    end = QuarterEnd.asked(replace(moment, restated=False), filters)
    return ViewResult([_item_row(end, item) for item in end.items()], list(end.notes()))


def _quarter_and_rest(moment: Moment, key: str) -> tuple[QuarterEnd, str]:
    first, _, rest = key.partition("@")
    moment = replace(moment, restated=False)
    try:
        return QuarterEnd.asked(moment, {"quarter": str(Quarter.parse(first))}), rest
    except ValueError:
        return QuarterEnd.asked(moment, {}), key


def _explain_item(moment: Moment, key: str) -> Step:
    end, number = _quarter_and_rest(moment, key)
    every = end.items()
    own = [item.working for item in every if item.number == number]
    if not own:
        raise nothing_to_explain(moment, "disclosure", key, (f"{end.quarter}@{item.number}" for item in every))
    if len(own) == 1:
        return own[0]
    return step(f"{number} has {count(len(own), 'row')} in {end.quarter}", None, *own)


def _resource_rows(end: QuarterEnd) -> Iterator[Row]:
    shared = {"quarter": str(end.quarter), "report_date": end.day}
    for fund in FUND.answer(replace(end.moment, as_of=end.time), {}):
        method = (
            f"Rule 1001: sized for {fund['month']} at {Money.of(fund['monthly_size'])}, bound by {fund['bound_by']}"
        )
        if fund["size"] != fund["monthly_size"]:
            method += f", and increased by {Money.of(fund['size'] - fund['monthly_size'])}"
        yield shared | {"member": ALL_MEMBERS, "needed": fund["size"], "held": end.on_deposit().value, "method": method}
    for each in end.deposits:
        held = each.deposit.amount.dollars if each.deposit else None
        method = "Rule 1003" if each.deposit else "Rule 1003. No deposit is on record"
        yield shared | {"member": each.member, "needed": each.required.dollars, "held": held, "method": method}


def _resources(moment: Moment, filters: Filters) -> Iterator[Row]:
    if not moment.facts.rules.adopted:
        return
    for row in _resource_rows(QuarterEnd.asked(replace(moment, restated=False), filters)):
        yield row | {"surplus": None if row["held"] is None else row["held"] - row["needed"]}


def _explain_resources(moment: Moment, key: str) -> Step:
    end, member = _quarter_and_rest(moment, key)
    then = replace(end.moment, as_of=end.time)
    assert FUND.explain
    assert DEPOSITS.explain
    if member not in ("", ALL_MEMBERS):
        return DEPOSITS.explain(then, member)
    return step(f"Resources at the end of {end.quarter}", None, FUND.explain(then, ""), end.on_deposit().working)


DISCLOSURE = View(
    "disclosure",
    "The items of a quarter's public disclosure. One that the ledger cannot fill is empty, with the reason.",
    Schema.of(
        quarter=TEXT,
        report_date=DATE,
        item=TEXT,
        description=TEXT,
        date=DATE,
        value=MIXED,
        unit=TEXT,
        what=TEXT,
        left_empty_since=TEXT,
    ),
    _disclosure,
    filters=("quarter",),
    brief=("item", "description", "date", "value", "unit", "left_empty_since"),
    identity=("quarter", "item", "description", "date"),
    explain=_explain_item,
    key="a quarter and an item, such as 2026Q1@4.4.7",
    key_columns=("quarter", "item"),
    is_of_a_period=True,
    in_report=False,
    access=STAFF_ONLY,
)
RESOURCES = View(
    "resources",
    "The resources needed and held at a quarter's end, in all and by member.",
    Schema.of(quarter=TEXT, report_date=DATE, member=TEXT, needed=MONEY, held=MONEY, surplus=MONEY, method=TEXT),
    _resources,
    filters=("quarter",),
    brief=("report_date", "member", "needed", "held", "surplus", "method"),
    identity=("quarter", "member"),
    explain=_explain_resources,
    key="a quarter, or a quarter and a member, such as 2026Q1@M03",
    key_columns=("quarter", "member"),
    in_report=False,
    access=STAFF_ONLY,
)
