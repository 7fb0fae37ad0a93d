"""Fit on the first scenarios, and report on the last."""

from zonecli.errors import InputError
from zonecli.problem.evaluator import best_flat_fee, replay
from zonecli.problem.instance import Instance
from zonecli.problem.plan import Plan
from zonecli.problem.solution import Holdout, Solution, evaluate
from zonecli.problem.uplift import paired_uplift


def split(instance: Instance, share: float) -> tuple[Instance, Instance]:
    """The scenarios to fit on, and the last `share` of them to hold out. Each side gets at least one."""
    total = instance.scenarios
    if total < 2:
        raise InputError(f"{instance.label}: --holdout needs at least 2 scenarios, but it has only 1.")
    fitted = total - min(max(1, int(share * total + 0.5)), total - 1)
    return instance.with_scenarios(0, fitted), instance.with_scenarios(fitted, total)


def held_out_results(
    solution: Solution, areas: Solution | None, fitted: Instance, held_out: Instance, share: float
) -> Holdout:
    """The baselines are chosen on the fitted scenarios too, so that neither side has seen the rest."""
    result = evaluate(solution, held_out)
    flat = replay(held_out, Plan.flat(len(fitted.stations), best_flat_fee(fitted)[0]))
    return Holdout(
        share=share,
        fitted_scenarios=fitted.scenarios,
        held_out_scenarios=held_out.scenarios,
        **result.to_dict(),
        over_flat_fee=paired_uplift(result, flat),
        over_areas=paired_uplift(result, evaluate(areas, held_out)) if areas else None,
    )
