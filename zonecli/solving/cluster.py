"""The little of Dask that zonecli uses: connect, submit, and collect."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from zonecli.errors import InputError, import_extra, notices
from zonecli.version import __version__

CONNECT_SECONDS = 10
POLL_SECONDS = 0.02


def import_dask() -> Any:
    return import_extra("distributed", "cluster", "--scheduler")


@contextmanager
def connect(address: str) -> Iterator[Any]:
    distributed = import_dask()
    try:
        client = distributed.Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(
            f"{address}: no Dask scheduler answers there ({error}). Start one with `dask scheduler`."
        ) from error
    with client:
        _check_workers(client, address)
        yield client


class Tasks:
    """Tasks in flight, each with a tag of the caller's. Dask reruns those of a worker that is lost."""

    def __init__(self, client: Any) -> None:
        self.client = client
        self._pending: list[tuple[Any, Any]] = []
        self._had_workers = True

    def __len__(self) -> int:
        return len(self._pending)

    def threads(self) -> int:
        threads = sum(self.client.nthreads().values())
        if self._had_workers and not threads:
            notices.warning("The scheduler has no workers. Waiting for one: start it with `dask worker ADDRESS`.")
        self._had_workers = threads > 0
        return threads

    def submit(self, tag: Any, function: Callable[..., Any], *arguments: Any) -> None:
        self._pending.append((tag, self.client.submit(function, *arguments, pure=False)))

    def finished(self) -> list[tuple[Any, Any]]:
        """The tags and futures of the tasks that have ended, after a short wait if none has."""
        done = [task for task in self._pending if task[1].done()]
        self._pending = [task for task in self._pending if all(task is not other for other in done)]
        if not done:
            time.sleep(POLL_SECONDS)
        return done


def _installed_version() -> str:
    return __version__


def _check_workers(client: Any, address: str) -> None:
    for worker, version in client.run(_installed_version, on_error="return").items():
        if version != __version__:
            raise InputError(f"{address}: the worker {worker} needs zonecli {__version__} installed ({version}).")
