"""The little of Dask that zonecli uses: connect, make each worker ready, submit, and collect."""

import logging
import time
from collections import Counter
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError
from contextlib import AbstractContextManager, contextmanager, nullcontext
from dataclasses import dataclass
from typing import Any
from urllib.parse import urlsplit

from zonecli.errors import InputError, ZonecliError, import_extra, notices
from zonecli.version import __version__

CONNECT_SECONDS = 10
POLL_SECONDS = 0.02


class ClusterLostError(ZonecliError):
    """The scheduler stopped answering."""


def import_dask() -> Any:
    """The `distributed` package, or an error that says how to install it."""
    return import_extra("distributed", "cluster", "--scheduler")


def host_of(address: str) -> str:
    """The machine in an address such as tcp://10.0.0.7:8786."""
    return urlsplit(address).hostname or address


@contextmanager
def connect(address: str) -> Iterator[Any]:
    """A Dask client. If the scheduler is lost inside the block, that raises ClusterLostError."""
    distributed = import_dask()
    with _without_dasks_tracebacks():
        try:
            client = distributed.Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError) as error:
            raise InputError(
                f"{address}: no Dask scheduler answers there ({error}). Start one with `dask scheduler`."
            ) from error
        try:
            yield client
        except ZonecliError:
            raise
        except Exception as error:
            # Dask reports this in many ways, according to what it was doing at that moment.
            if isinstance(error, OSError | CancelledError) or client.status != "running":
                raise ClusterLostError(f"{address}: the Dask scheduler has stopped answering.") from error
            raise
        finally:
            client.close()


@contextmanager
def _without_dasks_tracebacks() -> Iterator[None]:
    """Dask logs one for each broken connection, beside the error that it raises."""
    levels = {logger: logger.level for logger in map(logging.getLogger, ("distributed", "distributed.client"))}
    for logger in levels:
        logger.setLevel(logging.CRITICAL + 1)
    try:
        yield
    finally:
        for logger, level in levels.items():
            logger.setLevel(level)


@dataclass(eq=False)
class _Task:
    tag: Any
    function: Callable[..., Any]
    arguments: tuple[Any, ...]
    future: Any = None  # None until there is a worker to send it to
    workers: frozenset[str] = frozenset()  # those that may run it


class Tasks:
    """Tasks in flight, each with a tag of the caller's. Those of a worker that is lost are run again.

    A worker gets no task until it is ready, whenever it joins: it has this version of zonecli, and has run `prepare`.

    Args:
        client: From `connect`.
        prepare: Run once on each worker, to import and compile. It must be picklable.
        untimed: Entered while no worker is ready and some are preparing, so that the caller can stop its clock.
        stopped: Ends that wait.
    """

    def __init__(
        self,
        client: Any,
        prepare: Callable[[], object] | None = None,
        untimed: Callable[[], AbstractContextManager[Any]] = nullcontext,
        stopped: Callable[[], bool] = lambda: False,
    ) -> None:
        self.client, self._prepare, self._untimed, self._stopped = client, prepare, untimed, stopped
        self._pending: list[_Task] = []
        self._threads: dict[str, int] = {}  # of every worker, by address
        self._preparing: dict[str, Any] = {}
        self._ready: set[str] = set()
        self._had_workers = True

    def __len__(self) -> int:
        return len(self._pending)

    def threads(self) -> int:
        """How many tasks can run at once. Call it often: this is what notices workers that join and leave."""
        self._look_at_workers()
        if self._preparing and not self._ready:
            with self._untimed():
                while self._preparing and not self._stopped():
                    time.sleep(POLL_SECONDS)
                    self._look_at_workers()
        if self._had_workers and not self._threads:
            notices.warning("The scheduler has no workers. Waiting for one: start it with `dask worker ADDRESS`.")
        self._had_workers = bool(self._threads)
        for task in self._pending:
            if not task.workers & self._ready and not (task.future and task.future.done()):
                self._send(task)
        return sum(self._threads[worker] for worker in self._ready)

    def threads_by_host(self) -> dict[str, int]:
        """The threads of all the workers on each machine, which share its memory."""
        threads: Counter[str] = Counter()
        for worker, count in self._threads.items():
            threads[host_of(worker)] += count
        return dict(threads)

    def submit(self, tag: Any, function: Callable[..., Any], *arguments: Any) -> None:
        """Have a ready worker call the function."""
        self._pending.append(_Task(tag, function, arguments))
        self._send(self._pending[-1])

    def finished(self) -> list[tuple[Any, Any]]:
        """The tags and futures of the tasks that have ended, after a short wait if none has."""
        done = [task for task in self._pending if task.future and task.future.done()]
        self._pending = [task for task in self._pending if task not in done]
        if not done:
            time.sleep(POLL_SECONDS)
        return [(task.tag, task.future) for task in done]

    def check_connection(self) -> None:
        """Raise, for `connect` to explain, if the scheduler is lost."""
        if self.client.status != "running":
            raise ConnectionError("the client is closed")
        self._threads = self.client.nthreads()

    def _send(self, task: _Task) -> None:
        if self._ready:
            task.workers = frozenset(self._ready)
            # Replacing a future releases the old one, which makes the scheduler drop its task.
            task.future = self.client.submit(task.function, *task.arguments, workers=sorted(task.workers), pure=False)

    def _look_at_workers(self) -> None:
        self.check_connection()
        self._ready &= set(self._threads)
        self._preparing = {worker: future for worker, future in self._preparing.items() if worker in self._threads}
        for worker in set(self._threads) - self._ready - set(self._preparing):
            if self._has_this_version(worker):
                self._preparing[worker] = self.client.submit(self._prepare or _nothing, workers=[worker], pure=False)
        for worker, future in list(self._preparing.items()):
            if future.done():
                future.result()
                self._ready.add(worker)
                del self._preparing[worker]

    def _has_this_version(self, worker: str) -> bool:
        """False if the worker has left again. Raises InputError if it has another version, or none."""
        version = self.client.run(_installed_version, workers=[worker], on_error="return").get(worker)
        if version == __version__:
            return True
        if isinstance(version, OSError):
            return False
        raise InputError(
            f"The Dask worker {worker} needs zonecli {__version__} installed, but it answered: {version}. "
            "Install that version there, or stop the worker."
        )


def _installed_version() -> str:
    return __version__


def _nothing() -> None:
    pass
