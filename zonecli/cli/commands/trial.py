"""`zonecli trial`."""

from pathlib import Path
from typing import Annotated, Any

from zonecli.cli.declaring import Options, command
from zonecli.cli.flags import AsJson, InstanceFile, flag


def _options() -> Options:
    from zonecli.advice.trial.options import TRIAL_OPTIONS

    return TRIAL_OPTIONS


@command("zonecli trial city.json --weeks 4 --step 2 -o trial", options=_options)
def trial(
    instance_file: InstanceFile,
    output: Annotated[Path, flag("The folder for the schedule.", "--output", "-o", metavar="DIR")],
    advice: Annotated[
        Path | None,
        flag("The folder that `advise` wrote, if the trial is to settle whether that advice pays.", metavar="DIR"),
    ] = None,
    as_json: AsJson = False,
    **options: Any,
) -> None:
    """Plan a price trial, to measure how riders respond to a fee."""
    from zonecli.advice.trial import planning
    from zonecli.cli.console import notify, print_json, say
    from zonecli.formats.instance_reader import load_instance
    from zonecli.reports import trial_words
    from zonecli.reports.trial_folder import check_trial_folder, save_trial

    check_trial_folder(output, [instance_file, advice])
    planned = planning.trial(load_instance(instance_file), advice=advice, **options)
    schedule, figures = save_trial(planned, output)
    if as_json:
        print_json(planned.to_dict())
    else:
        say(trial_words.headline(planned), style="bold")
        for sentence in trial_words.prospects(planned):
            say(sentence)
    notify(
        f"Wrote {schedule.name} and {figures.name} in {output}. If those weeks have holidays, give another --start. "
        f"Once the trial has run, import the log again with its weeks and --trial {schedule}."
    )
