"""Finds breaches and calls."""

from collections.abc import Collection, Iterable
from datetime import date, datetime
from typing import Any, cast

from clearledger.domain.calls.case import Case
from clearledger.domain.calls.events import (
    OFFICERS_EVENTS,
    BreachKind,
    BreachMonitored,
    BreachRecorded,
    Party,
    breach_stream,
    call_id,
)
from clearledger.domain.calls.issued import Call
from clearledger.domain.events import Entry, subject
from clearledger.domain.members.roster import Members
from clearledger.domain.refusal import Code, Refusal, suggestion
from clearledger.domain.values.times import day_of
from clearledger.projections.cases import all_calls, case_entries, read_cases, whole_cases
from clearledger.projections.facts import Facts
from clearledger.projections.log import Log
from clearledger.projections.unsettled import with_pools


def cases(
    log: Log, until: datetime | None = None, subjects: Collection[str] | None = None, *, monitored: bool = True
) -> list[Case]:
    """Monitored breaches are by far the most. Without `monitored`, only those that someone acted on are read."""
    if monitored:
        return read_cases(log, until, subjects)
    return whole_cases(log, case_entries(log, BreachRecorded, *OFFICERS_EVENTS, subjects=subjects, until=until), until)


def cases_between(log: Log, kind: BreachKind, spans: Iterable[tuple[datetime, datetime]]) -> list[Case]:
    """The breaches of one kind, other than void ones, whose time is in any of the spans."""
    found = [e for since, until in spans for e in log.select(BreachRecorded, BreachMonitored, since=since, until=until)]
    return whole_cases(log, (entry for entry in found if entry.event.breach_kind == kind))


def cases_at(log: Log, kind: BreachKind, times: Iterable[datetime]) -> list[Case]:
    return cases_between(log, kind, [(time, time) for time in times])


def find_case(log: Log, breach: str, until: datetime | None = None) -> Case | None:
    """The case comes with the calls on its party, which it needs for those that stand in its pool."""
    own = breach_entries(log, stream=breach_stream(breach), until=until)
    return next(iter(with_pools(log, own, until)), None)


def breach_entries(log: Log, **narrowing: Any) -> list[Entry[BreachRecorded]]:
    """Monitored and void ones too."""
    return cast("list[Entry[BreachRecorded]]", case_entries(log, BreachRecorded, BreachMonitored, **narrowing))


def case_of_breach(log: Log, breach: str) -> Case:
    case = find_case(log, breach)
    if case:
        return case
    known = [each.id for each in cases(log, monitored=False)]
    cause = f"No breach {breach} is on record.{suggestion(breach, known)}"
    raise Refusal(Code.NOT_FOUND, cause, "See the ids with `clearledger show breaches`.")


def find_call(log: Log, name: str, until: datetime | None = None) -> tuple[Case, Call] | None:
    breach = name.removeprefix(call_id(""))
    # The id of a further call ends in its number.
    for candidate in (breach, breach.rpartition("-")[0]):
        case = find_case(log, candidate, until)
        if not case:
            continue
        for call in case.calls:
            if call.id == call_id(breach):
                return case, call
    return None


def call_named(log: Log, name: str) -> Call:
    found = find_call(log, name)
    if found:
        return found[1]
    cause = f"No call {name} has been issued.{suggestion(name, (call.id for call in all_calls(log)))}"
    raise Refusal(Code.NOT_FOUND, cause, "See the ids with `clearledger show calls`.")


def free_breach_ids(log: Log, wanted: list[str]) -> list[str]:
    """A breach found again with another amount is a new one, numbered after the first."""

    def held(names: list[str]) -> set[str]:
        subjects = [subject("breach", name) for name in names]
        return {entry.event.breach for entry in case_entries(log, BreachRecorded, BreachMonitored, subjects=subjects)}

    taken = held(wanted)
    free = []
    for first in wanted:
        name = first
        number = 1
        while name in taken or (number > 1 and held([name])):
            number += 1
            name = f"{first}.{number}"
        taken.add(name)
        free.append(name)
    return free


def group_party(members: Members, group: str, day: date) -> Party:
    current = members.of_group(group, day)
    return Party(group=group, members=current, former=members.former_members(current, day, group))


def party_as_now_known(facts: Facts, breach: BreachRecorded) -> Party:
    """Who the breach would be against if it were found again. An officer's own finding names its party."""
    party = breach.party
    day = day_of(breach.time)
    if party.account and party.account in facts.accounts.by_id:
        return Party(account=party.account, members=(facts.accounts.on(day).by_id[party.account].member,))
    if party.group and breach.breach_kind == "sufficiency":
        return group_party(facts.members, party.group, day)
    return party
