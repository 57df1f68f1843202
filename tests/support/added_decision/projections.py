"""The example's calculation, its declaration and its view."""

from clearledger.domain.fund.floor_notice import FloorNotified
from clearledger.domain.fund.rules import SizingRule
from clearledger.domain.fund.size_events import LiquidityRecorded
from clearledger.domain.fund.sizing import liquidity_floor
from clearledger.domain.values.times import end_of
from clearledger.projections.facts import Facts
from clearledger.projections.methods import Methods, Worked
from clearledger.projections.schema import DATE, MONEY, Schema
from clearledger.projections.subject import (
    DecisionKind,
    InMembersHistory,
    Inputs,
    Retractable,
    always_stands,
    by_stream,
)
from clearledger.projections.view import PUBLIC, View, attributed, nothing_to_explain


def floor_on(facts, day):
    rule = facts.rules.on(SizingRule, day)
    floor = liquidity_floor(facts.log.latest(LiquidityRecorded, until=end_of(day)), rule)
    notified = FloorNotified(basis=facts.log.position, rule=rule.version, date=day, floor=floor.amount.rounded())
    return Worked(notified, floor.working)


def _recompute(calculate, inputs, entry):
    return calculate(inputs.facts, entry.event.date).decision


def _restate(inputs, entry):
    return floor_on(inputs.facts.under_rules_at(entry.event.basis), entry.event.date).decision


def _working(calculate, log, entry, accounts):
    return [calculate(Facts(log.at(entry.event.basis)), entry.event.date).working]


FLOOR_NOTICE = DecisionKind(
    events=(FloorNotified,),
    is_fact=False,
    moves=("floor",),
    for_members=InMembersHistory.MENTIONED,
    retraction=Retractable(),
    methods=Methods("floor", floor_on),
    rests_on=(LiquidityRecorded,),
    slot=by_stream,
    stands=always_stands,
    figures=lambda notified: {("fund", "floor"): notified.floor.dollars},
    recompute=_recompute,
    restate=_restate,
    working=_working,
)


def _in_force(moment):
    return moment.log.latest(FloorNotified, until=moment.as_of)


def _rows(moment, filters):
    entry = _in_force(moment)
    if entry:
        notified = _restate(Inputs(moment.facts, moment.log), entry) if moment.restated else entry.event
        yield {"date": notified.date, "floor": notified.floor.dollars}


def _explain(moment, key):
    entry = _in_force(moment)
    if not entry:
        raise nothing_to_explain(moment, "floor")
    calculate = FLOOR_NOTICE.methods.of(entry.event, moment.restated)
    working = calculate(moment.facts_behind(entry), entry.event.date).working
    return attributed(working, entry, entry.event.floor, moment)


FLOOR = View(
    "floor",
    "The floor that was last notified.",
    Schema.of(date=DATE, floor=MONEY),
    _rows,
    explain=_explain,
    decision=_in_force,
    access=PUBLIC,
)
