"""The views of every subject's controls over a period, and of their exceptions."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import datetime
from functools import cache

from clearledger.domain.refusal import Code, Refusal, suggestion
from clearledger.domain.values.prose import length_of_time
from clearledger.domain.values.times import Month, clock_text, day_of, end_of
from clearledger.domain.values.wording import count, listing
from clearledger.domain.working import Step, step
from clearledger.projections.audit.sources import explanation
from clearledger.projections.control import Control, Item, Period, opening_day
from clearledger.projections.log import Search
from clearledger.projections.moment import Moment
from clearledger.projections.schema import COUNT, MONEY, MONTH, POSITION, TEXT, TIME, Schema
from clearledger.projections.subjects import all_subjects, decision_kinds
from clearledger.projections.view import STAFF_ONLY, Filters, Row, View, ViewResult, nothing_to_explain, who_decided

NO_POPULATION = "nothing to test"
MOST_EVENTS_EXPLAINED = 50


@dataclass(frozen=True)
class Tested:
    control: Control
    population: list[Item]
    as_of: datetime

    @property
    def exceptions(self) -> list[Item]:
        found = [item for item in self.population if item.is_exception(self.as_of)]
        return sorted(found, key=lambda item: (item.due or item.arose, item.position or 0, item.subject))

    @property
    def pending(self) -> int:
        return sum(item.is_pending(self.as_of) for item in self.population)

    @property
    def result(self) -> str:
        if not self.population:
            return NO_POPULATION
        if self.exceptions:
            return "exceptions"
        return "not yet due" if self.pending == len(self.population) else "no exception"


@cache
def all_controls() -> dict[str, list[Control]]:
    """By name, the part that each subject declares."""
    controls: dict[str, list[Control]] = {}
    for subject in all_subjects():
        for control in subject.controls:
            controls.setdefault(control.name, []).append(control)
    return dict(sorted(controls.items()))


def period_of(moment: Moment, filters: Filters) -> Period:
    last = Month.parse(filters["to_month"]) if "to_month" in filters else Month.of(moment.day)
    first = Month.parse(filters["from_month"]) if "from_month" in filters else min(last, _first_month(moment))
    if first > last and "to_month" in filters:
        raise Refusal(Code.BAD_VALUE, f"The period runs backwards, from {first} to {last}.", "Swap --from and --to.")
    return Period(first, max(first, last), moment.as_of)


def _first_month(moment: Moment) -> Month:
    if not moment.log.position:
        return Month.of(moment.day)
    # A month before the ledger was opened may have been decided in it.
    kinds = [event.kind for event in decision_kinds() if "month" in event.model_fields]
    decided = [day_of(row.effective) for row in moment.log.index_entries(Search(kinds))]
    return Month.of(min([opening_day(moment.log), *decided]))


def run_controls(moment: Moment, period: Period, only: str | None = None) -> list[Tested]:
    """Controls are about what was done, so they are never restated."""
    controls = all_controls()
    if only and only not in controls:
        cause = f"There is no control called {only}.{suggestion(only, controls)}"
        raise Refusal(Code.BAD_VALUE, cause, f"Use {listing(controls, 'or')}.")
    of_record = replace(moment, restated=False)
    has_begun = period.since <= period.until
    if not moment.facts.rules.adopted:
        return []
    results = []
    for name in [only] if only else controls:
        key = "control", name, period
        if key not in moment.facts.worked_out:
            items = [item for part in controls[name] if has_begun for item in part.items(of_record, period)]
            population = [item.as_of(moment.as_of) for item in items]
            moment.facts.worked_out[key] = Tested(controls[name][0], population, moment.as_of)
        results.append(moment.facts.worked_out[key])
    return results


def period_notes(period: Period, results: list[Tested]) -> list[str]:
    months = str(period.first) if period.first == period.last else f"{period.first} to {period.last}"
    notes = [f"The period is {months}."]
    if period.until < end_of(period.last.last_day):
        notes[0] += f" It is tested only up to {clock_text(period.until)}."
    if not results:
        notes.append("The ledger had not been opened, so there is nothing to test.")
    empty = [each.control.name for each in results if not each.population]
    if empty:
        notes.append(f"There was nothing to test for {listing(empty)}, which is not a pass.")
    return notes


def control_row(result: Tested) -> Row:
    control = result.control
    return {
        "control": control.name,
        "clause": control.clause,
        "population": len(result.population),
        "exceptions": len(result.exceptions),
        "not_yet_due": result.pending,
        "result": result.result,
        "covers": control.population,
        "an_exception": control.exception,
    }


def exception_rows(result: Tested) -> Iterator[Row]:
    for item in result.exceptions:
        late = (item.done or result.as_of) - item.due if item.due else None
        yield {
            "control": result.control.name,
            "subject": item.subject,
            "time": item.due or item.arose,
            "amount": None if item.amount is None else item.amount.dollars,
            "detail": _detail(item, result.as_of),
            "position": item.position,
            "put_right": item.done,
            "minutes_late": None if late is None else -int(-late.total_seconds() // 60),
            "month": str(Month.of(day_of(item.arose))),
        }


def _detail(item: Item, as_of: datetime) -> str:
    if item.due is None:
        found = f"{item.what}: {item.fault}."
    elif item.done:
        found = f"{item.what} was {length_of_time(item.done - item.due)} late."
    else:
        found = f"{item.what} is still outstanding, {length_of_time(as_of - item.due)} after it was due."
    return f"{found} {item.remark}".strip()


def _controls(moment: Moment, filters: Filters) -> ViewResult:
    period = period_of(moment, filters)
    results = run_controls(moment, period, filters.get("control"))
    return ViewResult([control_row(each) for each in results], period_notes(period, results))


def _exceptions(moment: Moment, filters: Filters) -> ViewResult:
    period = period_of(moment, filters)
    results = run_controls(moment, period, filters.get("control"))
    return ViewResult([row for each in results for row in exception_rows(each)], period_notes(period, results))


def _explain_control(moment: Moment, name: str) -> Step:
    period = period_of(moment, {})
    result = next(iter(run_controls(moment, period, name)), None)
    if not result:
        raise nothing_to_explain(moment, "controls", name)
    control = result.control
    rows = exception_rows(result)
    exceptions = [step(f"{row['subject']}: {row['detail']}", positions=[row["position"] or 0]) for row in rows]
    tested = [item.position or 0 for item in result.population]
    return step(
        f"Exceptions to {name}, from {period.first} to {period.last}",
        len(exceptions),
        step(f"Population: {control.population}", len(result.population), positions=tested),
        step(f"An exception: {control.exception}", None, *exceptions),
        clause=control.clause,
    )


def _explain_exception(moment: Moment, key: str) -> Step:
    """The control and the month may be left out of the key. They only save testing the rest."""
    name, _, subject = key.partition("@")
    if name not in all_controls():
        name, subject = "", key
    period = period_of(moment, {})
    shorter, _, last = subject.rpartition("@")
    if shorter and len(last) == len("2026-01") and last.replace("-", "").isdecimal():
        subject = shorter
        period = _one_month(moment, last)
    results = run_controls(moment, period, name or None)
    found = [(each, item) for each in results for item in each.exceptions]
    own = [_working(moment, result, item) for result, item in found if item.subject == subject]
    if not own:
        raise nothing_to_explain(moment, "exceptions", key, (item.subject for _, item in found))
    if len(own) == 1:
        return own[0]
    return step(f"{subject} has {count(len(own), 'exception')}", None, *own)


def _one_month(moment: Moment, text: str) -> Period:
    try:
        return Period(Month.parse(text), Month.parse(text), moment.as_of)
    except ValueError as error:
        raise Refusal(Code.BAD_VALUE, f"{error}.", "Give the month as `show exceptions` does.") from None


def _working(moment: Moment, result: Tested, item: Item) -> Step:
    steps = [step(f"An exception to {result.control.name}: {result.control.exception}")]
    if item.due:
        steps.append(step("Due", clock_text(item.due)))
        steps.append(step("Done", clock_text(item.done) if item.done else "not yet"))
    positions = sorted({item.position or 0, *item.positions} - {0})
    for entry in map(moment.log.entry, positions[:MOST_EVENTS_EXPLAINED]):
        steps.append(step(entry.event.describe(), None, who_decided(entry, "Recorded")))
    rest = positions[MOST_EVENTS_EXPLAINED:]
    if rest:
        steps.append(step(f"And {count(len(rest), 'more event')}", positions=rest))
    if item.explained_by:
        steps.append(explanation(item.explained_by, replace(moment, restated=False), item.subject))
    return step(f"{item.subject}: {_detail(item, moment.as_of)}", item.amount, *steps, clause=result.control.clause)


_FILTERS = ("from_month", "to_month", "control")

CONTROLS = View(
    "controls",
    "Each control over a period, with the count of its population and of its exceptions.",
    Schema.of(
        control=TEXT,
        clause=TEXT,
        population=COUNT,
        exceptions=COUNT,
        not_yet_due=COUNT,
        result=TEXT,
        covers=TEXT,
        an_exception=TEXT,
    ),
    _controls,
    filters=_FILTERS,
    brief=("control", "clause", "population", "exceptions", "not_yet_due", "result"),
    identity=("control",),
    explain=_explain_control,
    key="a control's name",
    in_report=False,
    is_of_a_period=True,
    access=STAFF_ONLY,
)
EXCEPTIONS = View(
    "exceptions",
    "What failed a control in a period, with how late it was. A lapse that was put right is still listed.",
    Schema.of(
        control=TEXT,
        subject=TEXT,
        time=TIME,
        amount=MONEY,
        detail=TEXT,
        position=POSITION,
        put_right=TIME,
        minutes_late=COUNT,
        month=MONTH,
    ),
    _exceptions,
    filters=_FILTERS,
    brief=("control", "subject", "time", "amount", "detail", "position"),
    identity=("control", "subject", "time", "position"),
    explain=_explain_exception,
    key="a subject, or CONTROL@SUBJECT@MONTH",
    key_columns=("control", "subject", "month"),
    in_report=False,
    is_of_a_period=True,
    access=STAFF_ONLY,
)
