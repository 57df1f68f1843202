"""`controls`, `sample`, `timeline`, `query` and `disclose`."""

import sys
from typing import Any

import click

from clearledger.adapters.api.questions import (
    ControlsQuestion,
    DisclosureQuestion,
    SampleQuestion,
    TimelineQuestion,
    ViewFilters,
    ViewQuestion,
)
from clearledger.adapters.cli.options import command, options_for
from clearledger.adapters.cli.queries import view_argument
from clearledger.adapters.cli.run import Run
from clearledger.adapters.output.reports import answer_report, document_report
from clearledger.adapters.output.values import printable
from clearledger.projections.audit.views import view_named

MOST_LISTED = 25


def build(word: str) -> click.Command:
    params: list[click.Parameter]
    if word == "controls":
        strict = click.Option(["--fail-on-exception"], is_flag=True, help="Exit with 1 if there is an exception.")
        example = "controls --from 2026-01 --to 2026-03 --output controls.html"
        return command(word, _controls, [*options_for(ControlsQuestion), strict], example)
    if word == "sample":
        params = [
            view_argument(),
            *options_for(SampleQuestion, ["size", "seed", "by", *ViewQuestion.model_fields]),
            click.Option(
                ["--evidence"], metavar="FOLDER", help="Write each item's working and events to a new folder."
            ),
            click.Option(["--key"], metavar="FILE", help="With --evidence: sign a pack for each decision."),
            *options_for(ViewFilters),
        ]
        return command(word, _sample, params, "sample calls --size 2 --seed 41 --by amount --from 2026-01 --to 2026-03")
    if word == "timeline":
        params = [view_argument(), click.Argument(["key"], required=False, default=""), *options_for(TimelineQuestion)]
        return command(word, _timeline, params, "timeline contributions M03", "timeline fund")
    if word == "query":
        params = [click.Argument(["sql"]), *options_for(ViewQuestion)]
        return command(word, _query, params, 'query "SELECT kind, count(*), sum(amount) FROM calls GROUP BY kind"')
    output = click.Option(["--output"], metavar="FOLDER", required=True, help="The folder to write the files in.")
    example = "disclose --quarter 2026Q1 --name DEMO --output disclosure"
    return command(word, _disclose, [*options_for(DisclosureQuestion), output], example, prints_rows=False)


def _controls(run: Run, fail_on_exception: bool, **values: Any) -> None:
    """Test every control over a period, and write the report: --output FILE.html for a page, or FILE.xlsx."""
    report = run.ledger.controls(**values)
    run.report(document_report(report, MOST_LISTED, main="exceptions"))
    if fail_on_exception and not report.passed:
        click.get_current_context().exit(1)


def _sample(run: Run, view: str, **values: Any) -> None:
    """Draw rows from a view. The same seed, --as-of and --known-at give the same rows on any machine."""
    answer = run.ledger.sample(view, **values)
    # CSV has no place for the population and the root.
    if run.output or run.form == "csv":
        run.notify(answer.notes)
    run.report(answer_report(f"Sample of {view}", answer, view_named(view).brief))


def _timeline(run: Run, view: str, key: str, **values: Any) -> None:
    """List each value that one figure has had: when it applied, when it was known, and who changed it.

    KEY is what `explain` takes. An empty end has not come.
    """
    from clearledger.projections.audit.timeline import timeline_brief

    answer = run.ledger.timeline(view, key, **values)
    run.report(answer_report(f"Timeline of {view} {key}".strip(), answer, timeline_brief(view_named(view))))


def _query(run: Run, sql: str, **values: Any) -> None:
    """Run one SELECT statement in DuckDB. `SELECT * FROM tables` lists what it can read.

    Give - in place of the statement to read it from standard input.
    """
    if sql == "-":
        sql = sys.stdin.read()
    answer = run.ledger.query(sql, **values)
    if run.output or run.form == "csv":
        run.notify(answer.notes)
    run.report(answer_report("Result", answer))


def _disclose(run: Run, quarter: str, output: str, **values: Any) -> None:
    """Write a quarter's public disclosure, and its record of the resources needed and held."""
    outcome = run.ledger.disclose(quarter, output, **values)
    run.notify(outcome.notes)
    run.say(printable(outcome.message))
