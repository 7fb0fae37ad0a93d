"""Writes an instance file, a station or a customer to a line."""

import io
import json
from concurrent.futures import ThreadPoolExecutor
from dataclasses import asdict
from functools import partial

from zonecli.files.output import atomic_file
from zonecli.files.text import PathLike
from zonecli.formats.instance_reader import INSTANCE_FORMAT, INSTANCE_FORMAT_WITH_OPERATIONS, INSTANCE_FORMAT_WITH_TIMES
from zonecli.problem.instance import ESTIMATED, Instance

CUSTOMERS_AT_ONCE = 100_000


def save_instance(instance: Instance, path: PathLike) -> None:
    """Write an instance as JSON, for `load_instance` and the commands. It gets the oldest version that will do.

    Args:
        instance, path: The instance, and the file to write.

    Example:
        >>> city = zonecli.generate(stations=6, customers=60)
        >>> zonecli.save_instance(city, "city.json")
        >>> zonecli.load_instance("city.json").hash == city.hash
        True
    """
    head = {
        "format": _format_for(instance),
        "name": instance.name,
        "currency": instance.currency,
        "source": dict(instance.source),
        "fees": list(instance.fees),
        "scenarios": instance.scenarios,
    }
    if instance.operations:
        head["operations"] = instance.operations.model_dump(exclude_none=True)
    if instance.empty_spells:
        head["empty_spells"] = {name: column.tolist() for name, column in instance.empty_spells._asdict().items()}
    parts = [f'"{key}": {_dumps(value)}' for key, value in head.items()]
    stations = ({k: v for k, v in asdict(station).items() if v is not None} for station in instance.stations)
    parts.append('"stations": [\n' + ",\n".join(map(_dumps, stations)) + "\n]")
    if instance.distance is not None:
        parts.append('"distance": [\n' + ",\n".join(_dumps(row.tolist()) for row in instance.distance) + "\n]")
    batches = range(0, len(instance.customers), CUSTOMERS_AT_ONCE)
    # The next batch is formatted while this one goes to disk.
    with atomic_file(path) as file, ThreadPoolExecutor(2) as pool:
        file.write(("{\n" + ",\n".join(parts) + ',\n"customers": [\n').encode())
        for index, lines in enumerate(pool.map(partial(_customer_lines, instance), batches)):
            if index > 0:
                file.write(b",\n")
            file.write(lines)
        file.write(b"\n]\n}\n")


def _format_for(instance: Instance) -> str:
    of_operations = [instance.operations, instance.empty_spells, instance.customers.estimated]
    if any(part is not None for part in (*of_operations, *(station.at_least for station in instance.stations))):
        return INSTANCE_FORMAT_WITH_OPERATIONS
    return INSTANCE_FORMAT_WITH_TIMES if instance.has_times else INSTANCE_FORMAT


def _dumps(value: object) -> str:
    return json.dumps(value, ensure_ascii=False, allow_nan=False)


def _customer_lines(instance: Instance, first: int) -> memoryview:
    import polars as pl

    ids, customers = pl.Series(instance.ids, dtype=pl.String), instance.customers
    rows = slice(first, first + CUSTOMERS_AT_ONCE)
    columns = {
        "origin": ids.gather(customers.origin[rows]),
        "destination": ids.gather(customers.destination[rows]),
        "fare": pl.Series(customers.fare[rows]),
        "cost": pl.Series(customers.cost[rows]),
        "max_fee": pl.Series(customers.max_fee[rows], nan_to_null=True),
    }
    if instance.scenarios > 1:
        columns["scenario"] = pl.Series(customers.scenario[rows])
    if instance.has_times:
        columns |= {name: pl.Series(minutes[rows]) for name, minutes in customers.times._asdict().items()}
    if customers.estimated is not None:
        columns["estimated"] = pl.Series(ESTIMATED).gather(customers.estimated[rows])
    buffer = io.BytesIO()
    pl.DataFrame(columns).write_ndjson(buffer)
    return memoryview(buffer.getvalue().replace(b"\n", b",\n"))[:-2]
