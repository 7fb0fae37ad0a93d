"""What a method found itself, apart from the plan and the bound that it was seeded with."""

from zonecli.experiments.record import RunRecord
from zonecli.problem.evaluator import relative_gap
from zonecli.reports.run_views import SOLVED, Standing


def seed_of(record: RunRecord) -> Standing:
    """What the run had before its method began. That is the first point of its trace."""
    if not record.solution or not record.solution.trace:
        return Standing()
    first = record.solution.trace[0]
    return Standing(first.incumbent, first.bound)


def own_result(record: RunRecord) -> Standing:
    """The method's own best plan and bound, and the gap that it can claim."""
    solution, statistics = record.solution, record.statistics
    if solution is None:
        return Standing(bound=statistics.own_bound if statistics else None)
    objective, bound = solution.statistics.own_objective, solution.statistics.own_bound
    if objective is None and bound is None:
        # The first release did not record them. What is better than the seed is the method's, there as here.
        seed = seed_of(record)
        if seed.objective is None or solution.objective > seed.objective:
            objective = solution.objective
        if seed.bound is not None and solution.bound < seed.bound:
            bound = solution.bound
    if solution.status in SOLVED and (objective is not None or bound is not None):
        # It proved that the seed's plan cannot be beaten, or found a plan that meets the seed's bound, or did both.
        return Standing(solution.objective, solution.bound, solution.gap)
    if objective is None or bound is None:
        return Standing(objective, bound)
    return Standing(objective, bound, relative_gap(objective, bound))
