"""Sets a grid's runs.csv beside the results that the paper's authors published for their 135 large cases.

Their `Results` folder has two files for each number of zones: the gaps and times of Gurobi on the extensive form and
of their Benders, and the profits.
"""

import csv
import re
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from zonecli import limits
from zonecli.errors import Faults, InputError, quoted
from zonecli.experiments.results.views import MISSING, SOLVED, UNSOLVED, grouped, mean, starred
from zonecli.files.text import PathLike, read_text
from zonecli.reports.text_table import TextTable
from zonecli.solving.registry import BASELINES
from zonecli.wording import money, percent, seconds_text

GAP_FILES, PROFIT_FILES = "optgap_time_*.csv", "Net_profits_*.csv"
THEIR_CASE = re.compile(r"K(?P<customers>\d+)V(?P<vehicles>\d+)S(?P<zones>\d+)seed(?P<seed>\d+)")
THEIR_METHODS = ("their extensive form", "their Benders")
THEIR_STATIONS = "20"
OUR_INSTANCE = re.compile(r"K(\d+)V(\d+)seed(\d+)((?:-[a-z]+)*)")
PUBLISHED_SEED = 3  # of the instance files in their repository
THEIR_ROUNDING = 0.00005
AMPLE_CARS = 0.5  # for each customer
NEEDED_COLUMNS = (
    *("instance", "stations", "zones", "source", "problem_settings"),
    *("method", "label", "status", "profit", "seconds", "own_gap"),
)
CAVEAT = (
    "Only a case with the same profit, to four decimals, is like for like: they ran on the recorded kilometres, and "
    "where their cars started is unknown."
)
CREDIT = (
    "Their figures are by Jiali Deng and Giovanni Pantuso (github.com/AlexDeng1/Instances_PricingZonification), with "
    "Gurobi and 1,800 s a run, on another machine."
)


class Case(NamedTuple):
    """One of their cases. `variant` is what ends the name of our instance of it, such as "-recorded-uniform"."""

    customers: int
    vehicles: int
    seed: int
    zones: int
    variant: str = ""

    @property
    def theirs(self) -> "Case":
        """The case whose published figures stand beside this one."""
        return self._replace(variant="")

    @property
    def instance(self) -> str:
        """As `import study` names it."""
        return f"K{self.customers}V{self.vehicles}seed{self.seed}{self.variant}"


class CaseResult(NamedTuple):
    """How one method did on one case. What is not known is None."""

    solved: bool
    gap: float | None
    seconds: float | None
    profit: float | None = None


class Profits(NamedTuple):
    """Their published profit on a case, and the best of our runs."""

    theirs: float | None
    ours: float | None

    @property
    def are_equal(self) -> bool:
        """To their four decimals, which is the evidence that our instance is the one that they ran."""
        return self.theirs is not None and self.ours is not None and abs(self.theirs - self.ours) <= THEIR_ROUNDING


Outcomes = dict[Case, dict[str, CaseResult]]  # and then by method


def beside_the_authors(runs_csv: PathLike, results: PathLike) -> list[TextTable]:
    """A summary, and a row for each case. Only the cases that they and each of our methods ran are counted."""
    folder = _results_folder(results)
    theirs, their_profits = _their_outcomes(folder), _their_profits(folder)
    ours = _our_outcomes(runs_csv, set(theirs))
    labels = list(dict.fromkeys(label for by_label in ours.values() for label in by_label))
    place = {case: number for number, case in enumerate(theirs)}
    cases = sorted(ours, key=lambda case: (case.variant, place[case.theirs]))
    outcomes = {case: theirs[case.theirs] | ours[case] for case in cases if len(ours[case]) == len(labels)}
    if not outcomes:
        raise InputError(
            f"{runs_csv}: none of its runs is one of the authors' large cases, with no rules or other changes. "
            "configs/study.yaml runs those."
        )
    profits = {case: Profits(their_profits.get(case.theirs), _best_profit(outcomes[case])) for case in outcomes}
    return [_summary(outcomes, labels, profits), _each_case(outcomes, labels, profits)]


def _best_profit(by_method: dict[str, CaseResult]) -> float | None:
    return max((outcome.profit for outcome in by_method.values() if outcome.profit is not None), default=None)


def _subsets(cases: list[Case], profits: dict[Case, Profits]) -> dict[str, list[Case]]:
    """The rows of the summary for one variant of the instances."""
    subsets = {f"{zones} zones": some for zones, some in sorted(grouped(cases, lambda case: case.zones).items())}
    subsets["all"] = cases
    subsets[f"seed {PUBLISHED_SEED}"] = [case for case in cases if case.seed == PUBLISHED_SEED]
    by_fleet = grouped(cases, lambda case: "ample" if case.vehicles >= AMPLE_CARS * case.customers else "scarce")
    subsets |= by_fleet if len(by_fleet) > 1 else {}
    subsets["same profit"] = [case for case in cases if profits[case].are_equal]
    return {name: some for name, some in subsets.items() if some}


def _summary(outcomes: Outcomes, labels: list[str], profits: dict[Case, Profits]) -> TextTable:
    subsets = {
        f"{variant.removeprefix('-')}: {name}" if variant else name: some
        for variant, cases in grouped(outcomes, lambda case: case.variant).items()
        for name, some in _subsets(cases, profits).items()
    }
    rows = []
    for name, cases in subsets.items():
        for method in (*THEIR_METHODS, *labels):
            own = [outcomes[case][method] for case in cases]
            seconds = [outcome.seconds or 0 for outcome in own if outcome.solved]
            gaps = [0.0 if outcome.solved else outcome.gap for outcome in own]
            mean_gap = MISSING if None in gaps else percent(mean(gaps), 2)
            times = map(seconds_text, (mean(seconds), max(seconds, default=None)))
            rows.append([name, method, f"{len(seconds)}/{len(own)}", mean_gap, *times])
    headers = ["Cases", "Method", "Solved", "Mean gap", "Mean seconds", "Slowest"]
    note = (
        "Means are over every size and seed of the row. A solved run counts with a gap of zero, as in their files, "
        f"and times are of the solved runs. {CAVEAT} {CREDIT}"
    )
    return TextTable("authors", "The authors' large cases: their results and ours", headers, rows, 2, note)


def _each_case(outcomes: Outcomes, labels: list[str], profits: dict[Case, Profits]) -> TextTable:
    def cell(outcome: CaseResult) -> str:
        return seconds_text(outcome.seconds) if outcome.solved else starred(percent(outcome.gap, 2), solved=False)

    rows = []
    for case, by_method in outcomes.items():
        cells = [cell(by_method[method]) for method in (*THEIR_METHODS, *labels)]
        same = "yes" if profits[case].are_equal else "no"
        rows.append([case.instance, str(case.zones), *map(money, profits[case]), *cells, same])
    headers = ["Instance", "Zones", "Their profit", "Our best profit", *THEIR_METHODS, *labels, "Same profit"]
    note = f"{UNSOLVED} Not solved: the gap at the time limit. Profits are in euro. {CAVEAT} {CREDIT}"
    return TextTable("authors-each-case", "Profit, and seconds to solve, on each case", headers, rows, 1, note, 2)


def _results_folder(path: PathLike) -> Path:
    for folder in (Path(path), Path(path, "Results")):
        if any(folder.glob(GAP_FILES)):
            return folder
    raise InputError(f"{path}: expected a folder like the authors' Results, but it has no {GAP_FILES}.")


def _rows(file: PathLike) -> Iterator[tuple[int, list[str]]]:
    reader = csv.reader(read_text(file, limits.DATA_FILE_BYTES).splitlines())
    try:
        for row in reader:
            if row:
                yield reader.line_num, [cell.strip() for cell in row]
    except csv.Error as error:
        raise InputError(f"{file}, line {reader.line_num}: this is not CSV ({error}).") from error


def _their_outcomes(folder: Path) -> Outcomes:
    """A case's row has its name, two gaps and two times. A run that was not solved has "-" for its time."""
    outcomes = {}
    for file in sorted(folder.glob(GAP_FILES)):
        faults = Faults(file)
        for line, (name, *cells) in _rows(file):
            if named := THEIR_CASE.fullmatch(name):  # the other rows are headers and averages
                case = Case(int(named["customers"]), int(named["vehicles"]), int(named["seed"]), int(named["zones"]))
                try:
                    solver_gap, benders_gap, solver_time, benders_time = cells[:4]
                    both = _their_outcome(solver_gap, solver_time), _their_outcome(benders_gap, benders_time)
                    outcomes[case] = dict(zip(THEIR_METHODS, both, strict=True))
                except ValueError:
                    faults.add(f"line {line}", f"expected two gaps and two times, but found {quoted(','.join(cells))}.")
        faults.raise_any()
    return outcomes


def _their_outcome(gap: str, time: str) -> CaseResult:
    seconds = None if time == "-" else float(time)
    return CaseResult(seconds is not None, float(gap.removesuffix("%")) / 100, seconds)


def _their_profits(folder: Path) -> dict[Case, float]:
    profits = {}
    for file in sorted(folder.glob(PROFIT_FILES)):
        faults = Faults(file)
        for line, (customers, *cells) in _rows(file):
            if customers.isdecimal():
                try:
                    vehicles, zones, seed, profit = cells[:4]
                    profits[Case(int(customers), int(vehicles), int(seed), int(zones))] = float(profit)
                except ValueError:
                    faults.add(f"line {line}", "expected customers, vehicles, zones, seed and profit.")
        faults.raise_any()
    return profits


def _our_outcomes(runs_csv: PathLike, cases: set[Case]) -> Outcomes:
    (_, header), *rows = list(_rows(runs_csv)) or [(0, [])]
    if lacking := [name for name in NEEDED_COLUMNS if name not in header]:
        raise InputError(f'{runs_csv}: it has no column "{lacking[0]}". The same `zonecli compare` again adds it.')
    outcomes: Outcomes = {}
    for line, cells in rows:
        run = dict.fromkeys(header, "") | dict(zip(header, cells, strict=False))
        is_their_problem = (run["source"], run["stations"], run["problem_settings"]) == ("study", THEIR_STATIONS, "")
        named = OUR_INSTANCE.fullmatch(run["instance"])
        if not is_their_problem or not named or run["method"] in BASELINES or run["status"] == "skipped":
            continue
        try:
            case = Case(int(named[1]), int(named[2]), int(named[3]), int(run["zones"]), named[4])
            gap, seconds, profit = (
                float(run[name]) if run[name] else None for name in ("own_gap", "seconds", "profit")
            )
        except ValueError as error:
            raise InputError(f"{runs_csv}, line {line}: a number cannot be read ({error}).") from error
        if case.theirs not in cases:
            continue
        if run["label"] in outcomes.setdefault(case, {}):
            raise InputError(
                f"{runs_csv}, line {line}: a second run of one method on one case. Use a grid with no sweep."
            )
        outcomes[case][run["label"]] = CaseResult(run["status"] in SOLVED, gap, seconds, profit)
    return outcomes
