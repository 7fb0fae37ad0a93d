"""CBC, as the system's `cbc` program. It hands over its solution only when it ends."""

import functools
import math
import os
import re
import shutil
import signal
import subprocess
import tempfile
import time
from pathlib import Path

import numpy as np

from zonecli.errors import SolverError
from zonecli.methods.mip.matrix import Matrix
from zonecli.methods.mip.solvers import highs
from zonecli.methods.mip.solvers.contract import ABSOLUTE_GAP, Availability, Outcome, Request, bad_option, model_bound

POLL_SECONDS = 0.01
WIND_DOWN_SECONDS = 0.4
CLOCK_SHARE = 0.95  # it looks at its clock only now and then, and must have ended by the time ours does
NUMBER = r"(-?\d+\.?\d*(?:e[-+]?\d+)?)"


def executable() -> str | None:
    """The first `cbc` on the path that is not PyPI's cbcbox, which reports no bound."""
    for folder in os.get_exec_path():
        if found := shutil.which("cbc", path=folder):
            with Path(found).open("rb") as file:
                if b"cbcbox" not in file.read(1000):
                    return found
    return None


def check() -> Availability:
    program = executable()
    return Availability(program and _version(program))


@functools.cache
def _version(program: str) -> str | None:
    banner = subprocess.run([program, "-quit"], capture_output=True, text=True, check=False).stdout
    found = re.search(r"Version: (\S+)", banner)
    return found and found[1]


def solve(matrix: Matrix, request: Request) -> Outcome:
    with tempfile.TemporaryDirectory(prefix="zonecli-") as name:
        folder = Path(name)
        model = highs.load(matrix)
        for column in range(matrix.shape[1]):
            model.passColName(column, f"x{column}")
        model.writeModel(str(folder / "model.mps"))
        ours = {
            "timeMode": "elapsed",  # the default is CPU time, summed over the threads
            "sec": request.seconds * CLOCK_SHARE,
            "ratioGap": request.safe_gap,
            "allowableGap": ABSOLUTE_GAP,
            "increment": ABSOLUTE_GAP,
            "threads": request.threads if request.threads > 1 else 0,
            "randomCbcSeed": request.seed + 1,
        }
        options = [word for key, value in (ours | dict(request.options)).items() for word in (f"-{key}", str(value))]
        exit_code = _run([str(executable()), "model.mps", *options, "-solve", "-solution", "solution"], folder, request)
        log = (folder / "log").read_text(errors="replace")
        for key, value in request.options.items():
            if re.search(f"No match for {re.escape(key)}|was provided for {re.escape(key)}|illegal for", log, re.I):
                raise bad_option("cbc", key, value)
        if exit_code == 0 and (folder / "solution").exists():
            return read_outcome((folder / "solution").read_text(), log, matrix.shape[1])
        if request.should_stop():
            return Outcome(None)
        raise SolverError(f"CBC failed with exit code {exit_code}: {log.strip()[-300:]}")


def _run(command: list[str], folder: Path, request: Request) -> int:
    with (folder / "log").open("w") as log:
        process = subprocess.Popen(command, cwd=folder, stdin=subprocess.DEVNULL, stdout=log, stderr=log)
    try:
        while process.poll() is None and not request.should_stop():
            time.sleep(POLL_SECONDS)
        if process.poll() is None and os.name == "posix":
            process.send_signal(signal.SIGINT)
        process.wait(WIND_DOWN_SECONDS)
    except subprocess.TimeoutExpired:
        pass
    finally:
        process.kill()
    return process.wait()


def read_outcome(solution: str, log: str, columns: int) -> Outcome:
    verdict, *lines = solution.splitlines()
    timed_out = verdict.startswith("Stopped on time")
    if not verdict.startswith(("Optimal", "Stopped")):
        # Preprocessing that is cut short by the clock calls the model infeasible.
        if "Pre-processing says infeasible" in log:
            return Outcome(None, timed_out=True)
        raise SolverError(f'CBC ended with "{verdict}".')
    values = None
    # With no incumbent it writes the fractional solution of the relaxation.
    if "no integer solution" not in verdict and "No feasible solution found" not in log:
        values = np.zeros(columns)
        for line in lines:
            _, name, value, *_ = line.replace("**", "").split()
            values[int(name[1:])] = float(value)
    nodes = re.search(r"Enumerated nodes:\s+(\d+)", log)
    return Outcome(values, _bound(verdict, log), int(nodes[1]) if nodes else 0, timed_out)


def _bound(verdict: str, log: str) -> float:
    # Stopping on the gap reads "Optimal" too, but then the log gives a lower bound, to three decimals.
    if lower := re.search(rf"Lower bound:\s+{NUMBER}", log):
        return model_bound(float(lower[1]) - 0.0005)
    proven = re.match(rf"Optimal - objective value\s+{NUMBER}", verdict)
    return model_bound(float(proven[1])) if proven and "within gap" not in log else math.inf
