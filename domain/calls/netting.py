"""The calls under Rule 609(a)(5) that the 90% test of Rule 1001(c) nets."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator

from clearledger.domain.calls.case import Case
from clearledger.domain.calls.events import CaseEvent
from clearledger.domain.calls.issued import Call
from clearledger.domain.calls.top_up import paid_share
from clearledger.domain.fund.rules import ResizingRule
from clearledger.domain.values.money import Money
from clearledger.domain.working import Figure, figure


def called_by_group(calls: Iterable[Call], group_of: Callable[[str], str], rule: ResizingRule) -> dict[str, Figure]:
    """Of the calls given, the sufficiency calls. Each member's part counts for the group that it is now in."""
    by_group: dict[str, list[Figure]] = defaultdict(list)
    for call in calls:
        if call.breach.breach_kind == "sufficiency":
            for member, part in _netted_parts(call, rule):
                by_group[group_of(member)].append(part)
    return {group: _group_total(group, parts, rule) for group, parts in by_group.items()}


def _netted_parts(call: Call, rule: ResizingRule) -> Iterator[tuple[str, Figure]]:
    only_paid = rule.nets_calls == "paid"
    positions = [call.position]
    if only_paid:
        positions += [payment.position for payment in call.payments]
    for member, part in call.issued.event.parts.items():
        amount = paid_share(part, call.paid, call.amount) if only_paid else part
        yield member, figure(f"{call.id}, part of {member}", amount, positions=positions)


def replacement_calls(cases: Iterable[Case], retracted: Iterable[CaseEvent], position: int) -> list[Call]:
    """The calls issued after a position that put right a decision from before it, which has been `retracted`.

    They are on the same group's breach of the same date, or they top up a call from before the position.
    """
    by_id = {case.id: case for case in cases}
    wrong = [by_id[event.breach].breach.event for event in retracted if event.breach in by_id]
    found = []
    for case in by_id.values():
        breach = case.breach.event
        own = [each for each in wrong if (each.pool, each.party.group) == (breach.pool, breach.party.group)]
        was_called = any(call.position <= position for call in case.calls)
        if any(was_called or each.time == breach.time for each in own):
            found += [call for call in case.calls if call.position > position and not call.withdrawal]
    return found


def _group_total(group: str, parts: list[Figure], rule: ResizingRule) -> Figure:
    label = f"Calls {rule.nets_calls} and standing for group {group}"
    total = Money.total(part.amount for part in parts)
    return figure(label, total.rounded(), *(part.working for part in parts))
