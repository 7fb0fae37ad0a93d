"""An experiment's instances, at each point of its sweep."""

import glob
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

from zonecli import limits
from zonecli.errors import InputError
from zonecli.experiments.grid.config import Instances
from zonecli.experiments.grid.sweep import SweepPoint, changed_draws
from zonecli.experiments.nested import Scalar
from zonecli.formats.instance_reader import load_instance
from zonecli.problem.instance import Instance
from zonecli.sources.generated.generator import draw
from zonecli.sources.generated.recipe import Recipe, beside, changed
from zonecli.sources.study.importer import draw_study, import_study
from zonecli.sources.study.options import StudyDraw

Cells = dict[str, Scalar]


class InstanceSource:
    """Counts an experiment's instances without making them, and then makes each once.

    `folder` is what the experiment's paths are relative to, and `config_name` names it in messages.
    """

    def __init__(self, sources: Instances, folder: Path, config_name: str) -> None:
        self.sources, self.folder, self.config_name = sources, folder, config_name
        self.studies = [(folder / Path(study.data).expanduser(), study) for study in sources.study or ()]
        self.files = self._matching(sources.files)
        self.study_files = [
            (file, data, study.ride_records and folder / Path(study.ride_records).expanduser())
            for data, study in self.studies
            for file in self._matching(study.files)
        ]
        self._loaded: list[Instance] | None = None
        self._recipes_by_changes: dict[str, list[Recipe]] = {}
        self._generated: dict[Recipe, Instance] = {}
        self._drawn: dict[tuple[Path, tuple[StudyDraw, ...]], list[Instance]] = {}

    @property
    def count(self) -> int:
        """At most this many instances at one point."""
        drawn = sum(len(study.draws()) for _, study in self.studies)
        return len(self.files) + len(self.study_files) + drawn + sum(grid.count for grid in self.sources.generate)

    def at(self, points: Sequence[SweepPoint]) -> Iterator[tuple[SweepPoint, Instance, Cells]]:
        """Each instance of each point, with its cells for the swept columns."""
        recipes = {recipe for point in points for recipe in self._recipes(point)}
        if (customers := sum(recipe.customers * recipe.scenarios for recipe in recipes)) > limits.GRID_CUSTOMERS:
            beyond = limits.beyond(customers, limits.GRID_CUSTOMERS, "generated customers")
            raise InputError(f"{self.config_name}: {beyond}")
        # An instance that a swept key does not apply to comes up at several points, and is given once.
        same_name: dict[tuple[str, str], list[tuple[str, str]]] = defaultdict(list)
        for point in points:
            for instance, cells in self._made(point):
                namesakes = same_name[instance.name, repr(cells)]
                if (instance.hash, instance.currency) not in namesakes:
                    namesakes.append((instance.hash, instance.currency))
                    if len(namesakes) > 1:
                        instance = replace(instance, name=f"{instance.name} ({len(namesakes)})")
                    yield point, instance, cells

    def _made(self, point: SweepPoint) -> Iterator[tuple[Instance, Cells]]:
        if self._loaded is None:
            self._loaded = [load_instance(file) for file in self.files]
            self._loaded += [import_study(file, data, ride_records=rides) for file, data, rides in self.study_files]
        for instance in self._loaded:
            yield instance, point.cells_for([])
        for data, study in self.studies:
            if study.draws():
                draws = tuple(changed_draws(study, point.recipe).draws())
                if (data, draws) not in self._drawn:
                    self._drawn[data, draws] = draw_study(data, draws, self.folder)
                for instance in self._drawn[data, draws]:
                    yield instance, point.cells_for(list(StudyDraw.model_fields))
        for recipe in self._recipes(point):
            if recipe not in self._generated:
                self._generated[recipe] = draw(recipe).instance
            yield self._generated[recipe], point.cells

    def _recipes(self, point: SweepPoint) -> list[Recipe]:
        if (changes := repr(point.recipe)) not in self._recipes_by_changes:
            grids = [beside(changed(grid, point.recipe), self.folder) for grid in self.sources.generate]
            self._recipes_by_changes[changes] = [recipe for grid in grids for recipe in grid.recipes()]
        return self._recipes_by_changes[changes]

    def _matching(self, patterns: Sequence[str]) -> list[Path]:
        files: list[Path] = []
        for pattern in patterns:
            literal = self.folder / Path(pattern).expanduser()
            matches = glob.glob(str(Path(pattern).expanduser()), root_dir=self.folder, recursive=True)  # noqa: PTH207
            if not literal.exists() and not matches:
                raise InputError(f"{self.config_name}: no file matches {literal}.")
            files += [literal] if literal.exists() else [self.folder / match for match in sorted(matches)]
        return list(dict.fromkeys(files))
