"""What the command line says while it waits for another writer, and when Ctrl-C stops it."""

from collections.abc import Iterator
from contextlib import contextmanager

import click

from clearledger.adapters.output.values import printable
from clearledger.adapters.store.supervision import Supervisor, supervised

# This is what a shell reports for a program that Ctrl-C ended.
STOPPED = 130


def _say_waiting(sentence: str) -> None:
    click.echo(printable(f"{sentence} Ctrl-C stops this command."), err=True)


@contextmanager
def stoppable() -> Iterator[None]:
    supervisor = Supervisor(on_wait=_say_waiting)
    try:
        with supervised(supervisor):
            yield
    except KeyboardInterrupt:
        message = "Stopped. Nothing was recorded."
        if supervisor.began_commit:
            message = "Stopped. Whatever was recorded before that stands, and `clearledger history` shows it."
        click.echo(f"\n{message}", err=True)
        raise click.exceptions.Exit(STOPPED) from None
