"""python -m tests.benchmarks.benders: Benders on the study's 27 large cases, beside the first release."""

import json
import statistics

import zonecli
from tests.benchmarks.measuring import ZONECLI, process
from tests.benchmarks.reference import cases
from tests.release import released_python


def solve(program, file, zones, *flags):
    run = process(*program, "solve", file, "--zones", zones, "--threads", 1, "--time-limit", 120, "--json", *flags)
    return json.loads(run.output) | {"megabytes": run.megabytes}


def main():
    large = [case for case in cases("study/") if case[1] > 1 and len(zonecli.load_instance(case[0]).stations) == 20]
    contenders = {
        "bd, first release": ([*released_python(), "-m", "zonecli"], "--method", "bd"),
        "bd": (ZONECLI, "--method", "bd"),
        "bd-paper, to 0.5%": (ZONECLI, "--method", "bd-paper", "--gap", 0.005),
    }
    for program, *flags in contenders.values():  # so that compiling counts against nobody's memory
        solve(program, large[0][0], 1, *flags)
    runs = {name: [] for name in contenders}
    for file, zones, optimum, _ in large:
        for name, (program, *flags) in contenders.items():
            runs[name].append(solution := solve(program, file, zones, *flags))
            assert solution["objective"] - 1e-4 <= optimum <= solution["bound"] + 1e-4
    assert all(solution["statistics"]["priced"] == 0 for solution in runs["bd"])
    print("| Method | Closed | Mean (s) | Slowest (s) | Peak MB |\n|---|--:|--:|--:|--:|")
    for name, solutions in runs.items():
        closed = sum(solution["status"] in ("optimal", "gap_limit") for solution in solutions)
        seconds, megabytes = ([solution[key] for solution in solutions] for key in ("seconds", "megabytes"))
        print(
            f"| {name} | {closed}/{len(large)} | {statistics.mean(seconds):.2f} | {max(seconds):.2f} "
            f"| {max(megabytes):.0f} |"
        )
    ratios = [old["seconds"] / new["seconds"] for old, new in zip(runs["bd, first release"], runs["bd"], strict=True)]
    print(f"bd is {statistics.geometric_mean(ratios):.0f} times as fast (geometric mean), at least {min(ratios):.0f}.")


if __name__ == "__main__":
    main()
