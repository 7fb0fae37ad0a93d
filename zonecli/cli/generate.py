"""`zonecli generate`."""

from pathlib import Path
from typing import Annotated, Any, Literal

import typer

from zonecli.cli.options import Fees, given, listed, nested_settings, option
from zonecli.errors import InputError

EXAMPLE = "zonecli generate --stations 20 --customers 400 --vehicles 100 -o city.json"


def command(
    output: Annotated[
        Path, option("The instance file; a folder if the config makes several.", "--output", "-o", metavar="OUT")
    ],
    config: Annotated[
        Path | None, typer.Argument(metavar="[CONFIG.yaml]", help="A recipe or an experiment. Flags override it.")
    ] = None,
    stations: Annotated[int | None, option("Default: 20.", metavar="N")] = None,
    customers: Annotated[int | None, option("In each scenario. Default: 400.", metavar="K")] = None,
    vehicles: Annotated[
        int | None, option("Default: one for 4 customers; with --days, for 16 a day.", metavar="V")
    ] = None,
    scenarios: Annotated[int | None, option("Draws of demand. Default: 1.", metavar="M")] = None,
    days: Annotated[
        int | None, option("Give trips times, over so many days a scenario, so that cars are used again.", metavar="D")
    ] = None,
    drift: Annotated[
        float | None, option("With --days: at 0.2, 60% of the journeys go one way. Default: 0.", metavar="SHARE")
    ] = None,
    seed: Annotated[int | None, option("Fixes the whole file. Default: 0.", metavar="N")] = None,
    demand_seed: Annotated[int | None, option("Redraws the customers; keeps stations and fleet.", metavar="N")] = None,
    city: Annotated[Path | None, option("The authors' Input_data, for their real travel times.", metavar="DIR")] = None,
    fees: Fees = None,
    name: Annotated[str | None, option("The instance's name.", metavar="TEXT")] = None,
    switches: Annotated[
        list[str] | None,
        option("Any other key, such as tariffs.per_minute=0.4. Repeatable.", "--set", metavar="NAME=VALUE"),
    ] = None,
    figures: Annotated[Path | None, option("Also draw the demand and the values of time here.", metavar="DIR")] = None,
    figure_format: Annotated[Literal["png", "pdf"], option("Default: png.")] = "png",
) -> None:
    """Generate Copenhagen-style instances."""
    from zonecli.cli.instance_view import write_instance
    from zonecli.files.output import check_folder, check_output, mention_json
    from zonecli.sources.generated.generator import draw

    flags = given(
        stations=stations, customers=customers, vehicles=vehicles, scenarios=scenarios, seed=seed,
        demand_seed=demand_seed, city=city, fees=listed(fees), name=name, days=days, drift=drift,
    )  # fmt: skip
    recipes = _recipes(config, nested_settings(switches) | flags)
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
    from zonecli.sources.generated.generator import beside, changed, read_recipes
    from zonecli.sources.generated.recipe import RecipeGrid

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
