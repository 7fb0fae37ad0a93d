"""Runs a method on a thread of its own, so that the time limit and Ctrl-C hold whatever it is doing."""

import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from zonecli.solving.job import Job, Progress, Stopped

TICK_SECONDS = 0.1  # between two reports of progress
GRACE_SECONDS = 0.6  # for a stopped method to end: enough for CBC to hand over its plan, and still under a second
THREAD_NAME = "zonecli method"


def supervise(job: Job, work: Callable[[], None], on_progress: Callable[[Progress], None] | None) -> None:
    """Return when `work` does, or shortly after the job is stopped.

    Solvers can ignore a stop for many seconds. The job already holds their best plan and bound, so
    such a thread is left to end by itself.
    """
    failures: list[BaseException] = []

    def guarded() -> None:
        try:
            work()
        except Stopped:
            pass
        except KeyboardInterrupt:
            job.stop(interrupted=True)
        except BaseException as error:
            failures.append(error)

    thread = threading.Thread(target=guarded, name=THREAD_NAME)
    thread.start()
    try:
        while thread.is_alive() and not job.stopped:
            thread.join(min(TICK_SECONDS, job.seconds_left))
            if on_progress:
                on_progress(job.progress())
    finally:
        if thread.is_alive():
            job.stop()
            thread.join(GRACE_SECONDS)
    if failures:
        raise failures[0]


def method_still_running() -> bool:
    """Whether a stopped method's thread has yet to end, and so would disturb the timing of the next."""
    return any(thread.name == THREAD_NAME for thread in threading.enumerate())


@contextmanager
def ctrl_c_stops(job: Job) -> Iterator[None]:
    """Inside, Ctrl-C stops the job and raises nothing. Only the main thread can take the signal."""
    previous = signal.getsignal(signal.SIGINT)
    if threading.current_thread() is not threading.main_thread() or previous is None:
        yield
        return
    signal.signal(signal.SIGINT, lambda *_: job.stop(interrupted=True))
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, previous)
