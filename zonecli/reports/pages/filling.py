"""What the two pages share: filling a template, and the sentences on where the figures come from."""

from pathlib import Path
from typing import Any

import jinja2

from zonecli import wording
from zonecli.files.output import write_text
from zonecli.files.text import PathLike
from zonecli.formats.streets import Streets
from zonecli.problem.instance import Instance
from zonecli.problem.models import model_of
from zonecli.problem.stored_plan import StoredPlan
from zonecli.reports.pages.map import page_map
from zonecli.version import __version__

IN_ORDER = "Customers are served in order of arrival, and rent if they accept the fee and a car is within reach."
FILTERS = (wording.money, wording.fee_text, wording.percent, wording.counted, wording.amount)


def write_page(
    template: str, path: PathLike, plan: StoredPlan, instance: Instance, streets: Streets | None = None, **content: Any
) -> None:
    """Fill one of the templates. Every value is escaped, since names come from users' files."""
    loader = jinja2.FileSystemLoader(Path(__file__).parent / "templates")
    environment = jinja2.Environment(loader=loader, autoescape=True, undefined=jinja2.StrictUndefined)
    environment.filters |= {function.__name__: function for function in FILTERS}
    fees = [fee for table in plan.fee_tables for row in table for fee in row]
    page = environment.get_template(template).render(
        plan=plan,
        instance=instance,
        car_use=model_of(instance).car_use,
        map=page_map(plan, instance, streets),
        lowest_fee=min(fees),
        fee_spread=max(fees) - min(fees) or 1,
        data_notes=[IN_ORDER, *_files_read(instance)],
        version=__version__,
        **content,
    )
    write_text(path, page)


def _files_read(instance: Instance) -> list[str]:
    return [
        f"{file.file}: {file.used:,} of {file.rows:,} rows used"
        + "".join(f"; {left.rows:,} left out: {left.reason}" for left in file.left_out)
        + "."
        for file in instance.provenance.files
    ]
