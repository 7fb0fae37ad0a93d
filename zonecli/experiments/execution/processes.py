"""Worker processes, as their parent sees them. One that crashes, swells or overruns is ended and replaced.

No pool from a library does this job. `concurrent.futures` and loky fail every pending task when one process dies,
and have no deadline for a task. Pebble has one, but like them it sets no limit on memory, and it starts its
processes through `multiprocessing`. That imports the caller's script again in each process, and is not allowed
inside a Dask worker, which is a daemon. What is left for a library to do is the two pipes below.
"""

import os
import pickle
import queue
import signal
import subprocess
import sys
import threading
import time
from contextlib import suppress
from typing import Any

import psutil

from zonecli.errors import notices
from zonecli.experiments.grid.own_code import Module
from zonecli.experiments.grid.run import Run
from zonecli.experiments.results.record import RunResult

PREPARE_SECONDS = 900  # far more than compiling takes: it only ends an import that hangs
WATCH_SECONDS = 0.1
ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")


def kill_children(pid: int) -> None:
    """End every process that this one started, such as a solver."""
    with suppress(psutil.Error):
        for child in psutil.Process(pid).children(recursive=True):
            with suppress(psutil.Error):
                child.kill()


class Worker:
    """A process that is started when first needed. It runs one run at a time."""

    def __init__(self, memory_limit_bytes: float) -> None:
        self.memory_limit_bytes = memory_limit_bytes
        self._process: subprocess.Popen[bytes] | None = None
        self._replies: queue.SimpleQueue[Any] = queue.SimpleQueue()
        self._lock = threading.Lock()
        self._closed = False
        self._own_modules: dict[str, Module] = {}  # of users' methods, which the process may have imported

    def prepare(self, run: Run) -> RunResult | None:
        """Import and compile for the run. Returns its result only if that already decides it."""
        modules = run.own_code.modules if run.own_code else {}
        if any(self._own_modules.get(name, module) != module for name, module in modules.items()):
            self._end()  # it would go on using the version that it has
            self._own_modules = {}
        self._own_modules |= modules
        return self._ask("prepare", run, PREPARE_SECONDS)

    def solve(self, run: Run) -> RunResult:
        """Carry out the run. Whatever happens to the process, the result says so."""
        result = self.prepare(run) or self._ask("solve", run, run.deadline_seconds)
        assert result is not None
        return result

    def close(self) -> None:
        """End the process for good. Any thread may call this."""
        self._closed = True
        self._end()

    def _end(self) -> None:
        with self._lock:
            process, self._process = self._process, None
        if process:
            kill_children(process.pid)
            process.kill()
            process.wait()
            with suppress(OSError):
                assert process.stdin
                process.stdin.close()

    def _started(self) -> subprocess.Popen[bytes] | None:
        with self._lock:
            if self._process is not None and self._process.poll() is not None:
                self._process = None  # it died while idle, which is no fault of the next run
            if self._process is None and not self._closed:
                # A fresh interpreter: polars, HiGHS and numba do not survive a fork.
                command = [sys.executable, "-P", "-m", "zonecli.experiments.execution.worker"]
                environment = os.environ | ONE_THREAD | {"PYTHONPATH": os.pathsep.join(filter(None, sys.path))}
                self._process = subprocess.Popen(
                    command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, env=environment
                )
                self._replies = queue.SimpleQueue()
                threading.Thread(target=_collect, args=[self._process, self._replies], daemon=True).start()
            return self._process

    def _ask(self, step: str, run: Run, seconds: float) -> RunResult | None:
        process, began = self._started(), time.monotonic()
        if process is None:
            return RunResult(status="interrupted")
        with suppress(OSError, ValueError):  # if it has died, its replies say so
            assert process.stdin
            pickle.dump((step, run), process.stdin)
            process.stdin.flush()
        while True:
            try:
                kind, content = self._replies.get(timeout=WATCH_SECONDS)
            except queue.Empty:
                kind, content = "silent", None
            if kind == "done":
                result, still_busy = content
                if still_busy:
                    self._end()
                return result
            if kind == "notice" and step == "prepare":
                notices.info("%s", content)
            elapsed = time.monotonic() - began
            if reason := self._trouble(process, kind == "gone", elapsed > seconds, seconds):
                self._end()
                return RunResult(status="interrupted" if self._closed else "failed", reason=reason, seconds=elapsed)

    def _trouble(self, process: subprocess.Popen[bytes], gone: bool, late: bool, seconds: float) -> str | None:
        if gone:
            code = process.wait()
            if code == -getattr(signal, "SIGKILL", 9):
                return "Its process was killed, perhaps by the system for lack of memory."
            return f"Its process crashed ({signal.strsignal(-code) if code < 0 else f'exit code {code}'})."
        if late:
            return f"It overran its time limit, and was ended after {seconds:.0f} s."
        with suppress(psutil.Error):
            watched = psutil.Process(process.pid)
            family = [watched, *watched.children(recursive=True)]
            if sum(member.memory_info().rss for member in family) > self.memory_limit_bytes:
                return f"It ran out of memory: the limit was {self.memory_limit_bytes / 1e9:.3g} GB (memory_limit_gb)."
        return None


def _collect(process: subprocess.Popen[bytes], replies: "queue.SimpleQueue[Any]") -> None:
    assert process.stdout
    with process.stdout, suppress(EOFError, OSError, pickle.UnpicklingError):
        while True:
            replies.put(pickle.load(process.stdout))
    replies.put(("gone", None))
