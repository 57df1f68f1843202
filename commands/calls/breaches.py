"""Reconciles the breaches that a test finds now with those that it found before."""

from collections.abc import Callable, Hashable, Sequence

from clearledger.commands.context import Context
from clearledger.domain.calls.case import Case
from clearledger.domain.calls.events import BreachMonitored, BreachRecorded, BreachSuperseded, CaseEvent
from clearledger.domain.events import subject
from clearledger.projections.calls.cases import breach_entries, free_breach_ids
from clearledger.projections.calls.views import breach_row
from clearledger.projections.unsettled import with_pools
from clearledger.projections.view import Row


def replace_breaches(
    context: Context,
    earlier: Sequence[Case],
    found: Sequence[BreachRecorded],
    reason: str | None,
    key: Callable[[BreachRecorded], Hashable] = lambda breach: breach.party.subject,
) -> list[Row]:
    """Records the new breaches, keeps the unchanged ones, and supersedes the other earlier ones.

    A decision on a superseded breach stands. A loss or a forecast that was decided is never superseded,
    since a later figure does not make it wrong.

    Returns a row for each breach found, other than those that are only monitored.
    """
    earlier = [case for case in earlier if not case.void]
    latest = {key(case.breach.event): case for case in earlier}
    kept = {}
    new = []
    for breach in found:
        case = latest.get(key(breach))
        if case and not case.superseded and breach.same_finding(case.breach.event):
            kept[case.id] = case.breach.event
        else:
            new.append(breach)
    names = free_breach_ids(context.log, [breach.breach for breach in new])
    new = [breach.model_copy(update={"breach": name}) for breach, name in zip(new, names, strict=True)]
    lapsed: list[CaseEvent] = [
        BreachSuperseded(breach=case.id, party=case.breach.event.party)
        for case in earlier
        if case.id not in kept and not case.superseded and not _is_final(case)
    ]
    context.record(*lapsed, reason=reason or "A later test found otherwise")
    context.record(*new, reason=reason)
    shown = {each.breach: each for each in (*kept.values(), *new) if not isinstance(each, BreachMonitored)}
    own = breach_entries(context.log, subjects=[subject("breach", name) for name in shown])
    return [breach_row(case) for case in with_pools(context.log, own, None)]


def _is_final(case: Case) -> bool:
    breach = case.breach.event
    return case.decision is not None and (breach.loss is not None or breach.forecast is not None)
