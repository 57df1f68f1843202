"""The `clearledger` program. It imports almost nothing until it knows which command is wanted."""

import gc
import os
from importlib import import_module
from typing import Any

import click

from clearledger.adapters.cli.streams import use_utf8

# Each word: the module that builds it, and its line in the help.
SECTIONS = {
    "Start": {
        "demo": ("demo", "Build an example ledger and show its results."),
        "init": ("imports", "Start a new ledger."),
        "import": ("imports", "Import CSV, workbooks or Parquet."),
        "template": ("imports", "Write a starter file of any kind."),
        "apply": ("imports", "Run a journal of commands."),
        "serve": ("server", "Serve the console and the HTTP API."),
        "token": ("server", "Make a bearer token for a user of the server."),
    },
    "Ask": {
        "show": ("queries", "Show a view, at any point in time."),
        "explain": ("queries", "Show the working behind a figure."),
        "statement": ("queries", "Write a member's statement for a month."),
        "convert": ("queries", "Restate a positions file in another day's contracts."),
        "history": ("queries", "List who did what, when and why."),
        "event": ("queries", "Show one event, with the figures before and after it."),
        "diff": ("queries", "Show what changed between two points, and why."),
        "report": ("queries", "Write the whole state at one moment."),
    },
    "Examine a period": {
        "controls": ("examining", "Test every control, and write the period's report."),
        "sample": ("examining", "Draw a sample from a view, which anyone can draw again."),
        "timeline": ("examining", "List each value that one figure has had."),
        "query": ("examining", "Ask in SQL."),
        "disclose": ("examining", "Write a quarter's public disclosure."),
    },
    "Repair": {
        "retract": ("commands", "Take back a fact, a decision, a call or a payment."),
        "redecide": ("commands", "Decide again whatever is out of date."),
        "uphold": ("commands", "Let an out-of-date decision stand."),
        "clock": ("commands", "Confirm a jump of the clock, or bring the ledger back from one."),
    },
    "Change the rules": {
        "replay": ("replay", "Run history under a proposed rule."),
        "rules": ("replay", "Show, compare, propose and adopt rules."),
    },
    "Prove and keep": {
        "verify": ("proofs", "Check the ledger, an evidence pack, a proof or an archive."),
        "keygen": ("proofs", "Make a signing key."),
        "checkpoint": ("proofs", "Sign the log as it stands."),
        "prove": ("proofs", "Prove an event, or that the log has only grown."),
        "evidence": ("proofs", "Pack one decision with all that it was made from."),
        "export": ("proofs", "Write the whole log to a file, or tables to Parquet."),
        "restore": ("proofs", "Make a new ledger from an exported log."),
        "rebuild": ("proofs", "Make the index again from the log."),
    },
    "Decide and record": {
        "month": ("commands", "Run a month's routine steps."),
        "fund": ("commands", "Size, allocate and test the clearing fund."),
        "call": ("commands", "Issue, decline, pay and release margin calls."),
        "intraday": ("commands", "Verify snapshots, set the Intraday Risk Charge, and review each day."),
        "override": ("commands", "Recommend, review and approve changes to charges or thresholds."),
        "contracts": ("commands", "Adjust contracts for corporate actions."),
        "committee": ("commands", "Record the Securities Committee's seats, statements and panels."),
        "member": ("commands", "Record members' elections and mergers."),
        "account": ("commands", "Transfer an account to another member."),
        "calendar": ("commands", "Bring the ledger's holidays up to date."),
        "day": ("commands", "Leave a trading day out of look-backs."),
        "user": ("commands", "Grant and revoke roles."),
    },
}
WORDS = {word: entry for section in SECTIONS.values() for word, entry in section.items()}


def shared_options() -> list[click.Parameter]:
    """Accepted before the command and after it."""
    return [
        click.Option(["--ledger"], metavar="FILE", help="The ledger. By default CLEARLEDGER_LEDGER, or ledger.db."),
        click.Option(["--actor"], metavar="NAME", help="Who acts. By default CLEARLEDGER_ACTOR, or the login name."),
    ]


class _Program(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(WORDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in WORDS:
            return None
        module, summary = WORDS[cmd_name]
        command: click.Command = import_module(f"clearledger.adapters.cli.{module}").build(cmd_name)
        command.help = command.help or summary
        return command

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        for title, section in SECTIONS.items():
            with formatter.section(title):
                formatter.write_dl([(word.ljust(10), summary) for word, (_, summary) in section.items()])


def _version(context: click.Context, _: Any, wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        click.echo(f"clearledger {version('clearledger')}")
        context.exit()


program = _Program(
    "clearledger",
    help="The book of record for a clearing house's risk decisions. Not affiliated with OCC.",
    epilog="New here? Run `clearledger demo`. Each command has its own --help, with an example.",
    params=[
        *shared_options(),
        click.Option(
            ["--version"], is_flag=True, is_eager=True, expose_value=False, callback=_version, help="Show the version."
        ),
    ],
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110},
)


def main() -> None:
    # NumPy's linear algebra is never used, and starting its threads takes longer than a small query.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Pydantic would read the metadata of every installed package, in search of plugins.
    os.environ.setdefault("PYDANTIC_DISABLE_PLUGINS", "__all__")
    use_utf8()
    # Most objects last as long as the process, so frequent garbage collection, or one at exit, is wasted time.
    gc.set_threshold(200_000, 20, 20)
    try:
        program(prog_name="clearledger")
    finally:
        gc.freeze()
