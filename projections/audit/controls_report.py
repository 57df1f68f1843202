"""A period's controls, laid out to be filed: the finding first, and the method last."""

from collections.abc import Mapping
from typing import Any

from clearledger.domain.values.prose import period_name
from clearledger.domain.values.times import clock_text, end_of
from clearledger.domain.values.wording import count, listing
from clearledger.projections.audit.controls import (
    CONTROLS,
    EXCEPTIONS,
    Tested,
    control_row,
    exception_rows,
    period_of,
    run_controls,
)
from clearledger.projections.control import Period
from clearledger.projections.document import Document, Exhibit, Section, Table
from clearledger.projections.moment import Moment
from clearledger.projections.schema import Schema
from clearledger.projections.view import Filters

_SUMMARY = {
    "control": "Control",
    "population": "Tested",
    "exceptions": "Exceptions",
    "not_yet_due": "Not yet due",
    "result": "Result",
}
_DEFINITIONS = {"control": "Control", "clause": "Clause", "covers": "Population", "an_exception": "An exception"}
_EXCEPTIONS = {
    "subject": "Subject",
    "time": "Due or made",
    "amount": "Amount ($)",
    "detail": "What happened",
    "position": "Position",
}
METHOD = (
    "Every item of each population is tested, and none is sampled. Something done at its deadline is on time. "
    "A lapse that was later put right is still an exception. An unusual entry is one to ask about, and need not be a "
    "fault. Deadlines that the rules do not give are the ledger's own readings."
)


def controls_report(moment: Moment, filters: Filters, about: Mapping[str, Any]) -> Document:
    period = period_of(moment, filters)
    results = run_controls(moment, period, filters.get("control"))
    controls = Table(CONTROLS.columns, [control_row(each) for each in results], "", CONTROLS.brief)
    rows = [row for each in results for row in exception_rows(each)]
    exceptions = Table(EXCEPTIONS.columns, rows, "", EXCEPTIONS.brief)
    finding = _finding(period, results)
    sections = [Section("Finding", (" ".join(finding),), (_exhibit("Summary", controls, _SUMMARY),))]
    if rows:
        own = [(each.control.name, Table(EXCEPTIONS.columns, list(exception_rows(each)))) for each in results]
        exhibits = tuple(_exhibit(name, table, _EXCEPTIONS) for name, table in own if table.rows)
        sections.append(Section("Exceptions", (), exhibits))
    source = (
        f"The facts are those known at {clock_text(about['known_at'])} Central, at position {about['position']} of the "
        f"ledger, whose root there is {about['root']}"
    )
    definitions = (_exhibit("The controls", controls, _DEFINITIONS),)
    sections.append(Section("Method", (METHOD, source), definitions, is_appendix=True))
    return Document(
        f"Controls for {_name_of(period)}",
        {"from": str(period.first), "to": str(period.last), **about},
        {"controls": controls, "exceptions": exceptions},
        passed=not rows,
        finding=finding,
        sections=tuple(sections),
    )


def _name_of(period: Period) -> str:
    return period_name(period.months() or [period.first])


def _finding(period: Period, results: list[Tested]) -> tuple[str, ...]:
    items = count(sum(len(each.population) for each in results), "item")
    failed = [each for each in results if each.exceptions]
    found = count(sum(len(each.exceptions) for each in failed), "exception") if failed else "no exception"
    sentences = [f"Testing {items} of {_name_of(period)} found {found}."]
    if failed:
        where = listing(f"{len(each.exceptions):,} under {each.control.name}" for each in failed)
        timed = [item for each in failed for item in each.exceptions if item.due]
        sentences.append(f"That is {where}.")
        if timed:
            late = sum(item.done is not None for item in timed)
            sentences.append(_how_many_remain(len(timed), len(timed) - late))
    empty = [each.control.name for each in results if not each.population]
    if empty:
        sentences.append(f"There was nothing to test for {listing(empty)}, which is not a pass.")
    if period.until < end_of(period.last.last_day):
        sentences.append(f"The period is tested only up to {clock_text(period.until)}.")
    return tuple(sentences)


def _how_many_remain(missed: int, outstanding: int) -> str:
    deadlines = count(missed, "missed deadline")
    if not outstanding:
        return f"The work behind the {deadlines} has since been done."
    return f"The work behind {outstanding:,} of the {deadlines} is still to be done."


def _exhibit(title: str, table: Table, headings: Mapping[str, str]) -> Exhibit:
    columns = Schema.of(**{name: table.types[name] for name in headings})
    return Exhibit(title, Table(columns, table.rows, headings=headings))
