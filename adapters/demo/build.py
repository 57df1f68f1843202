"""Writes the example files, and loads them through the public commands."""

import csv
import io
from importlib.resources import files
from pathlib import Path

from clearledger.adapters.api.ledger import Ledger
from clearledger.adapters.demo.market import market_files
from clearledger.adapters.files.reader import LocalFiles
from clearledger.adapters.journal import parse_journal
from clearledger.adapters.output.saving import write_whole
from clearledger.domain.refusal import Code, Refusal

JOURNALS = "journal.jsonl", "contracts.jsonl"
HISTORY_FROM = "2025-09-01"
SLIP_DAY = "2026-02-06"


def build_demo(ledger: Ledger, folder: Path) -> None:
    """Deletes and overwrites nothing. On a second run the journals find their work done."""
    is_new = _is_new(ledger)
    _write_files(folder)
    if is_new:
        ledger.init(backfill_from=HISTORY_FROM)
    history, contracts = JOURNALS
    ledger.apply(folder / history)
    if is_new:
        _slip_and_repair(ledger)
    ledger.apply(folder / contracts)


def _slip_and_repair(ledger: Ledger) -> None:
    """A journal cannot do this, since a retraction needs the position that the slip was given."""
    slip = ledger.run("fund deposit", member="M08", amount="3205169673.46", actor="operations", at=f"{SLIP_DAY}T09:00")
    reason = "This is the balance of M03, keyed for the wrong member"
    ledger.run("retract", position=slip.positions[0], reason=reason, actor="operations", at=f"{SLIP_DAY}T09:20")


def _is_new(ledger: Ledger) -> bool:
    """Returns True if there is no ledger yet, and False for a demo ledger. Refuses any other ledger."""
    try:
        grants = ledger.history(kind="user.granted").rows
    except Refusal as refusal:
        if refusal.code == Code.NO_LEDGER:
            return True
        raise
    demo_id = _first_command_id()
    if not any(row["command_id"] == demo_id for row in grants):
        cause = "The ledger named is not a demo ledger, and example data must not be mixed into it."
        raise Refusal(Code.LEDGER_EXISTS, cause, "Name a new file with --ledger.")
    return False


def _first_command_id() -> str:
    """The id that the demo's first line, a grant, has in the log. Only a demo ledger holds it.

    It is a hash of that line and of the journal's name. If either changes, older demo ledgers are no longer recognised.
    """
    name = JOURNALS[0]
    text = (files("clearledger.examples") / name).read_text(encoding="utf-8")
    first_line = text.partition("\n")[0]
    return parse_journal(first_line, name, LocalFiles()).lines[0].id.command_id


def _write_files(folder: Path) -> None:
    contents = {
        shipped.name: shipped.read_bytes()
        for shipped in files("clearledger.examples").iterdir()
        if shipped.name.endswith((".csv", ".jsonl", ".md", ".toml"))
    }
    for name, rows in market_files():
        text = io.StringIO()
        csv.writer(text, lineterminator="\n").writerows(rows)
        contents[name] = text.getvalue().encode()
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        cause = f"{folder} cannot be created: {error.strerror}."
        raise Refusal(Code.CANNOT_WRITE, cause, "Name another place with --folder.") from None
    for name, data in contents.items():
        if not (folder / name).exists():
            write_whole(folder / name, data)
