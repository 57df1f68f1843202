"""One run of the program: its ledger, and where its results, notes and progress go."""

import sys
import time
from collections.abc import Iterable
from pathlib import Path
from typing import Self

from clearledger.adapters.api.ledger import Ledger
from clearledger.adapters.cli.ending import ResultLost
from clearledger.adapters.cli.streams import tell, write
from clearledger.adapters.output.report import Report, require_known_suffix
from clearledger.adapters.output.saving import require_writable
from clearledger.adapters.output.values import printable
from clearledger.domain.refusal import Refusal

QUIET_SECONDS = 1.0


class ProgressLine:
    """Silent for quick work. It rewrites one line on a terminal, and adds a line now and then elsewhere."""

    def __init__(self) -> None:
        self._due = time.monotonic() + QUIET_SECONDS
        self._width = 0

    def __call__(self, doing: str, done: int, total: int | None) -> None:
        if time.monotonic() < self._due:
            return
        text = f"{doing}: {done:,}"
        if total:
            text += f" of {total:,}"
        if sys.stderr.isatty():
            write(f"\r{text:<{self._width}}", err=True)
            self._width = len(text)
            self._due = time.monotonic() + 0.1
        else:
            tell(text)
            self._due = time.monotonic() + 5

    def clear(self) -> None:
        if self._width:
            write(f"\r{' ' * self._width}\r", err=True)
            self._width = 0


class Run:
    def __init__(self, location: str | None, actor: str | None, form: str | None, output: Path | None) -> None:
        self.location = location
        self.actor = actor
        self.form = form
        self.output = output
        self.progress = ProgressLine()
        self._unprinted: OSError | None = None
        if output:
            require_writable(output)
            require_known_suffix(output, form)
        self.ledger = Ledger(location, actor=actor, progress=self.progress)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, raised: object, *_: object) -> None:
        self.progress.clear()
        self.ledger.close()
        if self._unprinted and not raised:
            raise ResultLost.in_printing(self._unprinted)

    @property
    def for_people(self) -> bool:
        return self.form in (None, "table") and not self.output

    def print(self, text: str | bytes) -> None:
        """If standard output fails, the work goes on, so that a journal is not left half applied."""
        self.progress.clear()
        self._unprinted = self._unprinted or write(text)

    def say(self, *lines: str) -> None:
        self.print("\n".join(lines) + "\n")

    def notify(self, notes: Iterable[str]) -> None:
        self.progress.clear()
        for note in notes:
            tell(printable(f"Note: {note}"))

    def report(self, report: Report) -> None:
        if not self.output:
            self.print(report.text(self.form or "table"))
            return
        self.progress.clear()
        try:
            notes = report.save(self.output, self.form)
        except Refusal as refusal:
            raise ResultLost(refusal.code, refusal.cause, refusal.fix) from None
        self.notify(notes)
        tell(printable(f"Wrote {self.output}."))
