"""`verify`, `rebuild`, `keygen`, `checkpoint`, `prove`, `evidence`, `export` and `restore`."""

import json
from pathlib import Path
from typing import Any

import click

from clearledger.adapters.api.questions import EvidenceQuestion, Times, ViewQuestion
from clearledger.adapters.cli.options import command, dry_run_option, options_for
from clearledger.adapters.cli.run import Run
from clearledger.adapters.output.reports import verdict_report
from clearledger.adapters.output.saving import require_writable, write_whole
from clearledger.adapters.output.values import printable
from clearledger.commands.execution import Outcome

_SIGN = ("keygen house.key", "checkpoint --key house.key --output today.checkpoint")


def _file(name: str, about: str, **more: Any) -> click.Option:
    return click.Option([name], metavar="FILE", help=about, **more)


def build(word: str) -> click.Command:
    private = _file("--key", "The private key.", required=True)
    output = _file("--output", "Write to this file.")
    commands: dict[str, tuple[Any, ...]] = {
        "verify": (
            _verify,
            [
                click.Argument(["file"], required=False),
                _file("--checkpoint", "A checkpoint kept elsewhere. It may be given more than once.", multiple=True),
                _file("--key", "The public key."),
            ],
            *("verify", *_SIGN, "verify --checkpoint today.checkpoint --key house.key.pub"),
        ),
        "rebuild": (_rebuild, [dry_run_option()], "rebuild"),
        "keygen": (
            _keygen,
            [
                click.Argument(["file"]),
                click.Option(["--name"], default="clearledger", metavar="NAME", help="Whose key it is."),
                dry_run_option(),
            ],
            _SIGN[0],
        ),
        "checkpoint": (_checkpoint, [private, *options_for(Times, ["known_at"]), output], *_SIGN),
        "prove": (
            _prove,
            [
                _file("--checkpoint", "The checkpoint to prove against.", required=True),
                click.Option(
                    ["--position"], type=click.IntRange(1), metavar="N", help="Prove that it holds this event."
                ),
                _file("--since", "Prove that it continues this earlier checkpoint."),
                output,
            ],
            *(*_SIGN, "prove --checkpoint today.checkpoint --position 42 --output proof.json"),
        ),
        "evidence": (
            _evidence,
            [
                click.Argument(["decision"]),
                private,
                _file("--output", "The zip file to write.", required=True),
                *options_for(EvidenceQuestion),
            ],
            *(_SIGN[0], "evidence contributions --as-of 2026-01-15 --key house.key --output january.zip"),
        ),
        "export": (
            _export,
            [
                click.Argument(["place"], metavar="FILE|FOLDER"),
                click.Option(["--parquet"], is_flag=True, help="Write observations and views to a folder instead."),
                *options_for(ViewQuestion),
            ],
            *("export archive.zip", "export tables --parquet --as-of 2026-01-15"),
        ),
        "restore": (
            _restore,
            [click.Argument(["file"]), dry_run_option()],
            *("export archive.zip", "restore archive.zip --ledger copy.db"),
        ),
    }
    action, params, *examples = commands[word]
    return command(word, action, params, *examples, prints_rows=word == "verify")


def _tell(run: Run, outcome: Outcome) -> None:
    run.notify(outcome.notes)
    run.say(printable(outcome.message))


def _give(run: Run, text: str, output: str | None) -> None:
    """Prints the text, unless it has been written to `output`."""
    if output:
        click.echo(printable(f"Wrote {output}."), err=True)
    else:
        # As bytes, since a signature is over UTF-8 whatever the terminal uses.
        run.progress.clear()
        click.echo(text.encode(), nl=False)


def _verify(run: Run, file: str | None, **values: Any) -> None:
    """Check the log against its hashes, the index against the log, and each decision against its facts and rules.

    With FILE, check an evidence pack, a proof or an archive instead, with no ledger. Exit 1 means not verified.
    """
    result = run.ledger.verify(file, **values)
    run.notify(result.notes)
    run.report(verdict_report(result))
    if not result.passed:
        click.get_current_context().exit(1)


def _rebuild(run: Run, dry_run: bool) -> None:
    """Make the index again from the log. It refuses if the log itself is at fault."""
    _tell(run, run.ledger.rebuild(dry_run=dry_run))


def _keygen(run: Run, file: str, **values: Any) -> None:
    """Write a new signing key to FILE, and its public key to FILE.pub."""
    _tell(run, run.ledger.keygen(file, **values))


def _checkpoint(run: Run, key: str, output: str | None, **values: Any) -> None:
    """Sign the log's size and Merkle root. Keep the result where the ledger's writers cannot change it."""
    _give(run, run.ledger.checkpoint(key, output=output, **values), output)


def _prove(run: Run, checkpoint: str, output: str | None, **values: Any) -> None:
    """Write a proof that a checkpoint holds one event, or only adds to an earlier checkpoint. `verify` checks it."""
    text = json.dumps(run.ledger.prove(checkpoint, **values), indent=2) + "\n"
    if output:
        write_whole(Path(output), text.encode())
    _give(run, text, output)


def _evidence(run: Run, decision: str, output: str, **values: Any) -> None:
    """Write one decision's inputs, rules, working and proofs to a zip file, which `verify` checks with no ledger.

    DECISION is a position; or `fund`, `contributions` or `charges`, for the decision in force at --as-of.
    For the last two, the pack has a workbook that works the figures out in formulas.
    """
    require_writable(Path(output))
    _tell(run, run.ledger.evidence(decision, output, **values))


def _export(run: Run, place: str, parquet: bool, known_at: str | None, **values: Any) -> None:
    """Write the whole log to a zip file, from which `restore` makes the same ledger again."""
    if parquet:
        _tell(run, run.ledger.export_parquet(place, known_at=known_at, **values))
    elif any(values.values()):
        raise click.UsageError("--as-of and --restated go with --parquet. A log is exported whole.")
    else:
        _tell(run, run.ledger.export(place, known_at=known_at))


def _restore(run: Run, file: str, dry_run: bool) -> None:
    """Make a new ledger from an exported log. It has the same root, so earlier checkpoints hold for it."""
    _tell(run, run.ledger.restore(file, dry_run=dry_run))
