"""`zonecli advise`."""

from pathlib import Path
from typing import Annotated, Any

from zonecli.cli.declaring import Options, command
from zonecli.cli.flags import AsJson, InstanceFile, StreetsFile, flag

# A word with such an ending, after the first table of --today, is its second.
SECOND_TABLE_SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx", ".xls", ".parquet")


def _options() -> Options:
    from zonecli.advice.options import ADVICE_OPTIONS

    return ADVICE_OPTIONS


def _is_table(word: str) -> bool:
    return word.lower().endswith(SECOND_TABLE_SUFFIXES)


@command("zonecli advise city.json --current-fee 1 -o advice", options=_options, lists={"--today": _is_table})
def advise(
    instance_file: InstanceFile,
    output: Annotated[Path, flag("The folder for the report, plan and tables.", "--output", "-o", metavar="DIR")],
    today: Annotated[
        list[Path] | None,
        flag(
            "Today's prices: a plan, the two tables that `export` writes, or their folder. The log's riders count as "
            "having paid them, where their limits are assumed.",
            metavar="PLAN|TABLES",
        ),
    ] = None,
    tried: Annotated[
        list[Path] | None,
        flag("Score this plan, or folder that `export` wrote, beside ours. Repeatable.", "--try", metavar="PLAN"),
    ] = None,
    streets: StreetsFile = None,
    as_json: AsJson = False,
    **options: Any,
) -> None:
    """Keep today's prices, change the fee, or bring in zones?"""
    from zonecli.advice import advise as advising
    from zonecli.cli.console import notify, print_json
    from zonecli.cli.views.advice import advice_progress, print_advice
    from zonecli.evaluation.given_plans import files_of, tables_in
    from zonecli.formats.instance_reader import load_instance
    from zonecli.formats.streets import load_streets
    from zonecli.reports.advice_folder import check_advice_folder, save_advice
    from zonecli.wording import listing

    own_plans = [file for path in tried or () for file in tables_in(path) or [path]]
    check_advice_folder(output, [instance_file, options.get("rules"), streets, *files_of(today or None), *own_plans])
    instance = load_instance(instance_file)
    if streets:  # the file of another city should fail before the long work
        load_streets(streets).check_near(instance)
    with advice_progress() as on_progress:
        advice = advising.advise(instance, today=today or None, tried=tried, on_progress=on_progress, **options)
    try:
        written = save_advice(advice, instance, output, streets)
    finally:  # a full disk must not cost the result
        if as_json:
            print_json(advice.to_dict())
        else:
            print_advice(advice)
    notify(f"Wrote {listing([path.name for path in written])} in {output}.")
    if advice.trial_first:
        notify(f"To plan the trial: zonecli trial {instance_file} --advice {output} -o trial")
