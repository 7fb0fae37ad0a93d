"""The experiment file: which instances, zones, methods and solvers to cross, and what to sweep."""

import re
from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from zonecli.errors import Faults
from zonecli.experiments.grid.sweep import Axis, axes_of, setting_name
from zonecli.experiments.nested import explicit
from zonecli.files.options import option
from zonecli.files.schema import OneOrMore, PathText, Place, Schema, overlay, validate
from zonecli.files.text import PathLike
from zonecli.files.yaml_file import read_yaml
from zonecli.formats.rules_file import with_rules_read
from zonecli.problem.rules import DEFAULT_ZONES
from zonecli.solving.own_methods import name_of
from zonecli.solving.registry import SolverName
from zonecli.solving.settings import FlatFeeChoice, MethodName, SharedSettings, Threads, ZoneCount
from zonecli.sources.generated.recipe import RecipeGrid
from zonecli.sources.study.options import StudyGrid

# These settings are crossed by every experiment, so sweeping one is the same as listing it under this key.
ALWAYS_CROSSED = {"zones": "zones", "method": "methods", "solver": "solvers"}


class Study(StudyGrid):
    """The authors' instances: their files, draws of any size and seed, or both."""

    data: PathText
    files: OneOrMore[PathText] = ()

    @model_validator(mode="after")
    def _names_some_instance(self) -> Self:
        if not self.sizes and self.customers is None:
            if not self.files:
                raise ValueError("it needs files, sizes, or customers and vehicles.")
            if self.model_fields_set & {"stations", "seed", "seeds", "cars"}:
                raise ValueError(
                    "cars, stations and seeds are for drawing, so they need sizes, or customers and vehicles."
                )
        return self


class Instances(Schema):
    """Where an experiment's instances come from.

    Attributes:
        files: Instance files, or patterns such as `*.json`. Paths in a config are relative to it.
        generate: A recipe with the keys of `generate`, or a list of them.
        study: The authors' instances: their `data`, and `files`, or `sizes` and `seeds` to draw. It also takes the
            keys of `import study`.
    """

    files: OneOrMore[PathText] = ()
    generate: OneOrMore[RecipeGrid] = ()
    study: OneOrMore[Study] | None = None


def _by_name(method: Any) -> Any:
    return name_of(method) if callable(method) else method


class Variant(SharedSettings):
    """A method with settings of its own, laid over the experiment's."""

    method: Annotated[MethodName, BeforeValidator(_by_name)]
    label: Annotated[str, Field(min_length=1, max_length=100)] | None = None
    solver: SolverName | None = None


class Baselines(Schema):
    """What chosen zones are set against.

    Attributes:
        fix_zones, flat_fee: What to set the zones against: given zones ("area", or a table's path), and flat fees
            (a number, or "best").
    """

    fix_zones: OneOrMore[PathText] = ()
    flat_fee: OneOrMore[FlatFeeChoice] = ()


def _as_variant(entry: Any) -> Any:
    if isinstance(entry, Mapping) and len(entry) == 1:
        ((module, function),) = entry.items()
        if module not in Variant.model_fields and isinstance(function, str):
            raise ValueError(f'for a method of your own, write "{module}:{function}", with no space after the colon.')
    return {"method": entry} if isinstance(entry, str) or callable(entry) else entry


def _names_a_folder(name: str) -> str:
    if not re.fullmatch(r"[^/\\:\x00-\x1f.][^/\\:\x00-\x1f]{0,99}", name):
        raise ValueError("it names a folder, so it takes 1 to 100 characters, no / \\ or :, and no dot at the start.")
    return name


class Experiment(SharedSettings):
    """The keys of an experiment file."""

    name: Annotated[str, AfterValidator(_names_a_folder)] = option(
        "compare", "Of the results folder.", flag=False, unset="the config's, or else compare"
    )
    threads: Threads | None = option(None, "Threads for one run.", "N", unset="the cores, shared out among the jobs")
    instances: Instances = option(..., "Any of `files`, `generate` and `study`.", flag=False)
    zones: OneOrMore[ZoneCount] = option((DEFAULT_ZONES,), "The numbers of zones.", "S ...", min_length=1)
    methods: OneOrMore[Annotated[Variant, BeforeValidator(_as_variant)]] = option(
        ("milp", "bd", "exact"),
        "Any that `solve` has, or your module:function, whose code this runs. In a config, also a mapping of a "
        "`method`, a `label` and settings of its own.",
        "M ...",
        flag="--method",
        validate_default=True,
    )
    solvers: OneOrMore[SolverName] = option(
        ("highs",), "Each bd and milp method is run with each of these.", "X ...", flag="--solver", min_length=1
    )
    sweep: dict[str, Annotated[OneOrMore[Any], Field(min_length=1)]] = option(
        dict,
        'Repeat it all for each value of these recipe keys or settings: `{"tariffs.per_minute": [0.2, 0.4]}`.',
        flag=False,
    )
    baselines: Baselines = option(
        Baselines, 'What to set the zones against, such as `{"fix_zones": ["area"], "flat_fee": ["best"]}`.', flag=False
    )
    memory_limit_gb: Annotated[float, Field(gt=0)] | None = option(
        None, "For each run.", flag=False, unset="an equal share of 90% of the machine's"
    )
    figures: OneOrMore[Literal["png", "pdf"]] = option(("png",), "The formats to draw in; none if empty.", flag=False)

    def axes(self, faults: Faults, lines: Mapping[Place, int] | None = None) -> list[Axis]:
        """The sweep, with each value checked. Raises InputError with everything that is wrong with it."""
        drawn = [study for study in self.instances.study or () if study.draws()]
        return axes_of(self.sweep, self, self.methods, self.instances.generate, drawn, faults, lines or {})


def read_experiment(config: PathLike | Mapping[str, Any], changes: Mapping[str, Any]) -> tuple[Experiment, Path]:
    """The experiment, and the folder that its paths are relative to. `changes` beat its variants and its sweep too."""
    if isinstance(config, Mapping):
        data, faults, lines, folder = dict(config), Faults(""), {}, Path()
    else:
        document = read_yaml(config)
        data = {"name": Path(config).stem.lstrip(".") or "compare"} | document.data
        faults, lines, folder = document.faults, document.lines, Path(config).parent
    experiment = validate(Experiment, _with_crossed_keys_moved(data, faults), faults, lines)
    if changes:
        changed = _with_crossed_keys_moved(_changed(explicit(experiment), dict(changes)), faults)
        faults.raise_any()
        experiment = validate(Experiment, changed)
    experiment.axes(faults, lines)
    return experiment, folder


def _with_crossed_keys_moved(data: dict[str, Any], faults: Faults) -> dict[str, Any]:
    if not isinstance(data.get("sweep"), Mapping):
        return data
    data = data | {"sweep": dict(data["sweep"])}
    for swept, key in ALWAYS_CROSSED.items():
        if swept in data["sweep"]:
            if key in data:
                faults.add("", f'"{key}" and "sweep.{swept}" say the same thing. Give only one.')
            data[key] = data["sweep"].pop(swept)
    return data


def _changed(data: dict[str, Any], changes: dict[str, Any]) -> dict[str, Any]:
    changes = with_rules_read(changes) if changes.get("rules", {}) is not None else changes | {"rules": {}}
    tariff = changes.pop("tariff", None)
    overridden = set(changes) if tariff is None else {*changes, "rules.tariff"}
    data["sweep"] = {
        key: values
        for key, values in data.get("sweep", {}).items()
        if not overridden & {setting_name(key), setting_name(key).partition(".")[0]} or key == "seed"
    }
    for variant in data.get("methods", ()):
        for key in changes:
            variant.pop("solver" if key == "solvers" else key, None)
        if tariff is not None:
            variant.get("rules", {}).pop("tariff", None)
    return data | changes if tariff is None else overlay(data | changes, {"rules": {"tariff": tariff}})
