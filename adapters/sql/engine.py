"""Starts DuckDB's process, and stops it if it passes a limit or its caller has gone."""

import json
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from importlib.util import find_spec
from pathlib import Path
from queue import Empty, Queue
from tempfile import TemporaryDirectory
from threading import Thread
from typing import IO, Any

from clearledger.adapters.store.supervision import stop_if_cancelled
from clearledger.domain.refusal import Code, Refusal

SECONDS = 60
MEGABYTES = 1024
THREADS = 2
_TICKS_A_SECOND = 20
_NARROW = "Narrow it, or use `clearledger export --parquet` and a database of your own."


class Engine:
    def __init__(self, folder: Path, requests: IO[str], answers: IO[str]) -> None:
        self.folder = folder
        self._requests = requests
        self._answers: Queue[str] = Queue()
        self._ticks_left = SECONDS * _TICKS_A_SECOND
        self.listener = Thread(target=self._listen, args=[answers], daemon=True)
        self.listener.start()
        self._send({"folder": str(folder), "megabytes": MEGABYTES, "threads": THREADS})

    def ask(self, do: str, **arguments: object) -> Any:
        self._send({"do": do, **arguments})
        line = self._wait()
        if not line.endswith("\n"):
            cause = f"DuckDB stopped without an answer, as it does if it needs more than {MEGABYTES:,} MB of memory."
            raise Refusal(Code.TOO_LARGE, cause, _NARROW)
        answer = json.loads(line)
        if "out_of_memory" in answer:
            raise Refusal(Code.TOO_LARGE, f"The statement needs more than {MEGABYTES:,} MB of memory.", _NARROW)
        if "error" in answer:
            first, *rest = answer["error"].replace(str(self.folder), "").splitlines()
            fix = "Mend the statement. `SELECT * FROM tables` lists the tables and their columns."
            raise Refusal(Code.BAD_SQL, first[:1000], fix, [each[:1000] for each in rest if each][:5])
        return answer["result"]

    def _send(self, message: dict[str, object]) -> None:
        # A process that has ended is noticed when its answer is awaited.
        with suppress(OSError):
            print(json.dumps(message), file=self._requests, flush=True)

    def _listen(self, answers: IO[str]) -> None:
        for line in answers:
            self._answers.put(line)
        self._answers.put("")

    def _wait(self) -> str:
        while self._ticks_left:
            stop_if_cancelled()
            with suppress(Empty):
                return self._answers.get(timeout=1 / _TICKS_A_SECOND)
            self._ticks_left -= 1
        raise Refusal(Code.TOO_LARGE, f"The statement ran for more than {SECONDS} seconds.", _NARROW)


@contextmanager
def running_engine() -> Iterator[Engine]:
    if not find_spec("duckdb"):
        fix = "Install it with `pip install 'clearledger[sql]'`, or with `scripts/setup sql` in a clone."
        raise Refusal(Code.NOT_INSTALLED, "SQL needs DuckDB, which comes with the extra `sql`.", fix)
    # -P keeps the script's own folder, and so our modules, off its path.
    command = [sys.executable, "-P", str(Path(__file__).with_name("worker.py"))]
    pipe = subprocess.PIPE
    with TemporaryDirectory() as folder:
        process = subprocess.Popen(command, stdin=pipe, stdout=pipe, stderr=subprocess.DEVNULL, encoding="ascii")
        assert process.stdin
        assert process.stdout
        engine = Engine(Path(folder).resolve(), process.stdin, process.stdout)
        try:
            yield engine
        finally:
            process.kill()
            process.wait()
            engine.listener.join()
            process.stdout.close()
            with suppress(OSError):
                process.stdin.close()
