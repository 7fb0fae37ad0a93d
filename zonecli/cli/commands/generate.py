"""`zonecli generate`."""

from pathlib import Path
from typing import Annotated, Any, Literal

import typer

from zonecli.cli.declaring import Options, command
from zonecli.cli.flags import flag, nested_settings
from zonecli.errors import InputError


def _options() -> Options:
    from zonecli.files.options import options_of
    from zonecli.sources.generated.recipe import Recipe

    return options_of(Recipe)


@command("zonecli generate --stations 20 --customers 400 --vehicles 100 -o city.json", options=_options)
def generate(
    output: Annotated[
        Path, flag("The instance file; a folder if the config makes several.", "--output", "-o", metavar="OUT")
    ],
    config: Annotated[
        Path | None, typer.Argument(metavar="[CONFIG.yaml]", help="A recipe or an experiment. Flags override it.")
    ] = None,
    switches: Annotated[
        list[str] | None,
        flag("Any other key, such as tariffs.per_minute=0.4. Repeatable.", "--set", metavar="NAME=VALUE"),
    ] = None,
    figures: Annotated[Path | None, flag("Also draw the demand and the values of time here.", metavar="DIR")] = None,
    figure_format: Annotated[Literal["png", "pdf"], flag("Of the figures. Default: png.")] = "png",
    **options: Any,
) -> None:
    """Generate Copenhagen-style instances."""
    from zonecli.cli.views.instance import write_instance
    from zonecli.files.output import check_folder, check_output, mention_json
    from zonecli.sources.generated.generator import draw

    recipes = _recipes(config, nested_settings(switches) | options)
    into_folder = len(recipes) > 1 or output.is_dir()
    if into_folder and output.suffix.lower() == ".json":
        raise InputError(f"{output}: {config} makes {len(recipes)} instances, so -o should name a folder.")
    inputs: list[Any] = [config]
    for folder in {recipe.city for recipe in recipes} - {None}:
        from zonecli.sources.study.data import input_files

        inputs += input_files(folder)
    if into_folder:
        check_folder(output)
    else:
        check_output(output, inputs)
        mention_json(output)
    if figures:
        check_folder(figures)
    used: set[str] = set()
    for recipe in recipes:
        drawn = draw(recipe)
        stem = "".join(c if c.isalnum() or c in "-_" else "_" for c in drawn.instance.name)
        while stem in used:
            stem += "_"
        used.add(stem)
        write_instance(drawn.instance, output / f"{stem}.json" if into_folder else output)
        if figures:
            from zonecli.cli.console import notify
            from zonecli.reports.demand_figures import save_demand_figures

            folder = figures / stem if len(recipes) > 1 else figures
            paths = save_demand_figures(drawn.instance, drawn.points, folder, figure_format)
            notify(f"Wrote {paths[0]} and {paths[1]}.")


def _recipes(config: Path | None, changes: dict[str, Any]) -> list[Any]:
    from zonecli.files.yaml_file import read_yaml
    from zonecli.sources.generated.recipe import RecipeGrid, beside, changed, read_recipes

    if config is None:
        return changed(RecipeGrid(), changes).recipes()
    if "instances" not in read_yaml(config).data:
        return read_recipes(config, changes).recipes()
    from zonecli.experiments.grid.config import read_experiment

    experiment, folder = read_experiment(config, {})
    if not experiment.instances.generate:
        raise InputError(f'{config}: this experiment has no "generate" under "instances".')
    return [
        recipe for grid in experiment.instances.generate for recipe in changed(beside(grid, folder), changes).recipes()
    ]
