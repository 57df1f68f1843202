"""The commands that ask, and change nothing."""

from typing import Any

import click

from clearledger.adapters.api.questions import (
    DiffQuestion,
    EventQuestion,
    HistoryQuestion,
    ReportQuestion,
    StatementQuestion,
    ViewFilters,
    ViewQuestion,
)
from clearledger.adapters.cli.options import command, options_for, without_unset_flags
from clearledger.adapters.cli.run import Run
from clearledger.adapters.output.reports import answer_report, document_report, explanation_report
from clearledger.projections.audit.views import all_views, find_view, view_named

DEFAULT_DEPTH = 4
SCREENFUL = 40


def build(word: str) -> click.Command:
    if word == "history":
        examples = "history --member M03 --kind fund", "history --since 2026-01-15 --output history.xlsx"
        return command(word, _history, options_for(HistoryQuestion), *examples)
    if word == "convert":
        from clearledger.adapters.api.conversion_question import ConversionQuestion
        from clearledger.commands.file_options import FileOptions

        own = [name for name in ConversionQuestion.model_fields if name not in FileOptions.model_fields]
        params = [
            click.Argument(["positions"], metavar="FILE"),
            *options_for(ConversionQuestion, own),
            *options_for(FileOptions),
        ]
        return command(
            word, _convert, params, "convert clearledger-demo/positions.csv --from 2021-10-01 --to 2021-12-01"
        )
    if word == "event":
        params = [click.Argument(["position"], type=int), *options_for(EventQuestion)]
        return command(word, _event, params, "event 833", "event 833 --member M03")
    if word == "statement":
        example = "statement --member M03 --month 2026-02 --output statement.html"
        return command(word, _statement, options_for(StatementQuestion), example)
    if word == "report":
        return command(word, _report, options_for(ReportQuestion), "report --as-of 2026-01-15 --output january.html")
    if word == "diff":
        examples = (
            "diff contributions --from-as-of 2026-01-15 --as-of 2026-01-31",
            "diff contributions --as-of 2026-01-15 --from-known-at 2026-01-15 --restated",
        )
        return command(word, _diff, [view_argument(), *options_for(DiffQuestion), *options_for(ViewFilters)], *examples)
    if word == "show":
        params = [view_argument(), *options_for(ViewQuestion), *options_for(ViewFilters)]
        examples = (
            "show contributions --as-of 2026-01-15 --known-at 2026-01-15",
            "show charges --member M03 --output charges.xlsx",
        )
        return command(word, _show, params, *examples, more_help=_view_summaries)
    params = [
        view_argument(),
        click.Argument(["key"], required=False, default=""),
        *options_for(ViewQuestion),
        click.Option(["--depth"], type=click.IntRange(0), default=DEFAULT_DEPTH, metavar="N", help="Levels to print."),
    ]
    examples = "explain contributions M03 --as-of 2026-01-15", "explain terms PCAR --as-of 2023-02-08"
    return command(word, _explain, params, *examples, more_help=_view_keys)


class _ViewName(click.ParamType):  # type: ignore[type-arg]
    """Like a `Choice` of every view, but a right name is accepted without loading all of them."""

    name = "view"

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        if find_view(value):
            return value
        return self._choice().convert(value, param, ctx)

    def get_missing_message(self, param: click.Parameter, ctx: click.Context | None) -> str | None:
        return self._choice().get_missing_message(param, ctx)

    def shell_complete(self, ctx: click.Context, param: click.Parameter, incomplete: str) -> list[Any]:
        return self._choice().shell_complete(ctx, param, incomplete)

    def _choice(self) -> "click.Choice[str]":
        return click.Choice(list(all_views()))


def view_argument() -> click.Argument:
    return click.Argument(["view"], type=_ViewName(), metavar="VIEW")


def _view_summaries() -> str:
    return _listed("The views:", {name: view.summary for name, view in all_views().items()})


def _view_keys() -> str:
    keys = {name: view.key or "no key" for name, view in all_views().items()}
    return _listed("The views, and each one's KEY:", keys)


def _listed(title: str, entries: dict[str, str]) -> str:
    """A list for a command's help. The `\\b` stops Click from wrapping it."""
    listed = "\n".join(f"  {name:<19}{text}" for name, text in entries.items())
    return f"\b\n{title}\n{listed}"


def _show(run: Run, view: str, **values: Any) -> None:
    """Show what stood at a business time (--as-of), as the ledger knew it at another (--known-at)."""
    chosen = view_named(view)
    answer = run.ledger.show(view, **values)
    for name, roster in (("member", "members"), ("account", "accounts"), ("group", "members")):
        if not answer.rows and values[name] and not run.ledger.show(roster, **{name: values[name]}).rows:
            run.notify([f"No {name} {values[name]} is on record today. See `clearledger show {roster}`."])
    run.report(answer_report(view.capitalize(), answer, chosen.brief, chosen.totals))


def _explain(run: Run, view: str, key: str, depth: int, **values: Any) -> None:
    """Show a figure's working: each step, its rule clause and version, and the log positions of its inputs."""
    run.report(explanation_report(run.ledger.explain(view, key, **values), depth))


def _convert(run: Run, positions: str, **values: Any) -> None:
    """Restate positions in the contracts of another day. Nothing is recorded.

    The file needs `symbol` and `quantity`, and `expiration` for futures. Other columns are carried through.
    Rows of stock, cash and totals are passed over, with a note.
    """
    from clearledger.adapters.files.opening import without_pipes

    with without_pipes([positions]) as (name,):
        answer = run.ledger.convert(name, **without_unset_flags(values))
    # Rows may have been passed over, and CSV or a saved file would not say so.
    if run.output or run.form == "csv":
        run.notify(answer.notes)
    run.report(answer_report("Positions", answer))


def _diff(run: Run, view: str, **values: Any) -> None:
    """Show what changed in a view between two points, and the events that caused it.

    The second point is --as-of and --known-at. The first is the same, but for --from-as-of or --from-known-at.
    """
    run.report(document_report(run.ledger.diff(view, **values)))


def _event(run: Run, position: int, **values: Any) -> None:
    """Show one event in full, with the figures just before it and just after.

    Where it changed very many rows, as a snapshot does, they are summarised. Name a member or an account to see theirs.
    """
    found = run.ledger.event(position, **values)
    # CSV holds only the rows that are listed, and would not say that others are missing.
    if run.output or run.form == "csv":
        run.notify(found.notes)
    run.report(document_report(found))


def _statement(run: Run, **values: Any) -> None:
    """Write a member's statement, from the month's opening requirement through each cause to its closing one."""
    run.report(document_report(run.ledger.statement(**values), main="lines"))


def _report(run: Run, **values: Any) -> None:
    """Write the whole state at one moment: --output FILE.html for a page that needs nothing else, or FILE.xlsx."""
    run.report(document_report(run.ledger.report(**values), most=10))


def _history(run: Run, **values: Any) -> None:
    """List events in log order: who, when, what and why.

    --as-of keeps those in effect by then. A table shows the last 40 unless you say how many; JSON and CSV show all.
    """
    from clearledger.projections.audit.history import BRIEF

    screenful = run.for_people and not any(values[name] for name in ("limit", "last", "after"))
    if screenful:
        # The extra row shows whether there are more.
        values["last"] = SCREENFUL + 1
    answer = run.ledger.history(**values)
    if screenful and len(answer.rows) > SCREENFUL:
        del answer.rows[0]
        run.notify(
            [f"These are the last {SCREENFUL}. For more, give --before {answer.rows[0]['position']} or --last N."]
        )
    run.report(answer_report("History", answer, BRIEF))
