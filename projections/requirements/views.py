"""All that a member must have with the clearing house at a moment, under the rules that this ledger keeps."""

from collections.abc import Iterator

from clearledger.domain.intraday.events import ChargesSet
from clearledger.domain.values.money import Money
from clearledger.domain.working import Figure, Step, figure, step
from clearledger.projections.calls.views import parts_now
from clearledger.projections.fund.contributions import MOVE_EVERY_SHARE, explain_contribution, period_at
from clearledger.projections.intraday.charge_views import account_label, charge_rows
from clearledger.projections.members.views import add_on_of
from clearledger.projections.moment import Moment
from clearledger.projections.schema import MONEY, TEXT, Schema
from clearledger.projections.unsettled import standing_calls
from clearledger.projections.view import OWN_ROWS, Filters, Row, View, nothing_to_explain

PARTS = {
    "contribution": ("Clearing fund contribution", "1003"),
    "charges": ("Intraday Risk Charges", "601(i)"),
    "add_on": ("Extended-hours add-on", None),
    "calls": ("Calls and lock-ups standing, paid or not", "609"),
}


def _items(moment: Moment, filters: Filters) -> Iterator[tuple[str, str, Figure]]:
    """Each amount, with its member and the part that it belongs to."""
    only = filters.get("member")
    found = period_at(moment)
    if found:
        decision, period = found
        for member, amount in period.contributions.items():
            if only in (None, member):
                yield (
                    member,
                    "contribution",
                    figure(f"For {decision.event.month}", amount, positions=[decision.position]),
                )
    charges = moment.log.latest(ChargesSet, until=moment.as_of)
    charges_position = charges.position if charges else 0
    for row in charge_rows(moment, filters):
        charge = figure(account_label(row), Money.of(row["charge"]), positions=[charges_position])
        yield row["member"], "charges", charge
    for each in moment.facts.members.on(moment.day):
        if only in (None, each.member):
            add_on = add_on_of(moment.facts, each, moment.day)
            if add_on:
                yield each.member, "add_on", add_on
    for call in standing_calls(moment.log, moment.as_of):
        for member, part in parts_now(moment.facts, call, moment.as_of).items():
            yield member, "calls", figure(call.id, part, positions=[call.position])


def _requirements(moment: Moment, filters: Filters) -> dict[str, dict[str, list[Figure]]]:
    found: dict[str, dict[str, list[Figure]]] = {each.member: {} for each in moment.facts.members.on(moment.day)}
    for member, part, item in _items(moment, filters):
        found.setdefault(member, {}).setdefault(part, []).append(item)
    return {member: found[member] for member in sorted(found) if filters.get("member", member) == member}


def _sums(items: dict[str, list[Figure]]) -> dict[str, Money]:
    return {part: Money.total(item.amount for item in items.get(part, [])) for part in PARTS}


def _rows(moment: Moment, filters: Filters) -> Iterator[Row]:
    for member, items in _requirements(moment, filters).items():
        sums = _sums(items)
        amounts = sums | {"total": Money.total(sums.values())}
        yield {"member": member, **{name: amount.dollars for name, amount in amounts.items()}}


def _explain(moment: Moment, member: str) -> Step:
    found = _requirements(moment, {"member": member})
    if member not in found:
        raise nothing_to_explain(moment, "requirements", member, moment.facts.members.rows)
    items = found[member]
    sums = _sums(found[member])
    if "contribution" in items:
        items["contribution"] = [Figure(sums["contribution"], explain_contribution(moment, member))]
    parts = (
        step(label, sums[part], *(item.working for item in items.get(part, [])), clause=clause)
        for part, (label, clause) in PARTS.items()
    )
    return step(f"Requirement of {member}", Money.total(sums.values()), *parts)


REQUIREMENTS = View(
    "requirements",
    "Each member's contribution, charges, add-on and calls standing. Daily margin itself is not included.",
    Schema.of(member=TEXT, **dict.fromkeys(PARTS, MONEY), total=MONEY),
    _rows,
    filters=("member",),
    totals=(*PARTS, "total"),
    explain=_explain,
    key="a member",
    bearing_on_all=MOVE_EVERY_SHARE,
    identity=("member",),
    about=(("member", "member"),),
    access=OWN_ROWS,
)
