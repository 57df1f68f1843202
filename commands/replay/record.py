"""Where a study's baseline is not what was decided at the time."""

from collections.abc import Iterator

import numpy as np

from clearledger.commands.replay.intraday import CallKey, key_of
from clearledger.commands.replay.sides import Scenario, periods_in, size_in
from clearledger.domain.intraday.events import ChargesSet, charges_stream
from clearledger.domain.values.money import Money
from clearledger.domain.values.times import Month, day_of
from clearledger.projections.calls.cases import called_cases
from clearledger.projections.facts import Facts
from clearledger.projections.intraday.schedule import Schedule
from clearledger.projections.view import Row

COLUMNS = ("month", "figure", "of", "of_record", "baseline", "difference")
_Found = tuple[str, str, Money | None, Money | None]


def record_rows(facts: Facts, baseline: Scenario) -> Iterator[Row]:
    calls: dict[Month, list[_Found]] = {}
    for month, found in _calls(facts, baseline):
        calls.setdefault(month, []).append(found)
    for month in baseline.months:
        for figure, whose, old, new in (
            *_fund(facts, baseline, month),
            *_charges(facts, baseline, month),
            *calls.get(month, ()),
        ):
            if old != new:
                amounts = (None if each is None else each.dollars for each in (old, new))
                change = None if old is None or new is None else (new - old).dollars
                yield dict(zip(COLUMNS, (str(month), figure, whose, *amounts, change), strict=True))


def _fund(facts: Facts, baseline: Scenario, month: Month) -> Iterator[_Found]:
    recorded, size = size_in(facts.log, month), baseline.sizes.get(month)
    yield "size", "fund", recorded.sized.event.size if recorded else None, size.sized.event.size if size else None
    if recorded and size:
        yield "increase under 1001(c)", "fund", recorded.resized_by(), size.resized_by()
    old, new = (each and each[0].contributions for each in (periods_in(facts.log, month), baseline.periods.get(month)))
    if old and new:
        yield from (("contribution", member, old.get(member), new.get(member)) for member in sorted({*old, *new}))
    else:
        before, after = (Money.total(each.values()) if each else None for each in (old, new))
        yield "contributions", "all members", before, after


def _charges(facts: Facts, baseline: Scenario, month: Month) -> Iterator[_Found]:
    schedule = facts.log.latest(ChargesSet, stream=charges_stream(month)) and Schedule.in_force(facts, month.start)
    old = schedule.at(month.start).limits.charge if schedule else None
    new = baseline.intraday.charges.get(month)
    if old is None or new is None:
        recorded = None if old is None else Money(sum(old.tolist()))
        yield "charges", "all accounts", recorded, Money(sum(new.opening[new.accounts].tolist())) if new else None
        return
    thresholds = schedule.at(month.start).limits.threshold if schedule else old
    for figure, before, after in (("charge", old, new.opening), ("threshold", thresholds, new.threshold)):
        for number in np.flatnonzero((before != after) & new.accounts).tolist():
            account = facts.accounts.by_number[number].account
            yield figure, account, Money(int(before[number])), Money(int(after[number]))


def _calls(facts: Facts, baseline: Scenario) -> Iterator[tuple[Month, _Found]]:
    """Potential calls are told by their status, and are not repeated here."""
    recorded: dict[CallKey, Money] = {}
    for case in called_cases(facts.log):
        if not (case.breach.event.forecast or case.breach.event.paragraph):
            recorded[key_of(case)] = recorded.get(key_of(case), Money.ZERO) + case.called
    for (kind, time, party), amount in recorded.items():
        call = baseline.calls.get((kind, time, party))
        yield Month.of(day_of(time)), (f"{kind} call of {day_of(time)}", party, amount, call and call[0])
