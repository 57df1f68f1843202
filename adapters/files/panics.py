"""Calling Polars on a file that may be damaged, without showing the user a Rust panic."""

import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from tempfile import TemporaryFile
from threading import RLock

_STANDARD_ERROR = 2
# Without this, Polars panics on a zone such as +05:30.
_ANY_ZONE = "POLARS_IGNORE_TIMEZONE_PARSE_ERROR"
# Standard error and the environment belong to the whole process.
_ONE_AT_A_TIME = RLock()


@contextmanager
def guarded_polars() -> Iterator[None]:
    with _ONE_AT_A_TIME, _any_zone(), _standard_error_held():
        yield


@contextmanager
def _any_zone() -> Iterator[None]:
    before = os.environ.get(_ANY_ZONE)
    os.environ[_ANY_ZONE] = "1"
    try:
        yield
    finally:
        del os.environ[_ANY_ZONE]
        if before is not None:
            os.environ[_ANY_ZONE] = before


@contextmanager
def _standard_error_held() -> Iterator[None]:
    """Rust prints a panic before Python hears of it. So what is written is held, and passed on unless it is one."""
    try:
        original = os.dup(_STANDARD_ERROR)
    except OSError:
        # A program with no console has no standard error.
        yield
        return
    try:
        with TemporaryFile() as held:
            os.dup2(held.fileno(), _STANDARD_ERROR)
            try:
                yield
            finally:
                os.dup2(original, _STANDARD_ERROR)
            held.seek(0)
            with suppress(OSError):
                os.write(_STANDARD_ERROR, held.read())
    finally:
        os.close(original)
