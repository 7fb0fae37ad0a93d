"""From an experiment to its list of runs."""

import glob
import hashlib
import json
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any

from zonecli import limits
from zonecli.errors import InputError
from zonecli.experiments.config import Experiment, Variant
from zonecli.files.schema import overlay, validate
from zonecli.files.text import read_bytes
from zonecli.formats.given_zones import given_partition
from zonecli.formats.instance_reader import load_instance
from zonecli.problem.holdout import split
from zonecli.problem.instance import Instance
from zonecli.solving.identity import distinguishing_settings
from zonecli.solving.registry import method_named
from zonecli.solving.request import problem_of, settle_method
from zonecli.solving.settings import Settings, SharedSettings
from zonecli.sources.generator import beside, draw
from zonecli.sources.study import draw_study, import_study

OVERRUN_SHARE, OVERRUN_SECONDS = 0.2, 10.0


@dataclass(frozen=True, eq=False)
class Run:
    instance: Instance
    label: str
    settings: Settings
    cannot_run: str | None = None  # why it will be skipped

    @cached_property
    def key(self) -> str:
        """The same for the same problem and settings, whatever the names and the settings of other methods."""
        settings, method = self.settings, self.settings.method
        chosen = distinguishing_settings(self.instance, settings)
        text = json.dumps([self.instance.hash, method, settings.time_limit, chosen], sort_keys=True)
        return hashlib.sha256(text.encode()).hexdigest()[:20]

    @property
    def deadline_seconds(self) -> float:
        return self.settings.time_limit * (1 + OVERRUN_SHARE) + OVERRUN_SECONDS


def list_runs(experiment: Experiment, folder: Path, source: str) -> list[Run]:
    """`folder` is what the experiment's paths are relative to, and `source` names it in messages."""
    sources, baselines = experiment.instances, experiment.baselines
    files = _matching(sources.files, folder, source)
    studies = [(study, _matching(study.files, folder, source)) for study in sources.study or ()]
    count = len(files) + sum(grid.count for grid in sources.generate)
    count += sum(len(study_files) + len(study.draws()) for study, study_files in studies)
    variants = list(_variants(experiment, source))
    each = len(set(experiment.zones)) * len(variants) + len(baselines.fix_zones) + len(baselines.flat_fee)
    if not count * each:
        raise InputError(f"{source}: there is nothing to run: it needs at least one instance and one method.")
    if count * each > limits.RUNS:
        raise InputError(f"{source}: {limits.beyond(count * each, limits.RUNS, 'runs')}")
    recipes = [recipe for grid in sources.generate for recipe in beside(grid, folder).recipes()]
    if (customers := sum(recipe.customers * recipe.scenarios for recipe in recipes)) > limits.GRID_CUSTOMERS:
        raise InputError(f"{source}: {limits.beyond(customers, limits.GRID_CUSTOMERS, 'generated customers')}")

    instances = [load_instance(file) for file in files]
    for study, study_files in studies:
        data = folder / Path(study.data).expanduser()
        instances += [import_study(file, data) for file in study_files]
        if draws := study.draws():
            instances += draw_study(data, draws)
    instances += [draw(recipe).instance for recipe in recipes]
    runs = []
    for instance in _distinctly_named(instances):
        for zones in dict.fromkeys(experiment.zones):
            runs += [
                _checked(instance, label, settings.model_copy(update={"zones": zones})) for label, settings in variants
            ]
        runs += _baseline_runs(instance, experiment, folder)
    return runs


def _matching(patterns: tuple[str, ...], folder: Path, source: str) -> list[Path]:
    files: list[Path] = []
    for pattern in patterns:
        literal = folder / Path(pattern).expanduser()
        matches = glob.glob(str(Path(pattern).expanduser()), root_dir=folder, recursive=True)  # noqa: PTH207
        if not literal.exists() and not matches:
            raise InputError(f"{source}: no file matches {literal}.")
        files += [literal] if literal.exists() else [folder / match for match in sorted(matches)]
    return list(dict.fromkeys(files))


def _distinctly_named(instances: list[Instance]) -> Iterator[Instance]:
    seen: Counter[str] = Counter()
    for instance in {(instance.name, instance.hash): instance for instance in instances}.values():
        seen[instance.name] += 1
        yield (
            instance if seen[instance.name] == 1 else replace(instance, name=f"{instance.name} ({seen[instance.name]})")
        )


def _shared(settings: SharedSettings) -> dict[str, Any]:
    return settings.model_dump(include=set(SharedSettings.model_fields), exclude_unset=True)


def _variants(experiment: Experiment, source: str) -> Iterator[tuple[str, Settings]]:
    several_solvers = len({*experiment.solvers, *(v.solver for v in experiment.methods if v.solver)}) > 1
    labelled: dict[str, Settings] = {}
    for variant in experiment.methods:
        for solver in _solvers(variant, experiment):
            label = (variant.label or variant.method) + (f" ({solver})" if solver and several_solvers else "")
            chosen = {"method": variant.method} | ({"solver": solver} if solver else {})
            settings = validate(Settings, overlay(_shared(experiment), _shared(variant)) | chosen)
            if labelled.setdefault(label, settings) != settings:
                raise InputError(f'{source}: two different methods are both called "{label}". Give each its own label.')
    yield from labelled.items()


def _solvers(variant: Variant, experiment: Experiment) -> tuple[str | None, ...]:
    if not method_named(variant.method).uses_solver:
        return (None,)
    return (variant.solver,) if variant.solver else experiment.solvers


def _baseline_runs(instance: Instance, experiment: Experiment, folder: Path) -> Iterator[Run]:
    # A baseline is a yardstick, so it is solved exactly whatever the gap of the methods.
    shared = _shared(experiment) | {"gap": 0.0, "method": "exact"}
    for source in dict.fromkeys(experiment.baselines.fix_zones):
        label, settings = f"zones by {Path(source).name}", Settings(**shared | {"fix_zones": source})
        if source != "area":
            read_bytes(folder / source)  # a missing table is a fault of the experiment, not of one instance
            try:
                partition = given_partition(instance, str(folder / source))
            except InputError as error:
                yield Run(instance, label, settings, str(error).splitlines()[0])
                continue
            # The zones travel with the run: a worker may have no access to the file.
            zones = {station: partition.names[zone] for station, zone in zip(instance.ids, partition.zone, strict=True)}
            settings = settings.model_copy(update={"fix_zones": zones})
        yield _checked(instance, label, settings)
    for fee in dict.fromkeys(experiment.baselines.flat_fee):
        label = "best flat fee" if fee == "best" else f"flat fee of {fee:g}"
        yield _checked(instance, label, Settings(**shared | {"flat_fee": fee}))


def _checked(instance: Instance, label: str, settings: Settings) -> Run:
    try:
        problem_of(instance, settle_method(settings))
        if settings.holdout and instance.scenarios < 2:
            split(instance, settings.holdout)
    except InputError as error:
        return Run(instance, label, settings, str(error))
    return Run(instance, label, settings)
