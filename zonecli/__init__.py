"""Choose carsharing zones and drop-off fees together, for the most profit.

    city = zonecli.generate(stations=20, customers=400)    # or load_instance, import_trips, instance_from_frames
    solution = zonecli.solve(city, zones=4)
    solution.profit, solution.zones_frame(), solution.fees_frame()

The names in `__all__` are the public interface. Each is imported on first use, which keeps `--help` quick.
"""

import importlib
from typing import TYPE_CHECKING

from zonecli.errors import CrossCheckError, InputError, InvalidPlanError, NoPlanError, SolverError, ZonecliError
from zonecli.version import __version__

if TYPE_CHECKING:
    from zonecli.advice.advise import advise
    from zonecli.advice.result import Advice
    from zonecli.advice.trial.planning import trial
    from zonecli.advice.trial.result import Trial
    from zonecli.evaluation.verdict import Verdict, judge
    from zonecli.experiments.results.outputs import Comparison
    from zonecli.experiments.runner import compare
    from zonecli.formats.frames import instance_from_frames
    from zonecli.formats.instance_reader import instance_from_dict, load_instance
    from zonecli.formats.instance_writer import save_instance
    from zonecli.formats.solution_reader import load_plan, load_solution
    from zonecli.problem.evaluator import Evaluation, cars_through_day, replay, rides
    from zonecli.problem.instance import Customers, Instance, Station
    from zonecli.problem.plan import Plan
    from zonecli.problem.problem import Problem
    from zonecli.problem.rules import FeeConstraint, Rules
    from zonecli.problem.solution import Solution
    from zonecli.problem.stored_plan import evaluate
    from zonecli.reports.advice_folder import save_advice
    from zonecli.reports.export import export
    from zonecli.reports.maps.saving import save_map
    from zonecli.reports.pages.plan import save_report
    from zonecli.reports.trial_folder import save_trial
    from zonecli.solving.job import Job, Measure, Progress
    from zonecli.solving.master import Master
    from zonecli.solving.settings import Settings
    from zonecli.solving.solve import build_model, solve
    from zonecli.sources.generated.generator import generate
    from zonecli.sources.operator.importer import import_trips
    from zonecli.sources.study.importer import import_study

__all__ = [
    "Advice",
    "Comparison",
    "CrossCheckError",
    "Customers",
    "Evaluation",
    "FeeConstraint",
    "InputError",
    "Instance",
    "InvalidPlanError",
    "Job",
    "Master",
    "Measure",
    "NoPlanError",
    "Plan",
    "Problem",
    "Progress",
    "Rules",
    "Settings",
    "Solution",
    "SolverError",
    "Station",
    "Trial",
    "Verdict",
    "ZonecliError",
    "__version__",
    "advise",
    "build_model",
    "cars_through_day",
    "compare",
    "evaluate",
    "export",
    "generate",
    "import_study",
    "import_trips",
    "instance_from_dict",
    "instance_from_frames",
    "judge",
    "load_instance",
    "load_plan",
    "load_solution",
    "replay",
    "rides",
    "save_advice",
    "save_instance",
    "save_map",
    "save_report",
    "save_trial",
    "solve",
    "trial",
]

_HOMES = {
    "Advice": "advice.result",
    "Comparison": "experiments.results.outputs",
    "Customers": "problem.instance",
    "Evaluation": "problem.evaluator",
    "FeeConstraint": "problem.rules",
    "Instance": "problem.instance",
    "Job": "solving.job",
    "Master": "solving.master",
    "Measure": "solving.job",
    "Plan": "problem.plan",
    "Problem": "problem.problem",
    "Progress": "solving.job",
    "Rules": "problem.rules",
    "Settings": "solving.settings",
    "Solution": "problem.solution",
    "Station": "problem.instance",
    "Trial": "advice.trial.result",
    "Verdict": "evaluation.verdict",
    "advise": "advice.advise",
    "build_model": "solving.solve",
    "cars_through_day": "problem.evaluator",
    "compare": "experiments.runner",
    "evaluate": "problem.stored_plan",
    "export": "reports.export",
    "generate": "sources.generated.generator",
    "import_study": "sources.study.importer",
    "import_trips": "sources.operator.importer",
    "instance_from_dict": "formats.instance_reader",
    "instance_from_frames": "formats.frames",
    "judge": "evaluation.verdict",
    "load_instance": "formats.instance_reader",
    "load_plan": "formats.solution_reader",
    "load_solution": "formats.solution_reader",
    "replay": "problem.evaluator",
    "rides": "problem.evaluator",
    "save_advice": "reports.advice_folder",
    "save_instance": "formats.instance_writer",
    "save_map": "reports.maps.saving",
    "save_report": "reports.pages.plan",
    "save_trial": "reports.trial_folder",
    "solve": "solving.solve",
    "trial": "advice.trial.planning",
}


def __getattr__(name: str) -> object:
    if name not in _HOMES:
        raise AttributeError(f"module 'zonecli' has no attribute {name!r}")
    return getattr(importlib.import_module(f"zonecli.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    """So that a notebook completes the names that have not been imported yet."""
    return list(__all__)
