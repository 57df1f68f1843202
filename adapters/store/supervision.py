"""Lets whoever asked for a piece of work hear that it is waiting, and stop it from another thread."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from threading import Event


class WorkStoppedError(Exception):
    """The work was stopped on request. Its open transaction has recorded nothing."""


@dataclass
class Supervisor:
    """Watches over the work of one command line, or of one request to the server."""

    on_wait: Callable[[str], None] | None = None
    """Is given a sentence, once for each noticeable wait for the write lock."""
    cancelled: Event = field(default_factory=Event)
    """Once this is set, the work stops at its next read of the log, report of progress, wait or commit."""
    began_commit: bool = False
    """While this is False, the work has certainly recorded nothing."""
    recorded: list[int] = field(default_factory=list)
    """The positions of the events that the work has committed."""


_CURRENT: ContextVar[Supervisor | None] = ContextVar("supervisor", default=None)


@contextmanager
def supervised(supervisor: Supervisor) -> Iterator[None]:
    token = _CURRENT.set(supervisor)
    try:
        yield
    finally:
        _CURRENT.reset(token)


def current_supervisor() -> Supervisor | None:
    return _CURRENT.get()


def stop_if_cancelled() -> None:
    supervisor = _CURRENT.get()
    if supervisor and supervisor.cancelled.is_set():
        raise WorkStoppedError


def before_commit() -> None:
    """This is the last point at which a write can be stopped. After it, the write is recorded whole."""
    stop_if_cancelled()
    supervisor = _CURRENT.get()
    if supervisor:
        supervisor.began_commit = True


def after_commit(positions: range) -> None:
    supervisor = _CURRENT.get()
    if supervisor:
        supervisor.recorded += positions
