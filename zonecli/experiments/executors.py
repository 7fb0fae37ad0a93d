"""Where runs are carried out: in processes on this machine, or on a Dask cluster."""

import queue
import threading
from collections.abc import Callable, Generator
from concurrent.futures import ThreadPoolExecutor, as_completed
from dataclasses import replace

import psutil

from zonecli.errors import notices
from zonecli.experiments.grid import Run
from zonecli.experiments.processes import Worker
from zonecli.experiments.record import RunResult
from zonecli.solving.cluster import Tasks, connect
from zonecli.solving.job import available_cores

MEMORY_SHARE = 0.9
Results = Generator[tuple[Run, RunResult], None, None]
OnStart = Callable[[Run], None]


def run_locally(runs: list[Run], jobs: int, memory_limit_gb: float | None, on_start: OnStart) -> Results:
    cores = available_cores()
    threads = max(1, cores // jobs)
    if (busiest := jobs * max(run.settings.threads or threads for run in runs)) > cores:
        notices.warning(
            "%d threads will share %d cores, which inflates the timings. Lower --jobs or threads.", busiest, cores
        )
    workers = [Worker(_memory_limit(memory_limit_gb, jobs)) for _ in range(min(jobs, len(runs)))]
    idle: queue.LifoQueue[Worker] = queue.LifoQueue()
    for worker in reversed(workers):
        idle.put(worker)

    def carry_out(run: Run) -> tuple[Run, RunResult]:
        worker = idle.get()
        try:
            on_start(run)
            return run, worker.solve(_with_threads(run, threads))
        finally:
            idle.put(worker)

    pool = ThreadPoolExecutor(len(workers))
    try:
        # Compile before any run starts, so that no timing shares a core with the compiler.
        for run in {len(run.instance.fees): run for run in runs if run.settings.declared.uses_kernels}.values():
            workers[0].prepare(replace(run, settings=run.settings.model_copy(update={"flat_fee": None})))
        for future in as_completed([pool.submit(carry_out, run) for run in runs]):
            yield future.result()
    finally:
        pool.shutdown(wait=False, cancel_futures=True)
        for worker in workers:
            worker.close()


def run_on_cluster(runs: list[Run], address: str, memory_limit_gb: float | None, on_start: OnStart) -> Results:
    """Instances travel with their runs and results travel back, so no disk is shared."""
    waiting = runs[::-1]
    with connect(address) as client:
        tasks = Tasks(client)
        while waiting or len(tasks):
            free = tasks.threads() - len(tasks)
            for run in (waiting.pop() for _ in range(min(free, len(waiting)))):
                on_start(run)
                tasks.submit(run, _solve_on_this_worker, _with_threads(run, 1), memory_limit_gb)
            for run, future in tasks.finished():
                try:
                    yield run, future.result()
                except Exception as error:
                    yield (
                        run,
                        RunResult(status="failed", reason=f"The cluster lost it ({type(error).__name__}: {error})."),
                    )


_on_this_thread = threading.local()


def _solve_on_this_worker(run: Run, memory_limit_gb: float | None) -> RunResult:
    """Each Dask thread keeps a worker process of its own, so a run that crashes takes nothing with it."""
    if not hasattr(_on_this_thread, "worker"):
        _on_this_thread.worker = Worker(0)
    _on_this_thread.worker.memory_limit_bytes = _memory_limit(memory_limit_gb, 1)
    return _on_this_thread.worker.solve(run)


def _with_threads(run: Run, threads: int) -> Run:
    return replace(run, settings=run.settings.model_copy(update={"threads": run.settings.threads or threads}))


def _memory_limit(gigabytes: float | None, jobs: int) -> float:
    return gigabytes * 1e9 if gigabytes else MEMORY_SHARE * psutil.virtual_memory().total / jobs
