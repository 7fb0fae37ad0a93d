"""`zonecli.save_trial`: a planned trial as a folder of files."""

from collections.abc import Iterable
from pathlib import Path

import polars as pl

from zonecli.advice.trial.result import Trial
from zonecli.files.json_file import write_json
from zonecli.files.output import check_output, written_together
from zonecli.files.tables.writer import save_csv
from zonecli.files.text import PathLike
from zonecli.wording import fee_text

SCHEDULE_FILE, TRIAL_FILE = "schedule.csv", "trial.json"


def save_trial(trial: Trial, folder: PathLike) -> list[Path]:
    """Write schedule.csv, which `import_trips` reads once the trial has run, and trial.json. Returns their paths.

    Args:
        trial, folder: What `trial` returned, and where to write it. The folder is made if it is missing.
    """
    check_trial_folder(folder)
    schedule, figures = Path(folder, SCHEDULE_FILE), Path(folder, TRIAL_FILE)
    days = [{"date": day.date.isoformat(), "surcharge": fee_text(day.surcharge)} for day in trial.schedule]
    with written_together():
        save_csv(pl.DataFrame(days), schedule)
        write_json(figures, trial.to_dict())
    return [schedule, figures]


def check_trial_folder(folder: PathLike, inputs: Iterable[PathLike | None] = ()) -> None:
    """Refuse a folder that cannot be written, or where an input would be overwritten."""
    inputs = list(inputs)
    for name in (SCHEDULE_FILE, TRIAL_FILE):
        check_output(Path(folder, name), inputs)
