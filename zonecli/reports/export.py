"""`zonecli.export`: any plan as tables for a spreadsheet, and its zones as GeoJSON."""

import codecs
from collections.abc import Iterable
from pathlib import Path

from zonecli.errors import InputError, notices
from zonecli.evaluation.given_plans import doubts_about
from zonecli.files.output import check_output, explained, written_together
from zonecli.files.tables.writer import save_csv
from zonecli.files.text import PathLike
from zonecli.formats import tariff_tables
from zonecli.problem.instance import Instance
from zonecli.problem.plan import Plan
from zonecli.problem.stored_plan import StoredPlan
from zonecli.reports.maps.saving import save_map

ZONES_FILE = "zones.geojson"
COLUMNS = {
    tariff_tables.STATIONS_FILE: tariff_tables.STATION_COLUMNS,
    tariff_tables.FEES_FILE: tariff_tables.FEE_COLUMNS,
}


def export(plan: Plan | StoredPlan, instance: Instance, folder: PathLike) -> list[Path]:
    """Write a plan or a solution as stations.csv, fees.csv and zones.geojson, and return their paths.

    `advise` takes the two tables as today's prices. A plan that is not valid for the instance gets a notice.

    Args:
        plan, instance: A solution or a bare plan, and the instance whose stations it names.
        folder: Where to write. It is made if it is missing.

    Raises:
        InputError: The plan does not fit the instance, or the folder holds a table of that name that is not ours.

    Example:
        >>> city = zonecli.generate(stations=6, customers=60)
        >>> [path.name for path in zonecli.export(zonecli.solve(city, zones=2), city, "tariff")]
        ['stations.csv', 'fees.csv', 'zones.geojson']
    """
    check_export(folder, [instance.file])
    stored = StoredPlan.of(plan, instance)
    for warning in [*doubts_about(stored, instance), *instance.provenance.warnings]:
        notices.warning("%s", warning)
    return write_export(stored, instance, folder)


def check_export(folder: PathLike, inputs: Iterable[PathLike | None]) -> None:
    """Refuse a folder where writing would fail, or would cost the user a file such as their own stations.csv."""
    if Path(folder).is_file():
        raise InputError(f"{folder}: this is a file. Give a folder to write to.")
    inputs = list(inputs)
    for name in (*COLUMNS, ZONES_FILE):
        check_output(Path(folder, name), inputs)
    for name, columns in COLUMNS.items():
        path, header = Path(folder, name), ",".join(columns).encode()
        if path.is_file():
            with explained(path), path.open("rb") as file:
                if file.readline(2 * len(header)).removeprefix(codecs.BOM_UTF8).strip() != header:
                    raise InputError(f"{path}: zonecli did not write this, so will not replace it. Use another folder.")


def write_export(plan: StoredPlan, instance: Instance, folder: PathLike) -> list[Path]:
    """Write the three files, without a check."""
    stations, fees, zones = (Path(folder, name) for name in (*COLUMNS, ZONES_FILE))
    with written_together():
        save_csv(tariff_tables.station_table(plan, instance), stations, for_spreadsheet=True)
        save_csv(tariff_tables.fee_table(plan), fees, for_spreadsheet=True)
        save_map(plan, instance, zones)
    return [stations, fees, zones]
