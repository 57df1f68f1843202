"""Sends a file that was made for one request, and then deletes it."""

from collections.abc import Callable
from contextlib import ExitStack
from functools import partial
from pathlib import Path

from fastapi.responses import StreamingResponse
from starlette.types import Receive, Scope, Send

from clearledger.adapters.http.uploads import held


class ZipDownload(StreamingResponse):
    """The file is closed before its folder is deleted, since Windows refuses to delete an open one."""

    def __init__(self, name: str, write: Callable[[Path], object]) -> None:
        with ExitStack() as stack:
            folder, _ = stack.enter_context(held([]))
            path = folder / name
            write(path)
            file = stack.enter_context(path.open("rb"))
            headers = {
                "Content-Disposition": f'attachment; filename="{name}"',
                "Content-Length": str(path.stat().st_size),
            }
            super().__init__(iter(partial(file.read, 2**20), b""), media_type="application/zip", headers=headers)
            self._cleanup = stack.pop_all()

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        with self._cleanup:
            await super().__call__(scope, receive, send)
