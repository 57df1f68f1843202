"""`replay` and `rules`."""

from dataclasses import replace
from typing import Any

import click

from clearledger.adapters.api.questions import DiffQuestion, ReplayQuestion, Times, ViewFilters
from clearledger.adapters.cli import commands
from clearledger.adapters.cli.options import command, options_for
from clearledger.adapters.cli.run import Run
from clearledger.adapters.output.reports import answer_report, document_report, main_table
from clearledger.domain.refusal import suggestion
from clearledger.projections.rules.views import RULES

_FIRST_FILED = "clearledger-demo/proposal-first-filed.toml"


def build(word: str) -> click.Command:
    if word == "replay":
        table = click.Option(["--table"], metavar="NAME", help="Only this table, such as charges or record.")
        examples = (
            f"replay {_FIRST_FILED} --from 2026-01 --to 2026-02 --output study.html",
            f"replay {_FIRST_FILED} --from 2026-01 --to 2026-02 --sweep intraday.deviations=1..4",
            f"replay {_FIRST_FILED} --from 2026-01 --to 2026-02 --limits member_rise=10%",
            "replay --readings --from 2026-01 --to 2026-02",
        )
        params = [
            click.Argument(["proposal"], required=False, metavar="[PROPOSAL.toml]"),
            *options_for(ReplayQuestion),
            table,
        ]
        return command(word, _replay, params, *examples)
    section = options_for(ViewFilters, ["section"])
    points = options_for(DiffQuestion, ["from_as_of", "from_known_at", "as_of", "known_at"])
    queries = [
        command("show", _show, [*options_for(Times), *section], "rules show --section allocation --as-of 2018-09-15"),
        command(
            "diff",
            _diff,
            [click.Argument(["proposal"], required=False), *points, *section],
            "rules diff --from-as-of 2025-12-31 --as-of 2026-01-01",
            f"rules diff {_FIRST_FILED}",
        ),
    ]
    return commands.InOrder(word, [*queries, *commands.commands_of(word)])


def _replay(run: Run, proposal: str | None, table: str | None, **values: Any) -> None:
    """Run history under a proposed rule or on other facts, beside the record. Nothing is recorded.

    --output FILE.html writes the study with charts, and FILE.xlsx or FILE.json every figure in it.
    Exit 1 means that a limit did not hold.
    """
    study = run.ledger.replay(proposal, **values)
    if table and table not in study.tables:
        raise click.UsageError(f"The tables are {', '.join(study.tables)}.{suggestion(table, study.tables)}")
    if table:
        study = replace(study, tables={table: replace(study.tables[table], detail=False)}, charts=(), sections=())
    run.report(document_report(study, main=main_table(study)))
    if run.form == "csv" or (run.output and run.output.suffix == ".csv"):
        # CSV has no place for the notes.
        run.notify(study.notes[1:])
    if not study.passed:
        run.notify(["A limit did not hold."])
        click.get_current_context().exit(1)


def _show(run: Run, **values: Any) -> None:
    """Show each parameter in force at --as-of, as known at --known-at, with its clause and any reading of ours."""
    run.report(answer_report("Rules", run.ledger.show(RULES.name, **values), RULES.brief))


def _diff(run: Run, proposal: str | None, **values: Any) -> None:
    """Show how the rules differ between two points; or, given a proposal's file, what it would change."""
    if not proposal:
        found = run.ledger.diff(RULES.name, **values)
        # Each parameter of a new version has a new date and source, which would bury those with a new value.
        rows = [row for row in found.tables["rows"].rows if row["field"] == "value"]
        tables = {**found.tables, "rows": replace(found.tables["rows"], rows=rows)}
        run.report(document_report(replace(found, tables=tables)))
    elif any(values[name] is not None for name in ("from_as_of", "from_known_at", "section")):
        raise click.UsageError("A proposal is set against one point, so give only --as-of and --known-at.")
    else:
        preview = run.ledger.preview(proposal, as_of=values["as_of"], known_at=values["known_at"])
        run.report(document_report(preview))
