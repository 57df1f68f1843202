"""The public names."""

import os
from pathlib import Path

from clearledger.adapters.api.commands import Commands
from clearledger.adapters.api.examining import Examining
from clearledger.adapters.api.following import Following
from clearledger.adapters.api.handle import File
from clearledger.adapters.api.proofs import Proofs
from clearledger.adapters.api.queries import Queries
from clearledger.adapters.api.replay import Replay
from clearledger.adapters.output.answers import Answer, Document, Explanation, Table
from clearledger.adapters.output.reports import report_of
from clearledger.commands.outcome import Outcome
from clearledger.domain.refusal import Refusal
from clearledger.domain.working import Step

__all__ = ["Answer", "Document", "Explanation", "Ledger", "Outcome", "Refusal", "Step", "Table"]


class Ledger(Commands, Queries, Examining, Proofs, Replay, Following):
    """A ledger at one place. Every method either does all of its work or raises `Refusal`."""

    @staticmethod
    def save(result: Answer | Explanation | Document | Outcome, file: File) -> None:
        """Writes a result in the format that the file's name ends in, as `--output` does."""
        report_of(result).save(Path(os.fspath(file)), None)
