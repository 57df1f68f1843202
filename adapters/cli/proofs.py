"""`verify`, `rebuild`, `keygen`, `checkpoint`, `prove`, `evidence`, `export` and `restore`."""

import json
from pathlib import Path
from typing import Any

import click

from clearledger.adapters.api.questions import EvidenceQuestion, Times, ViewQuestion
from clearledger.adapters.cli.options import command, dry_run_option, options_for
from clearledger.adapters.cli.run import Run
from clearledger.adapters.cli.streams import tell
from clearledger.adapters.output.reports import verdict_report
from clearledger.adapters.output.saving import require_writable, write_whole
from clearledger.adapters.output.values import printable
from clearledger.commands.outcome import Outcome

# Examples that the help of several commands shares.
_KEYGEN = "keygen house.key"
_CHECKPOINT = "checkpoint --key house.key --output today.checkpoint"
_EXPORT = "export archive.zip"


def _file_option(name: str, about: str, **more: Any) -> click.Option:
    return click.Option([name], metavar="FILE", help=about, **more)


def build(word: str) -> click.Command:
    private = _file_option("--key", "The private key.", required=True)
    output = _file_option("--output", "Write to this file.")
    params: list[click.Parameter]
    if word == "verify":
        params = [
            click.Argument(["file"], required=False),
            _file_option(
                "--checkpoint", "A checkpoint kept elsewhere, or a folder of them. It can be repeated.", multiple=True
            ),
            _file_option("--key", "The public key."),
            _file_option("--timestamp-root", "Check the checkpoints' time stamps against this root certificate."),
        ]
        example = "verify --checkpoint today.checkpoint --key house.key.pub"
        return command(word, _verify, params, "verify", _KEYGEN, _CHECKPOINT, example)
    if word == "rebuild":
        return command(word, _rebuild, [dry_run_option()], "rebuild", prints_rows=False)
    if word == "keygen":
        params = [
            click.Argument(["file"]),
            click.Option(["--name"], default="clearledger", metavar="NAME", help="Whose key it is."),
            dry_run_option(),
        ]
        return command(word, _keygen, params, _KEYGEN, prints_rows=False)
    if word == "checkpoint":
        authority = "Have this RFC 3161 authority stamp it. Only a hash is sent. The stamp goes in FILE.tsr."
        stamp = click.Option(["--timestamp"], metavar="URL", help=authority)
        params = [private, *options_for(Times, ["known_at"]), output, stamp]
        return command(word, _checkpoint, params, _KEYGEN, _CHECKPOINT, prints_rows=False)
    if word == "prove":
        params = [
            _file_option("--checkpoint", "The checkpoint to prove against.", required=True),
            click.Option(["--position"], type=click.IntRange(1), metavar="N", help="Prove that it holds this event."),
            _file_option("--since", "Prove that it continues this earlier checkpoint."),
            output,
        ]
        example = "prove --checkpoint today.checkpoint --position 42 --output proof.json"
        return command(word, _prove, params, _KEYGEN, _CHECKPOINT, example, prints_rows=False)
    if word == "evidence":
        params = [
            click.Argument(["decision"]),
            private,
            _file_option("--output", "The zip file to write.", required=True),
            *options_for(EvidenceQuestion),
        ]
        example = "evidence contributions --as-of 2026-01-15 --key house.key --output january.zip"
        return command(word, _evidence, params, _KEYGEN, example, prints_rows=False)
    if word == "export":
        params = [
            click.Argument(["place"], metavar="FILE|FOLDER"),
            click.Option(["--parquet"], is_flag=True, help="Write observations and views to a folder instead."),
            *options_for(ViewQuestion),
        ]
        example = "export tables --parquet --as-of 2026-01-15"
        return command(word, _export, params, _EXPORT, example, prints_rows=False)
    params = [click.Argument(["file"]), dry_run_option()]
    return command(word, _restore, params, _EXPORT, "restore archive.zip --ledger copy.db", prints_rows=False)


def _print_outcome(run: Run, outcome: Outcome) -> None:
    run.notify(outcome.notes)
    run.say(printable(outcome.message))


def _print_unless_saved(run: Run, text: str, output: str | None) -> None:
    """Prints the text, unless it has been written to `output`."""
    if output:
        tell(printable(f"Wrote {output}."))
    else:
        # It is printed as bytes, since a signature is over UTF-8 whatever the terminal uses.
        run.print(text.encode())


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
    _print_outcome(run, run.ledger.rebuild(dry_run=dry_run))


def _keygen(run: Run, file: str, **values: Any) -> None:
    """Write a new signing key to FILE, and its public key to FILE.pub."""
    _print_outcome(run, run.ledger.keygen(file, **values))


def _checkpoint(run: Run, key: str, output: str | None, **values: Any) -> None:
    """Sign the log's size and Merkle root. Keep the result where the ledger's writers cannot change it."""
    _print_unless_saved(run, run.ledger.checkpoint(key, output=output, **values), output)


def _prove(run: Run, checkpoint: str, output: str | None, **values: Any) -> None:
    """Write a proof that a checkpoint holds one event, or only adds to an earlier checkpoint. `verify` checks it."""
    text = json.dumps(run.ledger.prove(checkpoint, **values), indent=2) + "\n"
    if output:
        write_whole(Path(output), text.encode())
    _print_unless_saved(run, text, output)


def _evidence(run: Run, decision: str, output: str, **values: Any) -> None:
    """Write one decision's inputs, rules, working and proofs to a zip file, which `verify` checks with no ledger.

    DECISION is a position; or `fund`, `contributions` or `charges`, for the decision in force at --as-of.
    For the last two, the pack has a workbook that works the figures out in formulas.
    """
    require_writable(Path(output))
    _print_outcome(run, run.ledger.evidence(decision, output, **values))


def _export(run: Run, place: str, parquet: bool, known_at: str | None, **values: Any) -> None:
    """Write the whole log to a zip file, from which `restore` makes the same ledger again."""
    if parquet:
        _print_outcome(run, run.ledger.export_parquet(place, known_at=known_at, **values))
    elif any(values.values()):
        raise click.UsageError("--as-of and --restated go with --parquet. A log is exported whole.")
    else:
        _print_outcome(run, run.ledger.export(place, known_at=known_at))


def _restore(run: Run, file: str, dry_run: bool) -> None:
    """Make a new ledger from an exported log. It has the same root, so earlier checkpoints hold for it."""
    _print_outcome(run, run.ledger.restore(file, dry_run=dry_run))
