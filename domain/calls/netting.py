"""The calls under Rule 609(a)(5) that the 90% test of Rule 1001(c) nets."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from datetime import datetime

from clearledger.domain.calls.case import Case
from clearledger.domain.calls.events import call_id
from clearledger.domain.calls.top_up import paid_share
from clearledger.domain.fund.rules import ResizingRule
from clearledger.domain.values.money import Money
from clearledger.domain.working import Figure, figure


def called_by_group(
    cases: Iterable[Case], time: datetime, group_of: Callable[[str], str], rule: ResizingRule
) -> dict[str, Figure]:
    """The sufficiency calls that stand at the time. Each member's part counts for the group that it is now in."""
    by_group: dict[str, list[Figure]] = defaultdict(list)
    for case in cases:
        if case.breach.event.breach_kind == "sufficiency" and case.stands_at(time):
            for member, part in _netted_parts(case, rule):
                by_group[group_of(member)].append(part)
    return {group: _total(group, parts, rule) for group, parts in by_group.items()}


def _netted_parts(case: Case, rule: ResizingRule) -> Iterator[tuple[str, Figure]]:
    if not case.call:
        return
    only_paid = rule.nets_calls == "paid"
    positions = [case.call.position]
    if only_paid:
        positions += [payment.position for payment in case.payments]
    for member, part in case.call.event.parts.items():
        amount = paid_share(part, case.paid, case.called) if only_paid else part
        yield member, figure(f"{call_id(case.id)}, part of {member}", amount, positions=positions)


def _total(group: str, parts: list[Figure], rule: ResizingRule) -> Figure:
    label = f"Calls {rule.nets_calls} and standing for group {group}"
    total = Money.total(part.amount for part in parts)
    return figure(label, total.rounded(), *(part.working for part in parts))
