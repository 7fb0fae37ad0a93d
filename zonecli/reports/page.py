"""`zonecli.save_report`: one HTML page that needs nothing beside it."""

from pathlib import Path
from typing import Any

import jinja2
import numpy as np

from zonecli.errors import notices
from zonecli.files.output import check_output, write_text
from zonecli.files.text import PathLike
from zonecli.problem.holdout import uplift_over_flat_fee
from zonecli.problem.instance import Instance
from zonecli.problem.plan import Plan
from zonecli.problem.solution import Solution, evaluate
from zonecli.reports import findings, wording
from zonecli.reports.palette import COLOURS
from zonecli.reports.zone_shapes import ZoneShapes, zone_shapes
from zonecli.version import __version__

MAP_SIZE, MAP_PADDING = 600, 24  # in the picture's own units
MODEL_ASSUMPTION = (
    "Customers are served in order of arrival, and rent if they accept the fee and a car is left at their station."
)


def save_report(solution: Solution, instance: Instance, path: PathLike) -> None:
    check_output(path, [instance.file])
    solution.check_against(instance)
    plan = solution.plan_for(instance)
    shapes = zone_shapes(instance, plan, solution.zone_labels)
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parent), autoescape=True, undefined=jinja2.StrictUndefined
    )
    environment.filters |= {name: getattr(wording, name) for name in ("money", "fee_text", "percent", "counted")}
    page = environment.get_template("page.html").render(
        solution=solution,
        instance=instance,
        map=_map(solution, instance, plan, shapes),
        caveats=[
            *shapes.caveats,
            *filter(None, [findings.overlap(solution), findings.menu_too_short(solution, instance)]),
        ],
        assumptions=[*findings.assumptions(instance), MODEL_ASSUMPTION],
        files=_files_read(instance),
        why_it_stopped=findings.why_it_stopped(solution),
        fee_range=(plan.fees.min(), np.ptp(plan.fees) or 1),
        version=__version__,
        **_results(solution, instance),
    )
    write_text(path, page)


def _results(solution: Solution, instance: Instance) -> dict[str, Any]:
    currency, holdout = instance.currency, solution.holdout
    in_sample = list(filter(None, [findings.in_sample(solution, currency)]))
    same_demand = solution.instance_hash in (None, instance.hash)
    if same_demand and holdout:
        served = {entry.fee: entry.served for entry in holdout.served_by_fee}
        return {
            "verdict": findings.verdict(solution, instance),
            "pays": holdout.over_flat_fee.shown,
            "findings": findings.held_out(solution, currency) + in_sample,
            "outcome": holdout,
            "served": served,
            "basis": f"the {wording.counted(holdout.held_out_scenarios, 'held-out scenario')}",
        }
    result = evaluate(solution, instance)
    shown = {"outcome": result, "served": result.served_by_fee, "pays": False}
    if same_demand:
        basis = "a single scenario" if instance.scenarios == 1 else f"all {instance.scenarios} scenarios"
        verdict = (
            f"The uplift is in-sample: the plan was fitted to {basis} and has not been tested on any other demand. "
            "Expect less on new days, perhaps less than a flat fee earns."
        )
        return shown | {"verdict": verdict, "findings": in_sample, "basis": f"{basis} (in-sample)"}
    notices.warning(
        "%s is not the instance that this plan was fitted to. The report replays the plan on it.", instance.label
    )
    return shown | _on_other_demand(solution, instance, in_sample)


def _on_other_demand(solution: Solution, instance: Instance, in_sample: list[findings.Finding]) -> dict[str, Any]:
    basis = f"{wording.counted(instance.scenarios, 'scenario')} of {instance.name}"
    uplift = uplift_over_flat_fee(solution, instance)
    if uplift and solution.has_seen(instance):
        figure = findings.of_uplift("", uplift, instance.currency).figure
        finding = findings.Finding("In-sample uplift over the best flat fee", figure, f"on {basis}")
        verdict = "The uplift is in-sample: the plan was fitted to some or all of these days, so they do not test it."
        return {"verdict": verdict, "findings": [finding], "basis": f"{basis} (in-sample)"}
    if uplift is None:
        return {"verdict": findings.IF_NO_SHARED_DAYS, "findings": [], "basis": basis}
    finding = findings.of_uplift("Held-out uplift over the best flat fee", uplift, instance.currency)
    verdict = f"{findings.verdict_on(uplift, basis)} {findings.IF_NO_SHARED_DAYS}"
    return {"verdict": verdict, "pays": uplift.shown, "findings": [finding, *in_sample], "basis": basis}


def _map(solution: Solution, instance: Instance, plan: Plan, shapes: ZoneShapes) -> dict[str, Any]:
    left, bottom, right, top = shapes.bounds
    scale = MAP_SIZE / max(right - left, top - bottom)

    def on_page(points: np.ndarray) -> list[Any]:
        return ((points - (left, top)) * (scale, -scale) + MAP_PADDING).round(1).tolist()

    zones = [
        {
            "label": label,
            "colour": COLOURS[number % len(COLOURS)],
            "path": " ".join(
                "M" + "L".join(f"{x} {y}" for x, y in on_page(ring)) + "Z" for ring in shapes.rings(number)
            ),
            "spot": None if (spot := shapes.label_spot(number)) is None else on_page(spot),
            "stations": [instance.stations[place] for place in np.flatnonzero(plan.zone == number)],
            "generator": instance.stations[plan.generators[number]] if plan.generators else None,
        }
        for number, label in enumerate(solution.zone_labels)
    ]
    bar_km = float(10 ** np.floor(np.log10(MAP_SIZE / scale / 3)))
    return {
        "width": round((right - left) * scale) + 2 * MAP_PADDING,
        "height": round((top - bottom) * scale) + 3 * MAP_PADDING,
        "zones": zones,
        "stations": list(zip(instance.stations, on_page(shapes.stations), plan.zone.tolist(), strict=True)),
        "generators": on_page(shapes.stations[list(plan.generators or ())]),
        "radius": round(float(np.clip(32 / np.sqrt(len(instance.stations)), 1.3, 5)), 1),
        "bar": {"km": bar_km, "length": round(bar_km * scale, 1)},
    }


def _files_read(instance: Instance) -> list[str]:
    """`source` is free-form, so anything that is not as `import trips` writes it is passed over."""
    try:
        return [
            f"{file['file']}: {file['used']:,} of {file['rows']:,} rows used"
            + "".join(f"; {left['rows']:,} left out: {left['reason']}" for left in file["left_out"])
            + "."
            for file in instance.source["files"]
        ]
    except (KeyError, TypeError, ValueError):
        return []
