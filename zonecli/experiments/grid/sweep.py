"""`sweep:` repeats an experiment for each value of some keys of the recipe or of the settings."""

import itertools
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple, TypeVar

from zonecli.errors import Faults, InputError, quoted, suggestion
from zonecli.experiments.nested import Scalar, as_scalar, explicit, flattened, nested
from zonecli.files.schema import Place, overlay, validate
from zonecli.solving.settings import SharedSettings
from zonecli.sources.generated.recipe import Recipe, RecipeGrid, changed
from zonecli.sources.study.options import StudyDraw, StudyGrid

# runs.csv already uses these names for the gap that was reached and for a model's rows.
RENAMED_COLUMNS = {"gap": "target_gap", "constraints": "fee_constraints"}
BASELINE_KEYS = ("fix_zones", "flat_fee")
Grid = TypeVar("Grid", bound=StudyGrid)


class Value(NamedTuple):
    """One value of a swept key: as the config gives it, and as runs.csv shows it."""

    given: Any
    shown: Scalar


@dataclass(frozen=True)
class Axis:
    """One swept key.

    Attributes:
        column: Its name in runs.csv and the tables.
        name: Its dotted name within the recipe or the settings.
    """

    column: str
    name: str
    of_recipe: bool
    values: list[Value]


@dataclass(frozen=True, eq=False)
class SweepPoint:
    """One value for each swept key: the changes to the recipes and to the settings, and the cells of runs.csv."""

    recipe: dict[str, Any]
    settings: dict[str, Any]
    recipe_cells: dict[str, Scalar]
    cells: dict[str, Scalar]

    def cells_for(self, recipe_keys: Sequence[str]) -> dict[str, Scalar]:
        """The cells for an instance that has only these keys of a recipe. The others do not apply to it."""
        unused = [key for key in self.recipe_cells if key.partition(".")[0] not in recipe_keys]
        return self.cells | dict.fromkeys(unused)


def points_of(axes: Sequence[Axis]) -> list[SweepPoint]:
    """Every combination, the last key changing fastest. With no axes there is one, which changes nothing."""
    points = []
    for values in itertools.product(*(axis.values for axis in axes)):
        recipe: dict[str, Any] = {}
        settings: dict[str, Any] = {}
        for axis, value in zip(axes, values, strict=True):
            changes = recipe if axis.of_recipe else settings
            changes |= overlay(changes, nested(axis.name, value.given))
        cells = {axis.column: value.shown for axis, value in zip(axes, values, strict=True)}
        recipe_cells = {axis.column: cells[axis.column] for axis in axes if axis.of_recipe}
        points.append(SweepPoint(recipe, settings, recipe_cells, cells))
    return points


def setting_name(key: str) -> str:
    """The setting that a swept key stands for, if it stands for one."""
    key = key.removeprefix("settings.")
    return "rules.tariff" if key == "tariff" else key


def shared_part(settings: SharedSettings) -> dict[str, Any]:
    """The shared settings that an experiment, or one of its methods, gives explicitly."""
    return {name: value for name, value in explicit(settings).items() if name in SharedSettings.model_fields}


def changed_draws(grid: Grid, changes: Mapping[str, Any]) -> Grid:
    """The authors' draws with those of the changes that apply to them, such as the size and the seed."""
    changes = {key: value for key, value in changes.items() if key in StudyDraw.model_fields}
    data = explicit(grid)
    if "seed" in changes:
        data.pop("seeds", None)
    if grid.sizes:
        size = {key: changes.pop(key) for key in ("customers", "vehicles") if key in changes}
        data["sizes"] = [old | size for old in data["sizes"]]
    return validate(type(grid), data | changes)


def axes_of(
    sweep: Mapping[str, Sequence[Any]],
    settings: SharedSettings,
    variants: Sequence[SharedSettings],
    recipes: Sequence[RecipeGrid],
    draws: Sequence[StudyGrid],
    faults: Faults,
    lines: Mapping[Place, int],
) -> list[Axis]:
    """Check each swept key against the experiment's settings, methods, recipes and draws, and read its values."""
    axes: list[Axis] = []
    for key, given in sweep.items():
        try:
            of_recipe = _is_of_recipe(key, recipes, draws)
            name = key if of_recipe else setting_name(key)
            if of_recipe:
                models: list[Any] = [_first_recipe(recipes, draws, nested(name, value)) for value in given]
            else:
                _refuse_if_a_method_sets(name, given, variants)
                models = [validate(SharedSettings, overlay(shared_part(settings), nested(name, v))) for v in given]
            if any((axis.name, axis.of_recipe) == (name, of_recipe) for axis in axes):
                raise InputError(f"{name} is swept twice.")
        except InputError as error:
            for cause in str(error).splitlines():
                faults.add(f"line {lines['sweep', key]}" if ("sweep", key) in lines else "", f"sweep: {cause}")
            continue
        shown = [_value_at(model, name, value) for model, value in zip(models, given, strict=True)]
        distinct = {cell: Value(value, cell) for value, cell in zip(given, shown, strict=True)}
        axes.append(Axis(RENAMED_COLUMNS.get(key, key), name, of_recipe, list(distinct.values())))
    faults.raise_any()
    return axes


def _is_of_recipe(key: str, recipes: Sequence[RecipeGrid], draws: Sequence[StudyGrid]) -> bool:
    """`seed` is in both. It is the instance's if any is drawn; `settings.seed` is always the solver's."""
    first = key.partition(".")[0]
    if (recipes and first in Recipe.model_fields) or (draws and first in StudyDraw.model_fields):
        return True
    if setting_name(key).partition(".")[0] in SharedSettings.model_fields:
        return False
    if first in Recipe.model_fields:
        raise InputError(f"{quoted(key)} is a key of the recipe, but no instance is made by instances.generate.")
    if key in BASELINE_KEYS:
        raise InputError(f"list the values of {key} under baselines.{key}.")
    known = [*flattened(Recipe().model_dump()), *flattened(SharedSettings().model_dump())]
    raise InputError(f"{quoted(key)} is no key of the recipe or of the settings.{suggestion(key, known)}")


def _first_recipe(
    recipes: Sequence[RecipeGrid], draws: Sequence[StudyGrid], changes: dict[str, Any]
) -> Recipe | StudyDraw:
    return changed(recipes[0], changes).recipes()[0] if recipes else changed_draws(draws[0], changes).draws()[0]


def _value_at(model: Any, name: str, given: Any) -> Scalar:
    """The value as the model read it: the text "0.2" of a YAML file has become a number."""
    found = model
    for part in name.split("."):
        found = found[part] if isinstance(found, Mapping) else getattr(found, part)
    value = explicit(found)
    return as_scalar({key: value[key] for key in given} if isinstance(given, Mapping) else value)


def _refuse_if_a_method_sets(name: str, values: Sequence[Any], variants: Sequence[SharedSettings]) -> None:
    swept = {setting for value in values for setting in flattened(nested(name, explicit(value)))}
    for place, variant in enumerate(variants):
        if both := swept & set(flattened(shared_part(variant))):
            raise InputError(f"{min(both)} is also set by methods[{place}]. Give it in only one place.")
