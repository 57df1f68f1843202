"""`init`, `template`, `import` and `apply`."""

from pathlib import Path
from typing import Any

import click

from clearledger.adapters.api.questions import Opening
from clearledger.adapters.cli.options import command, dry_run_option, options_for, without_unset_flags, writing_options
from clearledger.adapters.cli.run import Run
from clearledger.adapters.files import templates
from clearledger.adapters.files.opening import without_pipes
from clearledger.adapters.files.rulebook import shipped_rulebook
from clearledger.adapters.output.reports import outcome_line, outcome_report, outcomes_report
from clearledger.adapters.output.saving import write_whole
from clearledger.commands.import_file import Import
from clearledger.commands.outcome import Outcome
from clearledger.commands.subjects import file_kinds
from clearledger.domain.refusal import Code, Refusal
from clearledger.domain.values.wording import count, listing

RULEBOOK = "rulebook"


def build(word: str) -> click.Command:
    if word == "init":
        params = [*options_for(Opening), dry_run_option()]
        return command(word, _init, params, "init --ledger new.db", "init --ledger past.db --backfill-from 2025-01-01")
    if word == "template":
        params = [
            click.Argument(["kind"], type=click.Choice([*templates.LAYOUTS, RULEBOOK])),
            click.Option(
                ["--output", "file"],
                metavar="FILE",
                help="A .csv or .xlsx file; for the rulebook, .toml. By default, print it.",
            ),
        ]
        return command(word, _template, params, "template members --output members.xlsx", prints_rows=False)
    if word == "apply":
        params = [click.Argument(["journal"], metavar="JOURNAL.jsonl"), dry_run_option()]
        return command(word, _apply, params, "apply clearledger-demo/journal.jsonl")
    params = [
        click.Argument(["files"], nargs=-1, required=True, metavar="FILE..."),
        *options_for(Import, [name for name in Import.model_fields if name != "file"]),
        *writing_options(),
    ]
    kinds = "\n".join(
        f"    {kind.name:<10} {', '.join(column.name for column in kind.columns if column.required)}"
        for kind in file_kinds().values()
    )
    kinds = f"\b\n    The kinds, and the columns that each must have:\n{kinds}"
    about = f"{Import.__doc__}\n    `-` names standard input.\n\n    {kinds}"
    return command(word, _import, params, f"import {Import.example}", about=about)


def _init(run: Run, **values: Any) -> None:
    """Start a new ledger. It takes its own copy of the rulebook, and gives you every role."""
    run.report(outcome_report(run.ledger.init(**values)))


def _template(run: Run, kind: str, file: str | None) -> None:
    """Write a starter file: the columns of one kind, and a synthetic row to write over. Or a copy of the rulebook."""
    if kind == RULEBOOK:
        text = shipped_rulebook()
        suffixes = [".toml"]
        advice = "Edit it, and give it to `init --rulebook`."
    else:
        text = templates.as_csv(kind)
        suffixes = [".csv", ".xlsx"]
        advice = "Replace its example row."
    if not file:
        run.print(text.encode())
        return
    path = Path(file)
    if path.exists():
        raise Refusal(Code.CANNOT_WRITE, f"{path} exists, and a template replaces nothing.", "Name a new file.")
    if path.suffix.lower() not in suffixes:
        raise Refusal(Code.CANNOT_WRITE, f"{path} will not be written.", f"Name a {listing(suffixes, 'or')} file.")
    if path.suffix.lower() == ".xlsx":
        write_whole(path, templates.as_workbook(kind))
    else:
        write_whole(path, text.encode())
    run.notify([f"Wrote {path}. {advice}"])


def _import(run: Run, files: tuple[str, ...], **values: Any) -> None:
    with without_pipes(files) as names:
        outcomes = run.ledger.import_files(*names, **without_unset_flags(values))
    run.notify(note for outcome in outcomes for note in outcome.notes)
    run.report(outcomes_report("import", outcomes, values["dry_run"]))


def _apply(run: Run, journal: str, dry_run: bool) -> None:
    """Run a journal: one command a line, as JSON. Each line is atomic.

    It stops at the first refusal. Running it again repeats nothing, and resumes there.
    """

    def each(number: int, outcome: Outcome) -> None:
        run.notify(f"line {number}: {note}" for note in outcome.notes)
        if run.for_people and outcome.positions:
            run.say(f"Line {number}: {outcome_line(outcome)}")

    outcomes = run.ledger.apply(journal, dry_run=dry_run, each=each)
    if not run.for_people:
        run.report(outcomes_report("apply", outcomes, dry_run))
        return
    new = sum(bool(outcome.positions) for outcome in outcomes)
    verb = "would be applied" if dry_run else "applied"
    run.say(f"{count(len(outcomes), 'command')}: {new:,} {verb}, {len(outcomes) - new:,} with nothing new.")
