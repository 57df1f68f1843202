"""Standard output and standard error, either of which may be closed or full."""

import io
import os
import sys
from contextlib import suppress

import click


def use_utf8() -> None:
    """Otherwise a redirected result would take the console's code page, and lose any letter that is not in it."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="backslashreplace")


def write(text: str | bytes, *, err: bool = False) -> OSError | None:
    """Returns the error if the stream takes no more, so that a command in hand can still finish."""
    try:
        click.echo(text, nl=False, err=err)
    except OSError as error:
        _discard_the_rest(err)
        return error
    return None


def tell(line: str) -> None:
    """Writes a line for a person, on standard error."""
    write(f"{line}\n", err=True)


def _discard_the_rest(err: bool) -> None:
    """Python flushes the stream again as it exits, and would fail with a status of its own."""
    stream = sys.stderr if err else sys.stdout
    with suppress(OSError):
        nowhere = os.open(os.devnull, os.O_WRONLY)
        os.dup2(nowhere, stream.fileno())
        os.close(nowhere)
