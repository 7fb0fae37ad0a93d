"""Fit on the first scenarios, and report on the last."""

from zonecli.errors import InputError
from zonecli.problem.evaluator import replay
from zonecli.problem.instance import Instance
from zonecli.problem.plan import Plan
from zonecli.problem.solution import Holdout, Solution
from zonecli.problem.stored_plan import evaluate
from zonecli.problem.uplift import paired_uplift


def split(instance: Instance, share: float) -> tuple[Instance, Instance]:
    """The scenarios to fit on, and the last `share` of them to hold out. Each side gets at least one."""
    total = instance.scenarios
    if total < 2:
        raise InputError(f"{instance.label}: --holdout needs at least 2 scenarios, but it has only 1.")
    fitted = total - min(max(1, int(share * total + 0.5)), total - 1)
    return instance.with_scenarios(0, fitted), instance.with_scenarios(fitted, total)


def held_out_results(
    solution: Solution, areas: Solution | None, fitted: int, held_out: Instance, share: float
) -> Holdout:
    """The plan on the held-out days, against the flat fee and the area zones that were best on the fitted ones."""
    assert solution.best_flat_fee is not None
    result = evaluate(solution, held_out)
    flat = replay(held_out, Plan.flat(len(held_out.stations), solution.best_flat_fee.fee))
    return Holdout(
        share=share,
        fitted_scenarios=fitted,
        held_out_scenarios=held_out.scenarios,
        **result.to_dict(),
        over_flat_fee=paired_uplift(result, flat),
        over_areas=paired_uplift(result, evaluate(areas, held_out)) if areas else None,
    )
