"""Checks what a ledger has carried forward, by working each step out again from the one before."""

from dataclasses import replace

from clearledger.adapters.audit.findings import UNSOUND, Finding
from clearledger.adapters.store.carried import END, carried_positions
from clearledger.adapters.store.log import SqlLog
from clearledger.commands.carrying import to_carry
from clearledger.commands.context import Progress
from clearledger.domain.refusal import Refusal
from clearledger.projections.log import CarriedForward


def checked_log(log: SqlLog, progress: Progress, findings: list[Finding]) -> SqlLog:
    """Returns the log, reading only what holds. It stops at the first fault, since each step rests on the last."""
    positions = carried_positions(log.connection)
    for done, position in enumerate(positions):
        progress("Checking what was carried forward", done, len(positions))
        if not isinstance(position, int) or not 1 <= position <= log.position:
            findings.append(Finding(None, "index", f"Work is carried forward at {position!r}, where no event is."))
            return log
        if not _holds(replace(log.at(position), carried_through=position)):
            findings.append(Finding(position, "index", "What is carried forward here is not what the log gives."))
            return replace(log, carried_through=position - 1)
    return replace(log, carried_through=END)


def _holds(log: SqlLog) -> bool:
    try:
        time, parts = to_carry(replace(log, carried_through=log.position - 1))
        return all(log.carried(name, None) == CarriedForward(log.position, time, part) for name, part in parts.items())
    except (*UNSOUND, Refusal):
        return False
