"""The work of one request, which stops when its client goes or the server shuts down."""

import asyncio
from collections.abc import Awaitable, Callable

import anyio
from fastapi import Request
from starlette.types import Message, Receive

from clearledger.adapters.store.supervision import Supervisor, WorkStoppedError
from clearledger.domain.refusal import Code, Refusal

# The longest pause in the sending of a request's body.
SILENCE_SECONDS = 60.0


class Job:
    def __init__(self, receive: Receive) -> None:
        self.supervisor = Supervisor()
        self._receive = receive
        self._wait: anyio.CancelScope | None = None
        self._watcher: asyncio.Task[Message] | None = None

    def stop(self) -> None:
        self.supervisor.cancelled.set()
        if self._wait:
            self._wait.cancel()

    def close(self) -> None:
        if self._watcher:
            self._watcher.cancel()

    async def waited_for(self, awaited: Callable[[], Awaitable[None]], seconds: float) -> bool:
        """Returns False if the time runs out first, and raises if the job is stopped first."""
        if not self.supervisor.cancelled.is_set():
            with anyio.move_on_after(seconds) as self._wait:
                await awaited()
                return True
        if self.supervisor.cancelled.is_set():
            raise WorkStoppedError
        return False

    async def receive(self) -> Message:
        """Passes on the request's body. After that, the only message that can come is that the client has gone."""
        if self._watcher:
            return await asyncio.shield(self._watcher)
        with anyio.move_on_after(SILENCE_SECONDS):
            message = await self._receive()
            if not message.get("more_body"):
                self._watcher = asyncio.create_task(self._stop_on_disconnect())
            return message
        cause = f"Nothing more of the request arrived for {SILENCE_SECONDS:g} seconds."
        raise Refusal(Code.BAD_VALUE, cause, "Send it again.")

    async def _stop_on_disconnect(self) -> Message:
        message = await self._receive()
        self.stop()
        return message


def job_of(request: Request) -> Job:
    job: Job = request.state.job
    return job
