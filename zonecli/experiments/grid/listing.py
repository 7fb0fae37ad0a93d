"""From an experiment to its list of runs."""

import math
import time
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

from zonecli import limits
from zonecli.errors import Faults, InputError, notices
from zonecli.evaluation.days import split_point
from zonecli.experiments.grid.config import Baselines, Experiment, Variant
from zonecli.experiments.grid.instances import InstanceSource
from zonecli.experiments.grid.own_code import find_own_code
from zonecli.experiments.grid.run import Run
from zonecli.experiments.grid.sweep import points_of, shared_part
from zonecli.files.schema import overlay, validate
from zonecli.files.text import read_bytes
from zonecli.formats.given_zones import given_partition
from zonecli.problem.instance import Instance
from zonecli.problem.models import model_of
from zonecli.problem.rules import Rules
from zonecli.solving.registry import method_named, surest_method
from zonecli.solving.request import problem_of, settle_method
from zonecli.solving.settings import Settings

MANY_RUNS = 5_000  # listing so many takes seconds
PROGRESS_SECONDS = 5


def list_runs(experiment: Experiment, folder: Path, config_name: str) -> list[Run]:
    """`folder` is what the experiment's paths are relative to, and `config_name` names it in messages."""
    instances, axes = InstanceSource(experiment.instances, folder, config_name), experiment.axes(Faults(config_name))
    count = _checked_count(experiment, instances.count * math.prod(len(axis.values) for axis in axes), config_name)
    if count >= MANY_RUNS:
        notices.info("Listing up to %s runs.", f"{count:,}")
    points = points_of(axes)
    # Points that differ only in the recipe share their settings.
    changes = {repr(point.settings): point.settings for point in points}
    common = {key: overlay(shared_part(experiment), change) for key, change in changes.items()}
    variants_at = {key: _variants(experiment, given, config_name) for key, given in common.items()}
    shared_at = {key: validate(Settings, given, Faults(config_name)) for key, given in common.items()}
    own_methods = {variant.method for variant in experiment.methods if _is_users_own(variant)}
    own_code = {method: find_own_code(method, [folder, Path()]) for method in sorted(own_methods)}
    runs, next_notice = [], time.monotonic() + PROGRESS_SECONDS
    for point, instance, cells in instances.at(points):
        variants, shared = variants_at[repr(point.settings)], shared_at[repr(point.settings)]
        planned = [
            Run(instance, label, settings.model_copy(update={"zones": zones}), own_code=own_code.get(settings.method))
            for zones in dict.fromkeys(experiment.zones)
            for label, settings in variants.items()
        ]
        # A plan is set against baselines that were fitted to the same scenarios.
        for holdout in dict.fromkeys(settings.holdout for settings in variants.values() or [shared]):
            fitted_alike = shared.model_copy(update={"holdout": holdout})
            planned += _baseline_runs(instance, experiment.baselines, fitted_alike, folder)
        runs += [replace(run, sweep=cells, cannot_run=run.cannot_run or _obstacle(run)) for run in planned]
        if time.monotonic() >= next_notice:
            notices.info("%s of up to %s runs are listed.", f"{len(runs):,}", f"{count:,}")
            next_notice = time.monotonic() + PROGRESS_SECONDS
    return runs


def _checked_count(experiment: Experiment, instances: int, config_name: str) -> int:
    methods = sum(len(_solvers(variant, experiment)) for variant in experiment.methods)
    baselines = len(experiment.baselines.fix_zones) + len(experiment.baselines.flat_fee)
    count = instances * (len(set(experiment.zones)) * methods + baselines)
    if not count:
        raise InputError(f"{config_name}: there is nothing to run: it needs at least one instance and one method.")
    if count > limits.RUNS:
        raise InputError(f"{config_name}: {limits.beyond(count, limits.RUNS, 'runs')}")
    return count


def _variants(experiment: Experiment, shared: dict[str, Any], config_name: str) -> dict[str, Settings]:
    """The settings of each method and solver, by label."""
    several_solvers = len({*experiment.solvers, *(v.solver for v in experiment.methods if v.solver)}) > 1
    labelled: dict[str, Settings] = {}
    for variant in experiment.methods:
        for solver in _solvers(variant, experiment):
            label = variant.label or variant.method
            chosen: dict[str, Any] = {"method": variant.method}
            if solver:
                chosen["solver"] = solver
                label = f"{label} ({solver})" if several_solvers else label
            settings = validate(Settings, overlay(shared, shared_part(variant)) | chosen, Faults(config_name))
            if labelled.setdefault(label, settings) != settings:
                raise InputError(
                    f'{config_name}: two different methods are both called "{label}". Give each its own label.'
                )
    return labelled


def _is_users_own(variant: Variant) -> bool:
    return method_named(variant.method).modules is None


def _solvers(variant: Variant, experiment: Experiment) -> tuple[str | None, ...]:
    if _is_users_own(variant):
        return (variant.solver,)  # a user's method may read it, but is not run once for each solver
    if not method_named(variant.method).uses_solver:
        return (None,)
    return (variant.solver,) if variant.solver else experiment.solvers


def _baseline_runs(instance: Instance, baselines: Baselines, shared: Settings, folder: Path) -> Iterator[Run]:
    """A baseline is a yardstick, so it is solved as well as can be, whatever the gap of the methods.

    It is also free of the rules on zones and of the constraints, which bind the zones that are chosen: a flat fee
    has one zone, and would break nearly every such rule. Given zones keep the tariff and periods.
    """
    exactly = {"gap": 0.0, "method": surest_method(model_of(instance).structure), "constraints": ()}
    for source in dict.fromkeys(baselines.fix_zones):
        label = f"zones by {Path(source).name}"
        settings = shared.model_copy(update=exactly | {"fix_zones": source, "rules": Rules(tariff=shared.rules.tariff)})
        if source != "area":
            read_bytes(folder / source)  # a missing table is a fault of the experiment, not of one instance
            try:
                partition = given_partition(instance, str(folder / source))
            except InputError as error:
                yield Run(instance, label, settings, cannot_run=str(error).splitlines()[0])
                continue
            # The zones travel with the run: a worker may have no access to the file.
            zones = {station: partition.names[zone] for station, zone in zip(instance.ids, partition.zone, strict=True)}
            settings = settings.model_copy(update={"fix_zones": zones})
        yield Run(instance, label, settings)
    for fee in dict.fromkeys(baselines.flat_fee):
        label = "best flat fee" if fee == "best" else f"flat fee of {fee:g}"
        flat = {"flat_fee": fee, "rules": Rules(), "periods": ()}
        yield Run(instance, label, shared.model_copy(update=exactly | flat))


def _obstacle(run: Run) -> str | None:
    """Why the run cannot be made, if that is plain beforehand."""
    try:
        problem_of(run.instance, settle_method(run.settings, run.instance))
        if run.settings.holdout:
            split_point(run.instance, run.settings.holdout)
    except InputError as error:
        return str(error)
    return None
