"""Bounds each kind of work on its own, so that none can take the threads of another.

A request waits for its turn without a thread. The turns of all the lanes together are fewer than the server's 40
threads, and than a ledger's 40 connections to PostgreSQL.
"""

from collections.abc import AsyncIterator, Awaitable, Callable, Iterator
from contextlib import asynccontextmanager, contextmanager
from dataclasses import dataclass
from typing import Any, TypeVar

import anyio
from fastapi import Request

from clearledger.adapters.http.job import Job, job_of
from clearledger.domain.refusal import Code, Refusal

LONGEST_WAIT_SECONDS = 30.0


@dataclass(frozen=True)
class Lane:
    work: str
    """What its requests are, for a refusal."""
    running: int
    waiting: int


AUTHENTICATING = Lane("requests", running=8, waiting=500)
READING = Lane("questions", running=12, waiting=200)
HEAVY = Lane("replays, verifications and exports", running=2, waiting=6)
IMPORTING = Lane("imports", running=2, waiting=6)
WRITING = Lane("commands", running=4, waiting=28)

LaneChoice = Lane | Callable[[Request], Awaitable[Lane]] | None
Endpoint = TypeVar("Endpoint", bound=Callable[..., Any])
_CHOICES: dict[Callable[..., Any], LaneChoice] = {}


def in_lane(choice: LaneChoice) -> Callable[[Endpoint], Endpoint]:
    """Gives a route its lane, or a function that picks one. Any other route is in `READING`, and None never waits."""

    def register(endpoint: Endpoint) -> Endpoint:
        _CHOICES[endpoint] = choice
        return endpoint

    return register


async def heavy_if_downloaded(request: Request) -> Lane:
    """The lane of a route that pages its answer, but whose download may be the whole history."""
    if request.query_params.get("format", "") in ("", "json"):
        return READING
    return HEAVY


class _Queue:
    def __init__(self, lane: Lane) -> None:
        self.turns = anyio.Semaphore(lane.running)
        self.admitted = 0


class Workload:
    """The requests that one server has in hand. It is used only from the event loop."""

    def __init__(self) -> None:
        self._queues: dict[Lane, _Queue] = {}
        self._jobs: set[Job] = set()

    @contextmanager
    def tracking(self, job: Job) -> Iterator[None]:
        self._jobs.add(job)
        try:
            yield
        finally:
            self._jobs.remove(job)

    def stop(self) -> None:
        for job in self._jobs:
            job.stop()

    @asynccontextmanager
    async def turn(self, lane: Lane, job: Job) -> AsyncIterator[None]:
        if lane not in self._queues:
            self._queues[lane] = _Queue(lane)
        queue = self._queues[lane]
        busy = Refusal(Code.SERVER_BUSY, f"The server has too many {lane.work} in hand.", "Try again shortly.")
        if queue.admitted >= lane.running + lane.waiting:
            raise busy
        queue.admitted += 1
        try:
            if not await job.waited_for(queue.turns.acquire, LONGEST_WAIT_SECONDS):
                raise busy
            try:
                yield
            finally:
                queue.turns.release()
        finally:
            queue.admitted -= 1


async def take_turn(request: Request) -> AsyncIterator[None]:
    """Every route depends on this, and so runs only in its turn."""
    choice = _CHOICES.get(request.scope["endpoint"], READING)
    if choice is None:
        yield
        return
    # A slow sender must not hold a turn. An import is the exception, since its turn also bounds the disk that it fills.
    if choice is not IMPORTING:
        await request.body()
    lane = choice if isinstance(choice, Lane) else await choice(request)
    workload: Workload = request.app.state.server.workload
    async with workload.turn(lane, job_of(request)):
        yield
