"""`zonecli advise`."""

from pathlib import Path
from typing import Annotated, Any, Literal

from typer.core import TyperCommand

from zonecli.cli.options import AsJson, InstanceFile, RulesFile, Threads, given, listed, option

EXAMPLE = "zonecli advise city.json --current-fee 1 -o advice"
TABLE_SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx", ".xls", ".parquet")


class TakesLists(TyperCommand):
    """Reads `--today stations.csv fees.csv` and `--today stations.csv,fees.csv` as the flag given twice."""

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        """Spread the tables, and parse as usual."""
        words = [piece for word in args for piece in (word.split("=", 1) if word.startswith("--today=") else [word])]
        spread: list[str] = []
        for word in words:
            is_table = word.lower().endswith(TABLE_SUFFIXES) and not word.startswith("-")
            if is_table and spread[-1:] == ["--today"] and "," in word and not Path(word).exists():
                first, second = word.split(",", 1)
                spread += [first, "--today", second]
            elif is_table and spread[-2:-1] == ["--today"]:
                spread += ["--today", word]
            else:
                spread.append(word)
        return super().parse_args(ctx, spread)


def command(
    instance_file: InstanceFile,
    output: Annotated[Path, option("The folder for the report, plan and tables.", "--output", "-o", metavar="DIR")],
    today: Annotated[
        list[Path] | None,
        option("Today's prices: a plan, the two tables that `export` writes, or their folder.", metavar="PLAN|TABLES"),
    ] = None,
    current_fee: Annotated[
        float | None, option("Today's prices, if one flat fee. Default: the import's.", metavar="FEE")
    ] = None,
    fee_sensitivity: Annotated[
        float | None, option("The share of riders lost for each unit of fee. Default: the import's.", metavar="SHARE")
    ] = None,
    max_zones: Annotated[int | None, option("The most zones to try. Default: 6.", metavar="S")] = None,
    rules: RulesFile = None,
    tariff: Annotated[
        Literal["pair", "destination", "origin"] | None, option("Try this tariff alone. Default: all three.")
    ] = None,
    periods: Annotated[
        str | None,
        option("For whole days: when fees may change. Default: 06:00,10:00,15:00,19:00.", metavar="HH:MM,..."),
    ] = None,
    time_limit: Annotated[
        float | None, option("For all the searches, which usually end far sooner. Default: 600.", metavar="SECONDS")
    ] = None,
    threads: Threads = None,
    as_json: AsJson = False,
) -> None:
    """Keep today's prices, change the fee, or bring in zones?"""
    from zonecli.advice.advise import advise
    from zonecli.cli.advice_view import advice_progress, print_advice
    from zonecli.cli.console import notify, print_json
    from zonecli.evaluation.given_plans import files_of
    from zonecli.formats.instance_reader import load_instance
    from zonecli.reports.advice_folder import check_advice_folder, save_advice
    from zonecli.wording import listing

    check_advice_folder(output, [instance_file, rules, *files_of(today or None)])
    instance = load_instance(instance_file)
    flags = given(
        today=today, current_fee=current_fee, fee_sensitivity=fee_sensitivity, max_zones=max_zones, rules=rules,
        tariff=tariff, periods=listed(periods), time_limit=time_limit, threads=threads,
    )  # fmt: skip
    with advice_progress() as on_progress:
        advice = advise(instance, on_progress=on_progress, **flags)
    try:
        written = save_advice(advice, instance, output)
    finally:  # a full disk must not cost the result
        if as_json:
            print_json(advice.to_dict())
        else:
            print_advice(advice)
    notify(f"Wrote {listing([path.name for path in written])} in {output}.")
