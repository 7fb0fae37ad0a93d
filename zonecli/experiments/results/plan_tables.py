"""The tables of a comparison that are about the plans, whichever method found them. Each averages over seeds only."""

from collections.abc import Sequence

from zonecli.experiments.results import views
from zonecli.experiments.results.views import (
    MISSING,
    SIZE_NAMES,
    UNSOLVED,
    Conditions,
    ShownRun,
    count_text,
    groups_of,
    in_currency,
    mean,
    starred,
)
from zonecli.problem.evaluator import relative_uplift
from zonecli.reports.text_table import TextTable
from zonecli.solving.registry import FLAT_FEE
from zonecli.wording import counted, fee_text, money, percent

SIZE_HEADERS = [name.capitalize() for name in SIZE_NAMES]
UNPROVEN_NOTE = f"{UNSOLVED} The best plan found; it was not solved to the target gap."


def all_tables(runs: Sequence[ShownRun]) -> list[TextTable]:
    """Some may have no rows."""
    return [baselines(runs), fee_shares(runs), profits(runs), holdout(runs)]


def baselines(runs: Sequence[ShownRun]) -> TextTable:
    """The paper's table 4: each best plan, and under it the baselines with its uplift over each."""
    conditions, rows, shown = Conditions(runs, besides=["source"]), [], []
    keys = ["Instance", *conditions.headers]
    for best, yardsticks in views.plans_with_baselines(runs):
        if yardsticks:
            shown += [best, *yardsticks]
            rows.append([best.instance, *conditions.cells(best), *_plan_cells(best), ""])
        for run in yardsticks:
            uplift = relative_uplift(best.plan.profit or 0, run.plan.profit or 0)
            rows.append([*[""] * len(keys), *_plan_cells(run), percent(uplift, signed=True)])
    headers = [*keys, "Plan", in_currency("Profit", runs), "Service rate", "Uplift over it"]
    note = f"Uplifts are in-sample. Rules on zones and constraints do not bind a baseline. {_unproven_note(shown)}"
    return TextTable("baselines", "Chosen zones against the baselines", headers, rows, len(keys) + 1, note.strip())


def fee_shares(runs: Sequence[ShownRun]) -> TextTable:
    """The share of each plan's rides at each fee."""
    conditions, shares = Conditions(runs, besides=SIZE_NAMES, families=True), views.shares_by_fee(runs)
    fees = sorted({fee for _, plans in shares for at_fee in plans.values() for fee in at_fee})
    rows = [
        [*conditions.cells(run), *map(str, run.size), plan, *(percent(at_fee.get(fee, 0)) for fee in fees)]
        for run, plans in shares
        for plan, at_fee in plans.items()
    ]
    keys = [*conditions.headers, *SIZE_HEADERS, "Plan"]
    title = in_currency("Share of the served rides at each fee", runs)
    note = "The rides of instances that differ only in the seed are counted together."
    return TextTable("served-by-fee", title, [*keys, *map(fee_text, fees)], rows, len(keys), note)


def profits(runs: Sequence[ShownRun]) -> TextTable:
    """The best plan's profit, with a column for each number of zones."""
    conditions, means = Conditions(runs, besides=SIZE_NAMES, families=True), views.mean_profits(runs)
    zone_counts, rows = sorted({entry.run.zones or 0 for entry in means}), []
    for entries in groups_of(means, lambda entry: entry.run.replicate):
        run, seeds = entries[0].run, max(entry.instances for entry in entries)
        cells = {}
        for entry in entries:
            fewer = f" ({entry.instances}/{seeds})" if entry.instances < seeds else ""
            cells[entry.run.zones] = starred(money(entry.profit), entry.solved) + fewer
        by_zones = [cells.get(zones, MISSING) for zones in zone_counts]
        rows.append([*conditions.cells(run), *map(str, run.size), str(seeds), *by_zones])
    keys = [*conditions.headers, *SIZE_HEADERS]
    headers = [*keys, "Seeds", *(counted(zones, "zone") for zones in zone_counts)]
    title = in_currency("Profit of the best plan, as a mean over the seeds", runs)
    note = _unproven_note(views.best_plans(runs))
    return TextTable("profit", title, headers, rows, len(conditions.headers), note, len(keys))


def holdout(runs: Sequence[ShownRun]) -> TextTable:
    """What each method's plans gain over the best flat fee, on the scenarios that they saw and on the rest."""
    tested = [run for run in runs if run.solution and run.plan.holdout and run.method != FLAT_FEE]
    # The fitted scenarios say what the share held out is, so that needs a column only as a swept key.
    is_swept = any("holdout" in run.swept for run in tested)
    conditions, rows = Conditions(tested, SIZE_NAMES if is_swept else [*SIZE_NAMES, "holdout"], families=True), []
    for seeds in groups_of(views.by_size(tested), lambda run: (run.replicate, run.zones, run.label)):
        run, solved = seeds[0], all(run.solved for run in seeds)
        results = [run.plan.holdout for run in seeds if run.plan.holdout]
        in_sample = mean(run.plan.in_sample_uplift for run in seeds)
        held_out = mean(result.over_flat_fee.uplift for result in results)
        rows.append(
            [
                *(*conditions.cells(run), run.label, *map(str, run.size), count_text(run.zones)),
                *(str(results[0].fitted_scenarios), str(len(seeds))),
                *(starred(percent(uplift, signed=True), solved) for uplift in (in_sample, held_out)),
            ]
        )
    names = [*conditions.headers, "Method"]
    keys = [*names, *SIZE_HEADERS, "Zones"]
    headers = [*keys, "Fitted scenarios", "Seeds", "In-sample", "Held-out"]
    title = "Uplift over the best flat fee, as a mean over the seeds"
    return TextTable("holdout", title, headers, rows, len(names), _unproven_note(tested), len(keys))


def _plan_cells(run: ShownRun) -> list[str]:
    return [views.plan_name(run), starred(money(run.plan.profit), run.solved), percent(run.plan.service_rate)]


def _unproven_note(runs: Sequence[ShownRun]) -> str:
    return "" if all(run.solved for run in runs) else UNPROVEN_NOTE
