"""The tables of a comparison, and among them those that compare the methods.

A method is credited only with what it found itself. A run that was not solved is marked, and never averaged in as if
it were. A table that averages over more than seeds says so.
"""

from collections.abc import Iterator, Sequence

from zonecli.experiments.results import plan_tables, views
from zonecli.experiments.results.views import (
    MISSING,
    UNSOLVED,
    Conditions,
    ShownRun,
    count_text,
    grouped,
    groups_of,
    mean,
    starred,
)
from zonecli.reports.text_table import TextTable
from zonecli.wording import money, percent, seconds_text

METHODS_A_TABLE = 6
ALL = "all"
OWN_NOTE = 'Plans, bounds and gaps are the method\'s own, and "-" where it has none.'


def all_tables(runs: Sequence[ShownRun]) -> list[TextTable]:
    """Every table that has something to show."""
    of_methods = [each_run(runs), seeded(runs), summary(runs), *times(runs), gaps(runs)]
    return [table for table in of_methods + plan_tables.all_tables(runs) if table.rows]


def each_run(runs: Sequence[ShownRun]) -> TextTable:
    """A row for each run. Rounds, cuts and the form are there if a Benders method ran."""
    conditions = Conditions(runs, besides=["source"])
    keys = ["Instance", *conditions.headers, "Method"]
    headers = [*keys, "Status", "Zones", "Objective", "Bound", "Gap", "Seconds"]
    has_benders = any(run.cuts is not None or run.statistics.form for run in runs)
    rows = []
    for run in runs:
        row = [run.instance, *conditions.cells(run), run.label, run.status, count_text(run.zones)]
        row += [money(run.own.objective), money(run.own.bound), percent(run.own.gap, 2), seconds_text(run.seconds)]
        if has_benders:
            row += [count_text(run.statistics.rounds), count_text(run.cuts), run.statistics.form or MISSING]
        rows.append(row)
    if has_benders:
        headers += ["Rounds", "Cuts", "Form"]
    note = OWN_NOTE if any(run.own.gap is None for run in runs) else ""
    return TextTable("each-run", "Gap and time of each run", headers, rows, len(keys) + 1, note, len(keys) + 2)


def seeded(runs: Sequence[ShownRun]) -> TextTable:
    """The runs whose result is better than their method's own, beside what they were seeded with."""
    helped = [
        run
        for run in runs
        if run.solution
        and [money(run.own.objective), money(run.own.bound)] != [money(run.plan.objective), money(run.plan.bound)]
    ]
    conditions = Conditions(runs, besides=["source"])
    keys = ["Instance", *conditions.headers, "Method"]
    rows = [
        [
            *(run.instance, *conditions.cells(run), run.label, count_text(run.zones)),
            *(
                money(run.own.objective),
                money(run.head_start.objective),
                money(run.own.bound),
                money(run.head_start.bound),
            ),
            percent(run.plan.gap, 2),
        ]
        for run in helped
    ]
    headers = [*keys, "Zones", "Own plan", "Seed plan", "Own bound", "Seed bound", "Gap with seed"]
    note = "A run starts with a simple bound, and some methods with a flat fee. Its result is the better of each pair."
    title = "Runs that did not beat the plan or the bound that they were seeded with"
    return TextTable("seeded", title, headers, rows, len(keys), note, len(keys) + 1)


def summary(runs: Sequence[ShownRun]) -> TextTable:
    """A row for each method on each number of stations: how far it got, how fast, and with how much work."""
    runs = views.contestants(runs)
    conditions, labels = Conditions(runs, besides=["stations"]), views.labels(runs)
    keys = [*conditions.headers, "Stations", "Method"]
    headers = [*keys, "Solved", "Mean gap", "Mean seconds", "Slowest"]
    has_benders = any(run.cuts is not None for run in runs)
    rows = []
    for group in groups_of(views.by_size(runs), lambda run: (run.setting, run.stations)):
        for label, own in _by_label(group, labels):
            seconds, solved = [run.seconds for run in own if run.seconds is not None], all(run.solved for run in own)
            row = [*conditions.cells(own[0]), str(own[0].stations), label, _solved_of(own), _mean_gap(own)]
            row += [starred(seconds_text(figure), solved) for figure in (mean(seconds), max(seconds, default=None))]
            if has_benders:
                row += [count_text(mean(run.statistics.rounds for run in own)), count_text(mean(r.cuts for r in own))]
            rows.append(row)
    if has_benders:
        headers += ["Mean rounds", "Mean cuts"]
    note = "Means are over all of a method's runs with that many stations: every size, seed and number of zones."
    if not all(run.solved for run in runs):
        note += f" {UNSOLVED} It counts runs that were stopped unsolved, so solving takes longer."
    if any(run.own.gap is None for run in runs):
        note += " A gap needs a plan and a bound of the method's own; (2/3) says that two runs of three had both."
    return TextTable("summary", "The methods at a glance", headers, rows, len(keys), note)


def times(runs: Sequence[ShownRun]) -> Iterator[TextTable]:
    """The paper's table 2: a row for each problem, and a column for each method."""
    runs = views.contestants(runs)
    conditions, every_label = Conditions(runs, besides=["source"]), views.labels(runs)
    keys = ["Instance", *conditions.headers]
    note = (
        f"{UNSOLVED} Not solved to the target gap. An average is over the rows that it follows, whatever their size "
        "or seed, and over the solved runs only; (2/3) says that those were two of three."
    )
    for number, first in enumerate(range(0, len(every_label), METHODS_A_TABLE), start=1):
        labels, rows = every_label[first : first + METHODS_A_TABLE], []
        for same_zones in _by_stations_and_zones(runs):
            cells = [*conditions.cells(same_zones[0]), count_text(same_zones[0].zones)]
            by_customers = grouped(same_zones, lambda run: run.customers)
            for customers, group in by_customers.items():
                cases = groups_of(group, lambda run: run.case)
                rows += [[case[0].instance, *cells, *_objective_and_times(case, labels)] for case in cases]
                if len(cases) > 1:
                    rows.append([f"average, {customers} customers", *cells, "", *_mean_times(group, labels)])
            if len(by_customers) > 1:
                name = f"average, {same_zones[0].stations} stations"
                rows.append([name, *cells, "", *_mean_times(same_zones, labels)])
        name, headers = "times" if number == 1 else f"times-{number}", [*keys, "Zones", "Objective", *labels]
        yield TextTable(name, "Objective, and seconds by method", headers, rows, len(keys), note, len(keys) + 1)


def gaps(runs: Sequence[ShownRun]) -> TextTable:
    """The paper's table 3: mean gaps and instances solved, by stations, zones and customers."""
    runs = views.contestants(runs)
    conditions, labels = Conditions(runs, besides=["stations", "customers"]), views.labels(runs)
    rows: list[list[str]] = []

    def add(sizes: list[object], group: list[ShownRun]) -> None:
        keys = [*conditions.cells(group[0]), *map(str, sizes)]
        rows.extend([*keys, *cells] for cells in _gap_cells(group, labels))

    for same_setting in groups_of(runs, lambda run: run.setting):
        blocks = _by_stations_and_zones(same_setting)
        for block in blocks:
            stations, zones = block[0].stations, block[0].zones
            by_customers = grouped(block, lambda run: run.customers)
            for customers, group in by_customers.items():
                add([stations, zones, customers], group)
            if len(by_customers) > 1:
                add([stations, zones, ALL], block)
        if len(blocks) > 1:
            columns = zip(*((run.stations, run.zones, run.customers) for run in same_setting), strict=True)
            add([column[0] if len(set(column)) == 1 else ALL for column in columns], same_setting)
    keys = [*conditions.headers, "Stations", "Zones", "Customers", "Method"]
    note = (
        f'A mean is over the fleets, seeds or files of its row, and over any column that says "{ALL}". A gap is '
        "between a method's own plan and its own bound; (2/3) says that two runs of three had both. The "
        f"reduction is against {labels[0] if labels else ''}, on the problems where both have a gap."
    )
    headers = [*keys, "Mean gap", "Reduction", "Solved", "No plan"]
    return TextTable("gaps", "Gaps and instances solved", headers, rows, len(keys), note)


def _by_stations_and_zones(runs: Sequence[ShownRun]) -> list[list[ShownRun]]:
    blocks = []
    for same_setting in groups_of(runs, lambda run: run.setting):
        ordered = sorted(same_setting, key=lambda run: (run.stations, run.zones or 0, run.size))
        blocks += groups_of(ordered, lambda run: (run.stations, run.zones))
    return blocks


def _by_label(runs: Sequence[ShownRun], labels: list[str]) -> list[tuple[str, list[ShownRun]]]:
    groups = grouped(runs, lambda run: run.label)
    return [(label, groups[label]) for label in labels if label in groups]


def _objective_and_times(case: list[ShownRun], labels: list[str]) -> list[str]:
    best = max((run.plan.objective for run in case if run.solution), default=None)
    seconds = {run.label: starred(seconds_text(run.seconds), run.solved) for run in case}
    return [starred(money(best), any(run.solved for run in case)), *(seconds.get(label, MISSING) for label in labels)]


def _mean_times(group: list[ShownRun], labels: list[str]) -> list[str]:
    cells = []
    for label in labels:
        own = [run for run in group if run.label == label]
        solved = [run for run in own if run.solved]
        cells.append(seconds_text(mean(run.seconds for run in solved)) + _out_of(len(solved), len(own)))
    return cells


def _gap_cells(group: list[ShownRun], labels: list[str]) -> Iterator[list[str]]:
    reference = {run.case: run.own.gap for run in group if run.label == labels[0] and run.own.gap is not None}
    for label, own in _by_label(group, labels):
        paired = [run for run in own if run.own.gap is not None and run.case in reference]
        ours, theirs = mean(run.own.gap for run in paired), mean(reference[run.case] for run in paired)
        reduction = percent(1 - ours / theirs) if ours is not None and theirs and label != labels[0] else MISSING
        no_plan = sum(run.own.objective is None and not run.solved for run in own)
        yield [label, _mean_gap(own), reduction, _solved_of(own), str(no_plan)]


def _mean_gap(runs: list[ShownRun]) -> str:
    known = [run.own.gap for run in runs if run.own.gap is not None]
    return percent(mean(known), 2) + _out_of(len(known), len(runs)) if known else MISSING


def _solved_of(runs: list[ShownRun]) -> str:
    return f"{sum(run.solved for run in runs)}/{len(runs)}"


def _out_of(counted: int, total: int) -> str:
    return f" ({counted}/{total})" if counted < total else ""
