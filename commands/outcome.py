"""What a command hands back."""

from dataclasses import dataclass
from typing import Any

from clearledger.projections.view import Row


@dataclass(frozen=True)
class Outcome:
    """What a command did. No positions means that the ledger already held it all."""

    command: str
    message: str
    positions: tuple[int, ...] = ()
    rows: tuple[Row, ...] = ()
    notes: tuple[str, ...] = ()
    dry_run: bool = False
    preview: dict[str, Any] | None = None
    """In a dry run of an import: how each column was taken, the first rows, and the totals."""
