"""The check behind `/health`, which has a thread of its own and a time limit, so that it always answers."""

import asyncio
from collections.abc import Callable
from concurrent.futures import Future
from threading import Thread

from clearledger.domain.refusal import Code, Refusal

LONGEST_SECONDS = 3.0


class HealthCheck:
    def __init__(self, read: Callable[[], object]) -> None:
        self._read = read
        self._current: Future[Exception | None] | None = None

    async def require_readable(self) -> None:
        """Callers that come during a check share it, so a database that hangs holds only one thread."""
        if self._current is None or self._current.done():
            self._current = Future()
            Thread(target=self._check, args=[self._current], name="health", daemon=True).start()
        done, _ = await asyncio.wait([asyncio.wrap_future(self._current)], timeout=LONGEST_SECONDS)
        if not done:
            cause = f"The ledger did not answer within {LONGEST_SECONDS:g} seconds."
            raise Refusal(Code.STORAGE_FAILED, cause, "Check the database, and the load on this machine.")
        failure = done.pop().result()
        if failure:
            raise failure

    def _check(self, outcome: Future[Exception | None]) -> None:
        try:
            self._read()
        except Exception as error:
            outcome.set_result(error)
        else:
            outcome.set_result(None)
