"""How close is close enough: every tolerance behind `optimal`, in one place.

Profits are exact but for the rounding of doubles. Bounds are not: the kernels round money to whole units, and a
solver meets its rows only to a tolerance. So a plan is `optimal` once the bound is within `optimality_tolerance`.
"""

import math

from zonecli.problem.evaluator import DECIMALS

# Money below this is nothing. It is also what a solver may be off by, as a share of the objective.
MONEY = SOLVER = 1e-6
# What summing millions of doubles in another order can change, as a share of the sum.
SUMMATION = 1e-9
# The evaluator rounds each profit to DECIMALS places, which can part two equal ones by this much.
SAME_PROFIT = 2 * 10.0**-DECIMALS
# A bound that lies this many tolerances below a plan is no longer noise, but wrong.
WRONG_BOUND = 10
# Solvers' tolerances are absolute and made for numbers near 1. Outside this range, a model's money is rescaled.
SOLVER_RANGE = (0.01, 1000)
# For those absolute tolerances, an objective counts as at least this many units of the model's money.
SMALLEST_OBJECTIVE = 10


def money_scale(typical_amount: float) -> float:
    """What money is multiplied by in a model: 1, or the power of ten that brings a typical amount near 1."""
    if typical_amount == 0 or SOLVER_RANGE[0] <= typical_amount <= SOLVER_RANGE[1]:
        return 1.0
    return 10.0 ** min(DECIMALS, -math.floor(math.log10(typical_amount)))


def solver_noise(objective: float, scale: float) -> float:
    """By how much money a solver's bound may be off, in a model with this `money_scale`."""
    return SOLVER * max(SMALLEST_OBJECTIVE / scale, abs(objective))


def optimality_tolerance(objective: float, scale: float, rounding: float, uses_solver: bool) -> float:
    """`rounding` is the most that whole units can have changed a profit by."""
    size = abs(objective)
    # Rounding enters twice, in the plan's value and in the bound. Past both MONEY and SOLVER it proves nothing.
    rounded = min(max(MONEY, SOLVER * size), 2 * rounding)
    if uses_solver:
        return max(solver_noise(objective, scale), SAME_PROFIT) + rounded
    return max(MONEY * min(1, 1 / scale), SAME_PROFIT) + SUMMATION * size + rounded
