"""A grid's runs as its tables and figures see them, and the groupings, columns and marks that those share."""

from collections import Counter
from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import dataclass
from statistics import fmean
from typing import NamedTuple, TypeVar

from zonecli.problem.solution import Solution, Statistics
from zonecli.solving.registry import BASELINES
from zonecli.wording import counted

SOLVED = ("optimal", "gap_limit", "infeasible")
SIZE_NAMES = ("stations", "customers", "vehicles")
VALID_INEQUALITIES = ("generator", "farthest")  # counted among a solution's cuts, but there from the start
SAME_OBJECTIVE_DECIMALS = 6
Item = TypeVar("Item")
Key = TypeVar("Key", bound=Hashable)
UNSOLVED = "*"
MISSING = "-"


class Standing(NamedTuple):
    """A plan's objective, a bound, and the gap between them. What is not known is None."""

    objective: float | None = None
    bound: float | None = None
    gap: float | None = None


@dataclass(frozen=True, eq=False)
class ShownRun:
    """One run.

    Attributes:
        family: Empty if the instance may be averaged with those that differ from it in the seed. Else its name.
        conditions: Its cell for each swept key, and for whatever else differs between the grid's problems.
        swept: The names of the conditions that are swept keys.
        problem: Equal for runs with the same optimum.
        demand: Equal for runs that were fitted to the same demand, at the same point of the sweep.
        method: Its name, or one of `BASELINES`.
        own: What the method can claim.
        head_start: What the run had before the method began.
    """

    instance: str
    family: str
    stations: int
    customers: int
    vehicles: int
    currency: str
    zones: int | None
    conditions: dict[str, str]
    swept: tuple[str, ...]
    problem: str
    demand: str
    label: str
    method: str
    status: str
    seconds: float | None
    solution: Solution | None
    statistics: Statistics
    own: Standing
    head_start: Standing

    @property
    def solved(self) -> bool:
        """Whether it reached the target gap, or proved that there is no plan."""
        return self.status in SOLVED

    @property
    def plan(self) -> Solution:
        """The solution of a run that is known to have one."""
        assert self.solution is not None
        return self.solution

    @property
    def cuts(self) -> int | None:
        """See `total_cuts`."""
        return total_cuts(self.statistics)

    @property
    def setting(self) -> tuple[str, ...]:
        """Its conditions. Nothing is ever averaged over runs that differ here."""
        return tuple(self.conditions.values())

    @property
    def case(self) -> Hashable:
        """Equal for the runs whose methods are compared with each other."""
        return self.instance, self.problem, self.setting

    @property
    def size(self) -> tuple[int, int, int]:
        """Its stations, customers and vehicles."""
        return self.stations, self.customers, self.vehicles

    @property
    def replicate(self) -> Hashable:
        """Equal for runs whose instances differ in the seed at most."""
        return self.setting, self.family, self.size

    def conditions_besides(self, shown: Sequence[str]) -> dict[str, str]:
        """Its conditions, without those that a table or title has anyway."""
        return {name: cell for name, cell in self.conditions.items() if name not in shown}


def total_cuts(statistics: Statistics) -> int | None:
    """The cuts of all kinds, without the paper's valid inequalities. None for a method with no rounds and no cuts."""
    if not statistics.cuts and not statistics.rounds:
        return None
    return sum(count for kind, count in statistics.cuts.items() if kind not in VALID_INEQUALITIES)


def grouped(items: Iterable[Item], key: Callable[[Item], Key]) -> dict[Key, list[Item]]:
    """The items by key, in order of first appearance."""
    groups: dict[Key, list[Item]] = {}
    for item in items:
        groups.setdefault(key(item), []).append(item)
    return groups


def groups_of(items: Iterable[Item], key: Callable[[Item], Hashable]) -> list[list[Item]]:
    """The same, without the keys."""
    return list(grouped(items, key).values())


def mean(values: Iterable[float | None]) -> float | None:
    """Of the values that are known. None if none is."""
    known = [value for value in values if value is not None]
    return fmean(known) if known else None


def contestants(runs: Iterable[ShownRun]) -> list[ShownRun]:
    """The runs that chose their own zones and were not skipped."""
    return [run for run in runs if run.method not in BASELINES and run.status != "skipped"]


def by_size(runs: Iterable[ShownRun]) -> list[ShownRun]:
    """In the grid's order of conditions, and then from small to large."""
    return [
        run
        for same_setting in groups_of(runs, lambda run: run.setting)
        for run in sorted(same_setting, key=lambda run: run.size)
    ]


def labels(runs: Iterable[ShownRun]) -> list[str]:
    """In the grid's order."""
    return list(dict.fromkeys(run.label for run in runs))


def best_plans(runs: Iterable[ShownRun]) -> list[ShownRun]:
    """For each case, the run with the best plan; among equals, one that is solved."""
    cases = groups_of((run for run in contestants(runs) if run.solution), lambda run: run.case)
    return [
        max(case, key=lambda run: (round(run.plan.objective, SAME_OBJECTIVE_DECIMALS), run.solved)) for case in cases
    ]


def plans_with_baselines(runs: Sequence[ShownRun]) -> list[tuple[ShownRun, list[ShownRun]]]:
    """Each best plan, with the baselines that were fitted to the same demand."""
    baselines = grouped((run for run in runs if run.method in BASELINES and run.solution), lambda run: run.demand)
    return [(best, baselines.get(best.demand, [])) for best in best_plans(runs)]


def plan_name(run: ShownRun) -> str:
    """A baseline's label, or "3 zones" for a best plan."""
    return run.label if run.method in BASELINES else counted(run.zones or 0, "zone")


class MeanProfit(NamedTuple):
    """Of the best plans of instances that differ only in the seed. `run` is the first, and speaks for all."""

    run: ShownRun
    profit: float
    instances: int
    solved: bool


def mean_profits(runs: Sequence[ShownRun]) -> list[MeanProfit]:
    """One for each size, setting and number of zones."""
    return [
        MeanProfit(seeds[0], fmean(run.plan.profit or 0 for run in seeds), len(seeds), all(run.solved for run in seeds))
        for seeds in groups_of(by_size(best_plans(runs)), lambda run: (run.replicate, run.zones))
    ]


class FeeShares(NamedTuple):
    """By plan, the share of the served rides at each fee, over instances that differ only in the seed."""

    run: ShownRun
    plans: dict[str, dict[float, float]]


def shares_by_fee(runs: Sequence[ShownRun]) -> list[FeeShares]:
    """One for each size and setting: the best plans, and then the baselines."""
    baselines_of = dict(plans_with_baselines(runs))
    shares = []
    for best in groups_of(by_size(baselines_of), lambda run: run.replicate):
        baselines = dict.fromkeys(baseline for run in best for baseline in baselines_of[run])
        plans = grouped([*best, *baselines], plan_name)
        shares.append(FeeShares(best[0], {name: _shares(seeds) for name, seeds in plans.items()}))
    return shares


def _shares(runs: list[ShownRun]) -> dict[float, float]:
    rides: Counter[float] = Counter()
    for run in runs:
        rides.update({entry.fee: entry.served for entry in run.plan.served_by_fee})
    return {fee: served / max(1, rides.total()) for fee, served in rides.items()}


class Conditions:
    """The columns that say under what conditions a row holds. `besides` names those that the table has anyway.

    With `families`, a first column names the instances that are not averaged with others, if there are any.
    """

    def __init__(self, runs: Sequence[ShownRun], besides: Sequence[str] = (), families: bool = False) -> None:
        self.names = list(runs[0].conditions_besides(besides)) if runs else []
        self.has_families = families and any(run.family for run in runs)

    @property
    def headers(self) -> list[str]:
        """A condition goes by its name in the config."""
        return ["Instance", *self.names] if self.has_families else self.names

    def cells(self, run: ShownRun) -> list[str]:
        """The run's value in each column."""
        cells = [run.conditions[name] for name in self.names]
        return [run.family or MISSING, *cells] if self.has_families else cells


def starred(text: str, solved: bool) -> str:
    """A figure, marked if it comes from a run that was not solved."""
    return text if solved else text + UNSOLVED


def count_text(count: float | None) -> str:
    """A count, or a mean of counts, as a whole number."""
    return MISSING if count is None else f"{count:.0f}"


def in_currency(text: str, runs: Sequence[ShownRun]) -> str:
    """The text and then "(EUR)". Where the runs have several currencies, a column names each row's."""
    currencies = {run.currency for run in runs}
    return f"{text} ({currencies.pop()})" if len(currencies) == 1 else text
