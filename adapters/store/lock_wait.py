"""Waiting for the write lock, in a way that is announced and can be stopped."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from threading import Event, Thread
from time import monotonic

from clearledger.adapters.store.supervision import current_supervisor, stop_if_cancelled

# How often a wait looks for a reason to stop.
POLL_SECONDS = 0.1
# A wait shorter than this is not worth a message.
QUIET_SECONDS = 0.5


class LockWait:
    """One wait for a ledger's write lock, which begins when this is made."""

    def __init__(self, ledger: str, longest: float) -> None:
        self.ledger = ledger
        self._longest = longest
        self._began = monotonic()
        self._supervisor = current_supervisor()
        self._announced = False

    def may_go_on(self) -> bool:
        """Is called after each short try for the lock. It returns False when the time is up."""
        self._announce()
        stop_if_cancelled()
        return monotonic() - self._began < self._longest

    @contextmanager
    def watching(self, interrupt: Callable[[], None]) -> Iterator[None]:
        """Surrounds one long wait inside the database. Another thread calls `interrupt` if the work is cancelled."""
        if self._supervisor is None:
            yield
            return
        cancelled = self._supervisor.cancelled
        over = Event()

        def watch() -> None:
            while not over.wait(POLL_SECONDS):
                self._announce()
                if cancelled.is_set():
                    interrupt()

        watcher = Thread(target=watch, name="lock-wait", daemon=True)
        watcher.start()
        try:
            yield
        finally:
            # The watcher must end first, or it could interrupt the connection's next user.
            over.set()
            watcher.join()
            stop_if_cancelled()

    def _announce(self) -> None:
        if self._announced or monotonic() - self._began < QUIET_SECONDS:
            return
        self._announced = True
        if self._supervisor and self._supervisor.on_wait:
            self._supervisor.on_wait(f"Waiting up to {self._longest:g} seconds for another writer of {self.ledger}.")
