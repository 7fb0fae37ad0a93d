"""Where runs are carried out: in processes on this machine, or on a Dask cluster."""

import queue
import threading
from collections.abc import Callable, Generator, Mapping
from concurrent.futures import ThreadPoolExecutor, as_completed
from functools import partial

import psutil

from zonecli.errors import notices
from zonecli.experiments.execution.processes import Worker
from zonecli.experiments.grid.run import Run
from zonecli.experiments.results.record import RunResult
from zonecli.problem.models import model_of
from zonecli.solving.cluster import Tasks, connect, host_of, import_dask
from zonecli.solving.job import available_cores

MEMORY_SHARE = 0.9  # of a machine's, for all the runs on it; the rest is for the system
Results = Generator[tuple[Run, RunResult], None, None]
OnStart = Callable[[Run], None]


def run_locally(runs: list[Run], jobs: int, memory_limit_gb: float | None, on_start: OnStart) -> Results:
    """Yield each run with its result as it ends, `jobs` at a time."""
    cores = available_cores()
    threads = max(1, cores // jobs)
    if (busiest := jobs * max(run.settings.threads or threads for run in runs)) > cores:
        notices.warning(
            "%d threads will share %d cores, which inflates the timings. Lower --jobs or threads.", busiest, cores
        )
    memory_limit = memory_limit_bytes(memory_limit_gb, psutil.virtual_memory().total, jobs)
    workers = [Worker(memory_limit) for _ in range(min(jobs, len(runs)))]
    idle: queue.LifoQueue[Worker] = queue.LifoQueue()
    for worker in reversed(workers):
        idle.put(worker)

    def carry_out(run: Run) -> tuple[Run, RunResult]:
        worker = idle.get()
        try:
            on_start(run)
            return run, worker.solve(run.with_default_threads(threads))
        finally:
            idle.put(worker)

    pool = ThreadPoolExecutor(len(workers))
    try:
        for run in _runs_that_compile(runs):
            workers[0].prepare(run)
        for future in as_completed([pool.submit(carry_out, run) for run in runs]):
            yield future.result()
    finally:
        pool.shutdown(wait=False, cancel_futures=True)
        for worker in workers:
            worker.close()


def run_on_cluster(runs: list[Run], address: str, memory_limit_gb: float | None, on_start: OnStart) -> Results:
    """The same on a cluster. Instances travel with their runs and results travel back, so no disk is shared."""
    waiting = runs[::-1]
    with connect(address) as client:
        tasks = Tasks(client, prepare=partial(_compile_on_this_worker, _runs_that_compile(runs)))
        while waiting or len(tasks):
            free = tasks.threads() - len(tasks)
            for _ in range(min(free, len(waiting))):
                run = waiting.pop()
                on_start(run)
                on_one_thread = run.with_default_threads(1)
                tasks.submit(run, _solve_on_this_worker, on_one_thread, memory_limit_gb, tasks.threads_by_host())
            for run, future in tasks.finished():
                try:
                    result = future.result()
                except Exception as error:
                    tasks.check_connection()
                    reason = f"The cluster lost it ({type(error).__name__}: {error})."
                    result = RunResult(status="failed", reason=reason)
                yield run, result


def memory_limit_bytes(gigabytes: float | None, machine_bytes: float, runs_at_once: int) -> float:
    """What one run may use: what the experiment says, or else an equal share of its machine."""
    return gigabytes * 1e9 if gigabytes else MEMORY_SHARE * machine_bytes / runs_at_once


def _runs_that_compile(runs: list[Run]) -> list[Run]:
    """One run for each set of kernels. They are compiled first, so that no timing shares a core with the compiler."""
    with_kernels = [run for run in runs if run.settings.declared.uses_kernels]
    by_kernels = {(run.settings.entry, type(model_of(run.instance))): run for run in with_kernels}
    return list(by_kernels.values())


_on_this_thread = threading.local()


def _process_of_this_thread(memory_limit: float) -> Worker:
    """Each Dask thread keeps a worker process of its own, so a run that crashes takes nothing with it."""
    if not hasattr(_on_this_thread, "worker"):
        _on_this_thread.worker = Worker(memory_limit)
    _on_this_thread.worker.memory_limit_bytes = memory_limit
    return _on_this_thread.worker


def _compile_on_this_worker(runs: list[Run]) -> None:
    for run in runs:
        _process_of_this_thread(psutil.virtual_memory().total).prepare(run)


def _solve_on_this_worker(run: Run, memory_limit_gb: float | None, threads_by_host: Mapping[str, int]) -> RunResult:
    distributed = import_dask()
    worker = distributed.get_worker()
    sharing = threads_by_host.get(host_of(worker.address), worker.state.nthreads)
    # Dask's figure for the machine heeds a limit that a container or Slurm has set.
    memory_limit = memory_limit_bytes(memory_limit_gb, distributed.system.MEMORY_LIMIT, sharing)
    return _process_of_this_thread(memory_limit).solve(run)
