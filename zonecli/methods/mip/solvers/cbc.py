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
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from zonecli.errors import InputError, SolverError, quoted
from zonecli.methods.mip.matrix import Matrix
from zonecli.methods.mip.solvers import highs
from zonecli.methods.mip.solvers.contract import (
    ABSOLUTE_GAP,
    INFEASIBLE,
    Availability,
    Outcome,
    SolverCall,
    bad_option,
    model_bound,
)

POLL_SECONDS = 0.002
WIND_DOWN_SECONDS = 0.4
CLOCK_SHARE = 0.95  # it looks at its clock only now and then, and must have ended by the time ours does
# zonecli reads CBC's log and solution file, and has turned the model into a minimisation.
RESERVED_OPTIONS = ("printi", "printm", "log", "direction", "output")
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
    """The installed version."""
    program = executable()
    return Availability(program and _version(program))


@functools.cache
def _version(program: str) -> str | None:
    banner = subprocess.run([program, "-quit"], capture_output=True, text=True, check=False).stdout
    found = re.search(r"Version: (\S+)", banner)
    return found and found[1]


def solve(matrix: Matrix, call: SolverCall) -> Outcome:
    """Solve the model, to the contract."""
    for key, value in call.options.items():
        _check_option(key, value)
    with tempfile.TemporaryDirectory(prefix="zonecli-") as name:
        folder = Path(name)
        model = highs.load(matrix, integer=not call.relaxed)
        for column in range(matrix.shape[1]):
            model.passColName(column, f"x{column}")
        for row in range(matrix.shape[0] if call.relaxed else 0):
            model.passRowName(row, f"r{row}")
        model.writeModel(str(folder / "model.mps"))
        ours = {
            "timeMode": "elapsed",  # the default is CPU time, summed over the threads
            "sec": call.seconds * CLOCK_SHARE,
            "ratioGap": call.safe_gap,
            "allowableGap": ABSOLUTE_GAP,
            "increment": ABSOLUTE_GAP,
            "threads": call.threads if call.threads > 1 else 0,
            "randomCbcSeed": call.seed + 1,
        }
        if call.cutoff > -math.inf:
            ours["cutoff"] = -call.cutoff
        if call.relaxed:
            ours["printingOptions"] = "all"  # the rows too, for their duals
        options = [word for key, value in (ours | dict(call.options)).items() for word in (f"-{key}", str(value))]
        began = time.perf_counter()
        exit_code = _run([str(executable()), "model.mps", *options, "-solve", "-solution", "solution"], folder, call)
        log = (folder / "log").read_text(errors="replace")
        if exit_code == 0 and (folder / "solution").exists():
            outcome = read_outcome((folder / "solution").read_text(), log, matrix.shape[1])
            # Preprocessing that is cut short by the clock or a stop calls the model infeasible.
            was_cut_short = call.should_stop() or time.perf_counter() - began >= _clock(ours, call)
            return Outcome(None, timed_out=True) if outcome is INFEASIBLE and was_cut_short else outcome
        if call.should_stop():
            return Outcome(None)
        raise SolverError(f"CBC failed with exit code {exit_code}: {log.strip()[-300:]}")


def _clock(ours: Mapping[str, Any], call: SolverCall) -> float:
    """The seconds that CBC was given, by the user's own option if there is one."""
    own = [value for key, value in call.options.items() if "seconds".startswith(key.lower())]
    return float(own[-1] if own else ours["sec"])


@functools.cache
def _check_option(key: str, value: str) -> None:
    """CBC grumbles about a wrong option in many ways, and carries on. So it is tried alone, and must pass quietly."""
    if key.lower().startswith(RESERVED_OPTIONS):
        raise InputError(f"The cbc option {quoted(key)} would change the output that zonecli reads. Leave it out.")
    if not key.isalnum() or not value or value.isspace():
        raise bad_option("cbc", key, value)
    with tempfile.TemporaryDirectory(prefix="zonecli-") as folder:
        command = [str(executable()), f"-{key}", value, "-quit"]
        ran = subprocess.run(command, cwd=folder, stdin=subprocess.DEVNULL, capture_output=True, text=True, check=False)
    replies = ran.stdout.partition("command line")[2].splitlines()[1:]
    if any(line.strip() and "changed from" not in line and not line.startswith("Total time") for line in replies):
        raise bad_option("cbc", key, value)


def _run(command: list[str], folder: Path, call: SolverCall) -> int:
    with (folder / "log").open("w") as log:
        process = subprocess.Popen(command, cwd=folder, stdin=subprocess.DEVNULL, stdout=log, stderr=log)
    try:
        while process.poll() is None and not call.should_stop():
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
    """From the text of CBC's solution file and of its log."""
    verdict, *lines = solution.splitlines()
    if verdict.startswith(("Infeasible", "Integer infeasible")):
        return INFEASIBLE
    if not verdict.startswith(("Optimal", "Stopped")):
        raise SolverError(f'CBC ended with "{verdict}".')
    values, duals = np.zeros(columns), []
    for line in lines:
        _, name, value, dual = line.replace("**", "").split()
        if name.startswith("x"):
            values[int(name[1:])] = float(value)
        else:
            duals.append(-float(dual))
    # With no incumbent it writes the fractional solution of the relaxation.
    has_solution = "no integer solution" not in verdict and "No feasible solution found" not in log
    nodes = re.search(r"Enumerated nodes:\s+(\d+)", log)
    return Outcome(
        values=values if has_solution else None,
        bound=_bound(verdict, log),
        nodes=int(nodes[1]) if nodes else 0,
        timed_out=verdict.startswith("Stopped on time"),
        duals=np.array(duals) if duals else None,
    )


def _bound(verdict: str, log: str) -> float:
    # Stopping on the gap reads "Optimal" too, but then the log gives a lower bound, to three decimals.
    if lower := re.search(rf"Lower bound:\s+{NUMBER}", log):
        return model_bound(float(lower[1]) - 0.0005)
    proven = re.match(rf"Optimal - objective value\s+{NUMBER}", verdict)
    return model_bound(float(proven[1])) if proven and "within gap" not in log else math.inf
