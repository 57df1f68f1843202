"""Ways to time work, and to print it."""

import os
import statistics
import subprocess
import sys
import time
from collections.abc import Callable, Sequence
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from typing import Any


def timed(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def apart(work: Callable[..., Any], *arguments: object) -> Any:
    """In a process of its own, since a child that is measured starts with its parent's peak memory."""
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        return pool.submit(work, *arguments).result()


def whole_process(*arguments: str) -> tuple[float, float]:
    """Seconds, and peak memory in MB."""
    start = time.perf_counter()
    process = subprocess.Popen([sys.executable, *arguments], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    assert status == 0, arguments
    return time.perf_counter() - start, usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)


def program(*arguments: str, ledger: str = "ledger.db") -> tuple[float, float]:
    return whole_process("-m", "clearledger", "--ledger", ledger, *arguments)


def show(name: str, figure: str) -> None:
    print(f"  {name:<52}{figure}", flush=True)


def show_processes(name: str, runs: Sequence[tuple[float, float]]) -> None:
    seconds, memory = (statistics.median(column) for column in zip(*runs, strict=True))
    show(name, f"{seconds:8.2f} s  {memory:5.0f} MB")


def show_times(name: str, seconds: Sequence[float]) -> None:
    show(name, f"{statistics.median(seconds) * 1000:8,.1f} ms, at worst {max(seconds) * 1000:,.1f}")


def processor_use(*arguments: str) -> tuple[float, float]:
    """Like `whole_process`, in processor time."""
    process = subprocess.Popen([sys.executable, *arguments], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    assert status == 0, arguments
    return usage.ru_utime + usage.ru_stime, usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)
