"""Runs the server until it is told to stop, and then stops it within a deadline."""

import asyncio
import os
import socket
from threading import Timer

import uvicorn

from clearledger.adapters.http.app import application
from clearledger.adapters.http.gate import Server, log

# Each is counted from the signal. The last is under the ten seconds that a container is usually given.
STOP_WORK_SECONDS = 5.0
DROP_CONNECTIONS_SECONDS = 7.0
EXIT_SECONDS = 9.0


class WebServer(uvicorn.Server):
    def __init__(self, server: Server) -> None:
        app = application(server)
        super().__init__(uvicorn.Config(app, log_level="warning", lifespan="off", server_header=False, ws="none"))
        self._workload = server.workload

    async def shutdown(self, sockets: list[socket.socket] | None = None) -> None:
        last_resort = Timer(EXIT_SECONDS, _exit_at_once)
        last_resort.daemon = True
        last_resort.start()
        loop = asyncio.get_running_loop()
        loop.call_later(STOP_WORK_SECONDS, self._workload.stop)
        loop.call_later(DROP_CONNECTIONS_SECONDS, self._drop_connections)
        await super().shutdown(sockets)
        if self.force_exit:
            # Ctrl-C was pressed again.
            _exit_at_once()
        last_resort.cancel()

    def _drop_connections(self) -> None:
        """Ends the uploads and downloads that are still going."""
        for connection in list(self.server_state.connections):
            connection.transport.abort()


def _exit_at_once() -> None:
    """Python would wait for every thread. This is as safe as a crash: a command is all there or not at all."""
    log.error("The server stopped with work still running. Each command was recorded whole or not at all.")
    os._exit(1)
