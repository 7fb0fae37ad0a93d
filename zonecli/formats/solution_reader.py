"""Reads a solution file, whole or as a bare plan."""

from pathlib import Path

from zonecli.errors import Faults, InputError
from zonecli.files.json_file import read_json
from zonecli.files.schema import Model, validate
from zonecli.files.text import PathLike
from zonecli.formats.versions import format_of
from zonecli.problem.solution import Solution
from zonecli.problem.stored_plan import SOLUTION_FORMAT, SOLUTION_FORMAT_WITH_PERIODS, StoredPlan


def load_solution(path: PathLike) -> Solution:
    """Read a file that `Solution.save` or `solve -o` wrote. Raises InputError with all of its faults.

    Args:
        path: The JSON file.

    Example:
        >>> zonecli.solve(zonecli.generate(stations=6, customers=60), zones=2).save("plan.json")
        >>> len(zonecli.load_solution("plan.json").zones)
        2
    """
    return _read(Solution, path)


def load_plan(path: PathLike) -> StoredPlan:
    """Only the zones and fees of a solution file, so that a plan written by hand can be replayed.

    Args:
        path: A JSON file with `zones`, and `fees` or `periods`.
    """
    return _read(StoredPlan, path)


def _read(model: type[Model], path: PathLike) -> Model:
    if (inside := Path(path, "plan.json")).is_file():  # as `advise` writes it
        raise InputError(f"{path}: this is a folder, not a file. Did you mean {inside}?")
    faults = Faults(path)
    data = read_json(path, faults)
    found = format_of(data, (SOLUTION_FORMAT, SOLUTION_FORMAT_WITH_PERIODS), path)
    if found == SOLUTION_FORMAT and data.get("periods") is not None:
        faults.add("", f'a plan with "periods" needs "format": "{SOLUTION_FORMAT_WITH_PERIODS}".')
    return validate(model, data, faults)
