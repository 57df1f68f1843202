"""One run of the program: its ledger, and where its results, notes and progress go."""

import sys
import time
from collections.abc import Iterable
from pathlib import Path
from typing import Self

import click

from clearledger.adapters.api.ledger import Ledger
from clearledger.adapters.output.report import Report, require_known_suffix
from clearledger.adapters.output.saving import require_writable
from clearledger.adapters.output.values import printable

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
            click.echo(f"\r{text:<{self._width}}", nl=False, err=True)
            self._width = len(text)
            self._due = time.monotonic() + 0.1
        else:
            click.echo(text, err=True)
            self._due = time.monotonic() + 5

    def clear(self) -> None:
        if self._width:
            click.echo(f"\r{' ' * self._width}\r", nl=False, err=True)
            self._width = 0


class Run:
    def __init__(self, location: str | None, actor: str | None, form: str | None, output: Path | None) -> None:
        self.location = location
        self.actor = actor
        self.form = form
        self.output = output
        self.progress = ProgressLine()
        if output:
            require_writable(output)
            require_known_suffix(output, form)
        self.ledger = Ledger(location, actor=actor, progress=self.progress)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.progress.clear()
        self.ledger.close()

    @property
    def for_people(self) -> bool:
        return self.form in (None, "table") and not self.output

    def say(self, *lines: str) -> None:
        self.progress.clear()
        click.echo("\n".join(lines))

    def notify(self, notes: Iterable[str]) -> None:
        self.progress.clear()
        for note in notes:
            click.echo(printable(f"Note: {note}"), err=True)

    def report(self, report: Report) -> None:
        self.progress.clear()
        if self.output:
            report.save(self.output, self.form)
            click.echo(printable(f"Wrote {self.output}."), err=True)
        else:
            click.echo(report.text(self.form or "table"), nl=False)
