"""`demo`."""

import os
import shlex
import shutil
import sys
from pathlib import Path

import click

from clearledger.adapters.api.ledger import Ledger
from clearledger.adapters.cli.options import command
from clearledger.adapters.cli.run import Run
from clearledger.adapters.demo.build import build_demo
from clearledger.adapters.demo.tour import suggestions, tour
from clearledger.adapters.store.location import may_hold_password


def build(word: str) -> click.Command:
    where = click.Option(["--folder"], default="clearledger-demo", show_default=True, help="Where the files go.")
    return command(word, _demo, [where], "demo", prints_rows=False)


def _demo(run: Run, folder: str) -> None:
    """Build an example ledger through the ordinary commands, and show its results.

    The market is synthetic, and the corporate actions are real. The ledger goes beside the files unless you name one.
    """
    location = run.location or os.environ.get("CLEARLEDGER_LEDGER") or str(Path(folder) / "ledger.db")
    run.notify(["Building the example ledger takes a few seconds."])
    with Ledger(location, actor=run.actor) as ledger:
        build_demo(ledger, Path(folder))
        run.say(*tour(ledger, Path(folder)))
    shown = "YOUR-URL" if may_hold_password(location) else location
    program = f"{_program()} --ledger {shlex.quote(shown)}"
    run.say(f"The ledger is {shown}, and the files behind it are in {folder}/. Try:")
    run.say(*(f"   {program} {words}" for words in suggestions()))


def _program() -> str:
    """How to start this program again: its environment may not be on the user's PATH."""
    if shutil.which("clearledger"):
        return "clearledger"
    script = Path(sys.executable).with_name("clearledger")
    if script.is_relative_to(Path.cwd()):
        script = script.relative_to(Path.cwd())
    return shlex.quote(str(script))
