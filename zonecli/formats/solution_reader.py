"""Reads a solution file, whole or as a bare plan."""

from zonecli.files.json_file import read_model
from zonecli.files.text import PathLike
from zonecli.problem.solution import SOLUTION_FORMAT, Solution, StoredPlan


def load_solution(path: PathLike) -> Solution:
    return read_model(Solution, path, SOLUTION_FORMAT)


def load_plan(path: PathLike) -> StoredPlan:
    """Only the zones and fees of a solution file, so that a plan written by hand can be replayed."""
    return read_model(StoredPlan, path, SOLUTION_FORMAT)
