"""The process that runs are solved in. It takes one after another, so imports are paid for once."""

import logging
import os
import pickle
import queue
import signal
import sys
import threading
from typing import Any, BinaryIO

from zonecli.errors import InputError, NoPlanError, ZonecliError, notices
from zonecli.experiments.processes import kill_children
from zonecli.experiments.record import RunResult, package_versions
from zonecli.problem.instance import Instance
from zonecli.solving.running import prepare
from zonecli.solving.settings import Settings
from zonecli.solving.solve import solve
from zonecli.solving.supervisor import method_still_running


def send(stream: BinaryIO, message: object) -> None:
    pickle.dump(message, stream)
    stream.flush()


def main() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent decides what Ctrl-C ends
    # Replies get the real standard output to themselves, whatever a solver prints.
    replies = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)

    def pass_on(notice: logging.LogRecord) -> bool:
        send(replies, ("notice", notice.getMessage()))
        return False

    notices.addFilter(pass_on)
    notices.setLevel("INFO")
    tasks: queue.SimpleQueue[Any] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=[tasks], daemon=True).start()
    while True:
        step, instance, settings = tasks.get()
        result = _attempt(step, instance, settings)
        send(replies, ("done", (result, method_still_running())))


def _listen(tasks: "queue.SimpleQueue[Any]") -> None:
    """The pipe closes when the parent ends, even by a kill, and this process must not outlive it."""
    try:
        while True:
            tasks.put(pickle.load(sys.stdin.buffer))
    finally:
        kill_children(os.getpid())
        os._exit(0)


def _attempt(step: str, instance: Instance, settings: Settings) -> RunResult | None:
    known = dict(package_versions())
    try:
        prepare(instance, settings)
        if step == "prepare":
            return None
        if settings.uses_solver:
            from zonecli.methods.mip.solvers import SOLVERS

            known[settings.solver] = str(SOLVERS[settings.solver].check().version)
        solution = solve(instance, settings=settings)
    except NoPlanError as error:
        status = "interrupted" if error.interrupted else "failed"
        return RunResult(status=status, reason=str(error), bound=error.bound, seconds=error.seconds, versions=known)
    except InputError as error:  # a missing solver, or a model too big to build
        return RunResult(status="skipped", reason=str(error), versions=known)
    except MemoryError:
        return RunResult(status="failed", reason="It ran out of memory.", versions=known)
    except Exception as error:
        reason = str(error) if isinstance(error, ZonecliError) else f"It crashed ({type(error).__name__}: {error})."
        return RunResult(status="failed", reason=reason, versions=known)
    return RunResult(
        status=solution.status, bound=solution.bound, seconds=solution.seconds, solution=solution, versions=known
    )


if __name__ == "__main__":
    main()
