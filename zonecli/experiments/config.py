"""The experiment file: which instances, zones, methods and solvers to cross."""

import re
from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from zonecli.files.schema import OneOrMore, PathText, Schema, validate
from zonecli.files.text import PathLike
from zonecli.files.yaml_file import read_yaml
from zonecli.problem.problem import DEFAULT_ZONES
from zonecli.solving.registry import SolverName
from zonecli.solving.settings import FlatFeeChoice, MethodName, SharedSettings, ZoneCount
from zonecli.sources.recipe import RecipeGrid
from zonecli.sources.study_draw import StudyGrid


class Study(StudyGrid):
    """The authors' instances: their files, draws of any size and seed, or both."""

    data: PathText
    files: OneOrMore[PathText] = ()

    @model_validator(mode="after")
    def _names_some_instance(self) -> Self:
        if not self.sizes and self.customers is None:
            if not self.files:
                raise ValueError("it needs files, sizes, or customers and vehicles.")
            if self.model_fields_set & {"stations", "seed", "seeds"}:
                raise ValueError("stations and seeds are for drawing, so they need sizes, or customers and vehicles.")
        return self


class Instances(Schema):
    files: OneOrMore[PathText] = ()
    generate: OneOrMore[RecipeGrid] = ()
    study: OneOrMore[Study] | None = None


class Variant(SharedSettings):
    """A method with settings of its own, laid over the experiment's."""

    method: MethodName
    label: Annotated[str, Field(min_length=1, max_length=100)] | None = None
    solver: SolverName | None = None


class Baselines(Schema):
    fix_zones: OneOrMore[PathText] = ()
    flat_fee: OneOrMore[FlatFeeChoice] = ()


MethodEntry = Annotated[Variant, BeforeValidator(lambda entry: {"method": entry} if isinstance(entry, str) else entry)]


def _names_a_folder(name: str) -> str:
    if not re.fullmatch(r"[^/\\:\x00-\x1f.][^/\\:\x00-\x1f]{0,99}", name):
        raise ValueError("it names a folder, so it takes 1 to 100 characters, no / \\ or :, and no dot at the start.")
    return name


class Experiment(SharedSettings):
    name: Annotated[str, AfterValidator(_names_a_folder)] = "compare"
    instances: Instances
    zones: OneOrMore[ZoneCount] = Field((DEFAULT_ZONES,), min_length=1)
    methods: OneOrMore[MethodEntry] = Field(("milp", "bd", "exact"), validate_default=True)
    solvers: OneOrMore[SolverName] = Field(("highs",), min_length=1)
    baselines: Baselines = Field(default_factory=Baselines)
    memory_limit_gb: Annotated[float, Field(gt=0)] | None = None  # for each run; null shares out the machine's
    figures: OneOrMore[Literal["png", "pdf"]] = ("png",)


def read_experiment(config: PathLike | Mapping[str, Any], changes: Mapping[str, Any]) -> tuple[Experiment, Path]:
    """The experiment, and the folder that its paths are relative to. `changes` beat its variants' settings too."""
    if isinstance(config, Mapping):
        experiment, folder = validate(Experiment, config), Path()
    else:
        document = read_yaml(config)
        data = {"name": Path(config).stem.lstrip(".") or "compare"} | document.data
        experiment, folder = validate(Experiment, data, document.faults, document.lines), Path(config).parent
    if not changes:
        return experiment, folder
    data = experiment.model_dump(exclude_unset=True)
    for variant in data.get("methods", ()):
        for key in changes:
            variant.pop("solver" if key == "solvers" else key, None)
    return validate(Experiment, data | dict(changes)), folder
