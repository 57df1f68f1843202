"""Decisions that would have come out otherwise on what became known after them."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from datetime import date
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from clearledger.domain.calendar.lookback import DayExclusion
from clearledger.domain.calls.case import Case
from clearledger.domain.calls.events import (
    BreachRecorded,
    BreachSuperseded,
    CallIssued,
    CollateralLockedUp,
    SufficiencyTested,
)
from clearledger.domain.contracts.events import ActionAnnounced, ContractsDetermined, PricesRecorded, SeriesListed
from clearledger.domain.events import Decision, Entry, Event, subject
from clearledger.domain.fund.allocation_events import Allocation, FundAllocated, FundReallocated
from clearledger.domain.fund.measures import DailyRecorded
from clearledger.domain.fund.size_events import FundSized, LiquidityRecorded, ResizeTested
from clearledger.domain.fund.stress import StressRecorded
from clearledger.domain.intraday.events import ChargesChanged, ChargesSet, DayReviewed
from clearledger.domain.intraday.snapshots import SnapshotObserved
from clearledger.domain.intraday.verification import ValueVerified
from clearledger.domain.members.events import AccountsRecorded, ElectionMade, ElectionWithdrawn, MemberRecorded
from clearledger.domain.refusal import Refusal
from clearledger.domain.values.columns import Integers, integers
from clearledger.domain.values.money import Money
from clearledger.domain.values.times import day_of
from clearledger.domain.working import Step, step
from clearledger.projections.audit.figures import difference, differences
from clearledger.projections.audit.tracing import TracedLog
from clearledger.projections.calls.cases import find_case
from clearledger.projections.calls.findings import finding_behind, sufficiency_findings
from clearledger.projections.contracts.chain import chain_of
from clearledger.projections.contracts.family import Family
from clearledger.projections.facts import Facts
from clearledger.projections.fund.allocation import Allocator, allocation_of
from clearledger.projections.fund.size import restated_size, size_month, size_of
from clearledger.projections.intraday.charges import Charger
from clearledger.projections.intraday.review import Review
from clearledger.projections.intraday.schedule import Schedule
from clearledger.projections.log import Log, Search
from clearledger.projections.moment import Moment
from clearledger.projections.view import Filters, Row, View, nothing_to_explain, who_decided

_FUND: tuple[type[Event], ...] = DailyRecorded, StressRecorded, LiquidityRecorded, MemberRecorded, DayExclusion
_INTRADAY: tuple[type[Event], ...] = (
    *(SnapshotObserved, ValueVerified, DayExclusion),
    *(MemberRecorded, AccountsRecorded, ElectionMade, ElectionWithdrawn),
)
_CONTRACTS: tuple[type[Event], ...] = SeriesListed, PricesRecorded, ActionAnnounced
# The facts that each kind of decision rests on.
_RESTS_ON: dict[type[Decision], tuple[type[Event], ...]] = {
    **dict.fromkeys((FundSized, ResizeTested, FundAllocated, FundReallocated, SufficiencyTested), _FUND),
    **dict.fromkeys((ChargesSet, ChargesChanged, DayReviewed), _INTRADAY),
    **dict.fromkeys((BreachRecorded, CallIssued, CollateralLockedUp), (StressRecorded, *_INTRADAY)),
    ContractsDetermined: _CONTRACTS,
}


def _standing(log: Log, moment: Moment) -> list[Entry[Decision]]:
    """Those that no later decision has replaced."""
    latest: dict[object, Entry[Decision]] = {}
    for entry in log.select(*_RESTS_ON, until=moment.as_of):
        event = entry.event
        if isinstance(event, FundReallocated | ChargesChanged):
            latest[event.kind, event.stream, entry.envelope.effective] = entry
        elif isinstance(event, ContractsDetermined):
            latest[event.ruling.key] = entry
        else:
            latest[event.kind, event.stream, event.date if isinstance(event, ResizeTested) else None] = entry

    superseded = {entry.event.breach for entry in log.select(BreachSuperseded)}

    def stands(entry: Entry[Decision]) -> bool:
        event = entry.event
        if isinstance(event, FundReallocated):
            return allocation_of(log, event.month, entry.envelope.effective) == entry
        if isinstance(event, ChargesChanged):
            return latest[ChargesSet.kind, event.stream, None].position < entry.position
        return not (isinstance(event, BreachRecorded) and event.breach in superseded)

    return sorted(filter(stands, latest.values()), key=lambda entry: entry.position)


@dataclass
class Restater:
    moment: Moment
    _schedules: dict[int, tuple[Schedule, TracedLog]] = field(default_factory=dict)

    @cached_property
    def _facts(self) -> dict[str, tuple[Integers, NDArray[np.float64]]]:
        """By kind, the position and effective time of each fact."""
        found = {}
        for kind in {kind.kind for kinds in _RESTS_ON.values() for kind in kinds}:
            marks = self.moment.log.index_entries(Search([kind]))
            found[kind] = integers([m.position for m in marks]), np.array([m.effective.timestamp() for m in marks])
        return found

    def learned_since(self, entry: Entry[Decision]) -> set[int]:
        """Facts about the time before a decision that arrived after it. The index alone can tell."""
        event, later = entry.event, set()
        horizon = max(entry.envelope.known, entry.envelope.effective).timestamp()
        for kind in _RESTS_ON[type(event)]:
            # A change within a month keeps the measures of the month's own decision.
            basis = event.basis if kind is StressRecorded else getattr(event, "measured_at", event.basis)
            positions, times = self._facts[kind.kind]
            later.update(positions[(positions > basis) & ((times <= horizon) | (kind is ActionAnnounced))].tolist())
        return later

    def restated(self, entry: Entry[Decision], log: TracedLog) -> Decision | None:
        event, facts = entry.event, Facts(log)
        rules = facts.under_rules_at(event.basis)
        match event:
            case FundSized():
                return size_month(rules, event.month, event.given)
            case ResizeTested():
                return restated_size(facts, size_of(log, event.month, "1001(c)")).tests_by()[event.date].event
            case Allocation():
                period = Allocator.for_decision(facts, event, restated=True).period(event.periods[0].since)
                return event.model_copy(update={"periods": (period,)})
            case SufficiencyTested():
                found = sufficiency_findings(rules, event.date, event.fund, event.deficits)
                return event.model_copy(update={"amounts": {group: each.amount for group, each in found.items()}})
            case ChargesSet():
                return Charger.for_decision(facts, event, restated=True).decision(ChargesSet)
            case DayReviewed():
                return self._review(rules, log, event.date, entry).summary()
            case ContractsDetermined():
                family = Family.of(log, [subject("action", event.ruling.key.action)])
                chain = chain_of(replace(self.moment, facts=facts, restated=True), family)
                return next((each for each in chain if each.ruling.key == event.ruling.key), None)
            case BreachRecorded() | CallIssued() if case := find_case(self.moment.log, event.breach):
                moved = self._breach(rules, log, case) - case.breach.event.amount
                return event.model_copy(update={"amount": max(Money.ZERO, event.amount + moved)})
        raise TypeError(event.kind)

    def _breach(self, facts: Facts, log: TracedLog, case: Case) -> Money:
        breach = case.breach.event
        if breach.observed:
            review = self._review(facts, log, day_of(breach.time), case.breach)
            found = review.finding(breach.time, str(breach.party.account))
        else:
            found = finding_behind(facts, case)
        return found.amount if found else Money.ZERO

    def _review(self, facts: Facts, log: TracedLog, day: date, entry: Entry[Decision]) -> Review:
        """A month's charges are restated once, however many decisions rest on them."""
        review = Review.of(facts, day, entry.envelope.known, restated=True)
        review.schedule, first = self._schedules.setdefault(
            review.schedule.decisions[0].position, (review.schedule, log)
        )
        review.schedule.at(entry.envelope.effective)
        log.read.update({p: e for p, e in first.read.items() if e.envelope.effective < review.schedule.start})
        return review

    def rows(self, entry: Entry[Decision]) -> Iterator[Row]:
        if not (later := self.learned_since(entry)):
            return
        log = TracedLog(self.moment.log)
        shared = {"position": entry.position, "decision": entry.event.describe()}
        try:
            found = differences(entry.event, self.restated(entry, log))
        except Refusal as refusal:
            found = [(("", "outcome"), None, f"It cannot be made again. {refusal.cause}")]
        shared["corrections"] = tuple(sorted(later & log.read.keys()))
        for (whose, name), old, new in found:
            values = {"of_record": old, "restated": new, "difference": difference(old, new)}
            yield {**shared, "kind": entry.event.kind, "of": whose, "figure": name, **values}


def _rows(moment: Moment, filters: Filters) -> Iterator[Row]:
    restater = Restater(moment)
    wanted = {filters[name] for name in ("member", "account", "group") if name in filters}
    if "member" in filters and "account" not in filters:
        wanted |= {name for name, each in moment.facts.accounts.by_id.items() if each.member == filters["member"]}
        wanted |= {entry.event.group or "" for entry in moment.facts.members.rows.get(filters["member"], ())} - {""}
    for entry in _standing(moment.log, moment):
        yield from (row for row in restater.rows(entry) if not wanted or row["of"] in wanted)


def _explain(moment: Moment, key: str) -> Step:
    position, _, whose = key.partition("@")
    entry = next((each for each in _standing(moment.log, moment) if str(each.position) == position), None)
    rows = [row for row in Restater(moment).rows(entry) if whose in ("", row["of"])] if entry else []
    if not (entry and rows):
        raise nothing_to_explain(moment, "restatements", key)
    corrections = [moment.log.entry(position) for position in rows[0]["corrections"]]
    return step(
        entry.event.describe(),
        None,
        who_decided(entry),
        *(
            step(
                f"Change in the {row['figure']} of {row['of']}",
                row["difference"],
                step("Of record", row["of_record"]),
                step("Restated", row["restated"]),
            )
            for row in rows
        ),
        *(step(each.event.describe(), None, who_decided(each, "Recorded")) for each in corrections),
    )


RESTATEMENTS = View(
    "restatements",
    "Each standing decision that facts recorded since would have changed, and by how much.",
    ("position", "kind", "decision", "of", "figure", "of_record", "restated", "difference", "corrections"),
    _rows,
    identity=("position", "of", "figure"),
    about=(("positions", "corrections"),),
    filters=("member", "account", "group"),
    brief=("position", "kind", "of", "figure", "of_record", "restated", "difference", "corrections"),
    explain=_explain,
    key="a decision's position",
    key_columns=("position", "of"),
)
