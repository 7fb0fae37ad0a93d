"""The process that runs are solved in. It takes one after another, so imports are paid for once."""

import logging
import math
import os
import pickle
import queue
import signal
import sys
import threading
import traceback
from pathlib import Path
from typing import Any, BinaryIO

from zonecli.errors import InputError, NoPlanError, ZonecliError, notices
from zonecli.experiments.execution.processes import kill_children
from zonecli.experiments.grid.run import Run
from zonecli.experiments.results.record import RunResult, package_versions
from zonecli.solving.own_methods import import_own_method
from zonecli.solving.running import prepare
from zonecli.solving.solve import solve
from zonecli.solving.supervisor import method_still_running


def _send(stream: BinaryIO, message: object) -> None:
    pickle.dump(message, stream)
    stream.flush()


def main() -> None:
    """Answer the parent's requests, which come on standard input, until it ends."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent decides what Ctrl-C ends
    # Replies get the real standard output to themselves, whatever a solver prints.
    replies = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)

    def pass_on(notice: logging.LogRecord) -> bool:
        _send(replies, ("notice", notice.getMessage()))
        return False

    notices.addFilter(pass_on)
    notices.setLevel("INFO")
    tasks: queue.SimpleQueue[Any] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=[tasks], daemon=True).start()
    while True:
        step, run = tasks.get()
        result = _attempt(step, run)
        _send(replies, ("done", (result, method_still_running())))


def _listen(tasks: "queue.SimpleQueue[Any]") -> None:
    """The pipe closes when the parent ends, even by a kill, and this process must not outlive it."""
    try:
        while True:
            tasks.put(pickle.load(sys.stdin.buffer))
    finally:
        kill_children(os.getpid())
        os._exit(0)


def _attempt(step: str, run: Run) -> RunResult | None:
    versions, settings = dict(package_versions()), run.settings
    try:
        if run.own_code:
            run.own_code.install()
            import_own_method(settings.method)
        prepare(run.instance, settings)
        if step == "prepare":
            return None
        if settings.uses_solver:
            from zonecli.methods.mip.solvers import SOLVERS

            versions[settings.solver] = str(SOLVERS[settings.solver].check().version)
        solution = solve(run.instance, settings=settings)
    except NoPlanError as error:
        return _without_a_plan(error, versions)
    except InputError as error:
        # From one of our methods this is a missing solver, or a model too big to build. From a user's it is a fault.
        return RunResult(status="failed" if run.own_code else "skipped", reason=str(error), versions=versions)
    except MemoryError:
        return RunResult(status="failed", reason="It ran out of memory.", versions=versions)
    except ZonecliError as error:
        return RunResult(status="failed", reason=str(error), versions=versions)
    except (Exception, SystemExit) as error:
        reason = f"It crashed{_place_in_own_code(error, run)} ({type(error).__name__}: {error})."
        return RunResult(status="failed", reason=reason, versions=versions)
    return RunResult(
        status=solution.status, bound=solution.bound, seconds=solution.seconds, solution=solution, versions=versions
    )


def _without_a_plan(error: NoPlanError, versions: dict[str, str]) -> RunResult:
    return RunResult(
        status="infeasible" if error.infeasible else "interrupted" if error.interrupted else "failed",
        reason=str(error),
        bound=error.bound if math.isfinite(error.bound) else None,
        seconds=error.seconds,
        statistics=error.statistics,
        versions=versions,
    )


def _place_in_own_code(error: BaseException, run: Run) -> str:
    paths = {module.path for module in run.own_code.modules.values()} if run.own_code else set()
    frames = [frame for frame in traceback.extract_tb(error.__traceback__) if frame.filename in paths]
    return f" at line {frames[-1].lineno} of {Path(frames[-1].filename).name}" if frames else ""


if __name__ == "__main__":
    main()
