"""`zonecli.save_advice`: an advice as a folder of files."""

from collections.abc import Iterable
from pathlib import Path

from zonecli.advice.result import Advice
from zonecli.files.json_file import write_json
from zonecli.files.output import check_output, written_together
from zonecli.files.text import PathLike
from zonecli.formats.streets import load_streets
from zonecli.problem.instance import Instance
from zonecli.reports.export import check_export, write_export
from zonecli.reports.pages.advice import save_advice_page

REPORT_FILE, ADVICE_FILE, PLAN_FILE = "report.html", "advice.json", "plan.json"


def save_advice(advice: Advice, instance: Instance, folder: PathLike, streets: PathLike | None = None) -> list[Path]:
    """Write report.html, advice.json, plan.json and what `export` writes of that plan. Returns their paths.

    Args:
        advice, instance: What `advise` returned, and the instance that it was given.
        folder: Where to write. It is made if it is missing.
        streets: A GeoJSON file of roads or water, to draw beneath the report's maps.
    """
    check_advice_folder(folder, [instance.file, streets])
    beneath = None if streets is None else load_streets(streets)
    report, figures, plan = (Path(folder, name) for name in (REPORT_FILE, ADVICE_FILE, PLAN_FILE))
    with written_together():
        advice.plan.save(plan)
        write_json(figures, advice.to_dict())
        tables = write_export(advice.plan, instance, folder)
        save_advice_page(advice, instance, report, beneath)
    return [report, figures, plan, *tables]


def check_advice_folder(folder: PathLike, inputs: Iterable[PathLike | None]) -> None:
    """Refuse, before any long work, a folder that cannot be written or where an input would be overwritten."""
    inputs = list(inputs)
    check_export(folder, inputs)
    for name in (REPORT_FILE, ADVICE_FILE, PLAN_FILE):
        check_output(Path(folder, name), inputs)
