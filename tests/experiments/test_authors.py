"""Our runs beside the authors' published results."""

from pathlib import Path

import polars as pl
import pytest

from tests.support import write

COLUMNS = "instance,stations,zones,source,problem_settings,method,label,status,profit,seconds,own_gap"


def table(name):
    return Path("ours/tables", name + ".csv").read_text().splitlines()[1:]


@pytest.fixture
def folders():
    """Invented figures in the layout of their files."""
    for folder in ("theirs/Results", "ours"):
        Path(folder).mkdir(parents=True)
    gaps = ["K4V1S3seed3,20.00%,0.00%,-,100", "K4V1S3seed9,0.00%,0.00%,900,300", "K4V1S4seed3,40.00%,6.00%,-,-"]
    gaps += ["K4V1S4seed9,1.00%,1.00%,-,-", "Avg.,1%,1%,1,1"]
    write(
        "theirs/Results/optgap_time_3zones.csv", "\n".join(["\ufeffInstance,Gap,,Time,", ",Solver,BD,Solver,BD", *gaps])
    )
    write("theirs/Results/Net_profits_3zones.csv", "K,V,S,seed,profit\n4,1,3,3,10.5\n4,1,4,3,12\nAvg.,,,,11\n")
    runs = [
        "K4V1seed3,20,3,study,,bd,bd,gap_limit,11,2,0.004",
        "K4V1seed9,20,3,study,,bd,bd,optimal,21,4,0",
        "K4V1seed3,20,4,study,,bd,bd,time_limit,13,60,0.03",
        "K4V1seed3,20,3,study,,flat-fee,flat,optimal,99,1,0",
        "K4V1seed9,20,4,study,ride_bonus=1,bd,bd,optimal,99,1,0",
        "K4V1seed9,10,4,study,,bd,bd,optimal,99,1,0",
    ]
    write("ours/runs.csv", "\n".join([COLUMNS, *runs]))


def test_only_the_cases_that_both_ran_are_compared(cli, folders):
    assert cli("tables", "ours", "--authors", "theirs").code == 0
    assert table("authors-each-case") == [
        "K4V1seed3,3,10.50,11.00,20.00%*,100.0,2.0,no",
        "K4V1seed9,3,-,21.00,900.0,300.0,4.0,no",
        "K4V1seed3,4,12.00,13.00,40.00%*,6.00%*,3.00%*,no",
    ]
    assert table("authors")[6:] == [
        "all,their extensive form,1/3,20.00%,900.0,900.0",
        "all,their Benders,2/3,2.00%,200.0,300.0",
        "all,bd,2/3,1.00%,3.0,4.0",
        "seed 3,their extensive form,0/2,30.00%,-,-",
        "seed 3,their Benders,1/2,3.00%,100.0,100.0",
        "seed 3,bd,1/2,1.50%,2.0,2.0",
    ]


@pytest.mark.parametrize(
    ("file", "old", "new", "words"),
    [
        ("ours/runs.csv", "study", "file", "none of its runs is one of the authors' large cases"),
        ("ours/runs.csv", "own_gap", "gap", 'no column "own_gap"'),
        ("ours/runs.csv", "seed9,20,3", "seed3,20,3", "line 3: a second run"),
        ("theirs/Results/optgap_time_3zones.csv", "900", "soon", "line 4: expected two gaps and two times"),
    ],
)
def test_what_cannot_be_joined(cli, folders, file, old, new, words):
    write(file, Path(file).read_text("utf-8").replace(old, new))
    ran = cli("tables", "ours", "--authors", "theirs")
    assert (ran.code, words in ran.err) == (2, True), ran.err


def test_their_real_results_have_the_known_totals(cli, reference):
    sizes = [(400, 100), (400, 150), (400, 200), (600, 150), (600, 200), (600, 300), (800, 200), (800, 300), (800, 400)]
    names = [f"K{customers}V{cars}seed{seed}" for customers, cars in sizes for seed in (0, 1, 2, 3, 9)]
    runs = [f"{name},20,{zones},study,,bd,bd,optimal,1,1,0" for name in names for zones in (3, 4, 5)]
    Path("ours").mkdir()
    write("ours/runs.csv", "\n".join([COLUMNS, *runs]))
    assert cli("tables", "ours", "--authors", reference / "data/copenhagen-20").code == 0
    rows = {(cases, method): rest for cases, method, *rest in pl.read_csv("ours/tables/authors.csv").rows()}
    assert (rows["all", "their extensive form"][0], rows["all", "their Benders"][0]) == ("25/135", "95/135")
    assert rows["seed 3", "their Benders"][:2] == ["18/27", "2.64%"]


def test_a_case_that_one_of_our_methods_lacks_counts_for_none(cli, folders):
    write("ours/runs.csv", Path("ours/runs.csv").read_text() + "\nK4V1seed3,20,3,study,,exact,exact,optimal,11.2,1,0")
    assert cli("tables", "ours", "--authors", "theirs").code == 0
    assert table("authors-each-case") == ["K4V1seed3,3,10.50,11.20,20.00%*,100.0,2.0,1.0,no"]


def test_variants_are_not_pooled_and_equal_profits_stand_apart(cli, folders):
    runs = [
        "K4V1seed3-recorded,20,3,study,,bd,bd,optimal,10.50004,2,0",
        "K4V1seed3-recorded,20,4,study,,bd,bd,optimal,12.0002,4,0",
        "K4V1seed3-recorded-uniform,20,3,study,,bd,bd,time_limit,9,60,0.1",
    ]
    write("ours/runs.csv", "\n".join([COLUMNS, *runs]))
    assert cli("tables", "ours", "--authors", "theirs").code == 0
    assert [row.rpartition(",")[2] for row in table("authors-each-case")] == ["yes", "no", "no"]
    assert [row for row in table("authors") if "all," in row or "same" in row if "extensive" not in row] == [
        "recorded: all,their Benders,1/2,3.00%,100.0,100.0",
        "recorded: all,bd,2/2,0.00%,3.0,4.0",
        "recorded: same profit,their Benders,1/1,0.00%,100.0,100.0",
        "recorded: same profit,bd,1/1,0.00%,2.0,2.0",
        "recorded-uniform: all,their Benders,1/1,0.00%,100.0,100.0",
        "recorded-uniform: all,bd,0/1,10.00%,-,-",
    ]
