"""Writes an instance file, a station or a customer to a line."""

import io
import json
from collections.abc import Iterator
from dataclasses import asdict

from zonecli.files.output import atomic_file
from zonecli.files.text import PathLike
from zonecli.problem.instance import Instance
from zonecli.problem.instance_reader import INSTANCE_FORMAT

CUSTOMERS_AT_ONCE = 250_000


def save_instance(instance: Instance, path: PathLike) -> None:
    head = {
        "format": INSTANCE_FORMAT,
        "name": instance.name,
        "currency": instance.currency,
        "source": dict(instance.source),
        "fees": list(instance.fees),
        "scenarios": instance.scenarios,
    }
    parts = [f'"{key}": {_dumps(value)}' for key, value in head.items()]
    stations = ({k: v for k, v in asdict(station).items() if v is not None} for station in instance.stations)
    parts.append('"stations": [\n' + ",\n".join(map(_dumps, stations)) + "\n]")
    if instance.distance is not None:
        parts.append('"distance": [\n' + ",\n".join(_dumps(row.tolist()) for row in instance.distance) + "\n]")
    with atomic_file(path) as file:
        file.write(("{\n" + ",\n".join(parts) + ',\n"customers": [\n').encode())
        for index, lines in enumerate(_customer_lines(instance)):
            file.write(b",\n" * (index > 0))
            file.write(lines)
        file.write(b"\n]\n}\n")


def _dumps(value: object) -> str:
    return json.dumps(value, ensure_ascii=False, allow_nan=False)


def _customer_lines(instance: Instance) -> Iterator[memoryview]:
    import polars as pl

    ids, customers = pl.Series(instance.ids, dtype=pl.String), instance.customers
    for first in range(0, len(customers), CUSTOMERS_AT_ONCE):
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
        buffer = io.BytesIO()
        pl.DataFrame(columns).write_ndjson(buffer)
        yield memoryview(buffer.getvalue().replace(b"\n", b",\n"))[:-2]
