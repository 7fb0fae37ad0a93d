"""A user's own method in an experiment."""

from pathlib import Path

import polars as pl
import pytest

import zonecli
from tests.support import line_instance, write
from zonecli.experiments.grid.own_code import find_own_code

METHODS = """
from lab.fees import FEE

def flat(job):
    print("what it prints goes nowhere near the results")
    return job.problem.plan([0, 2], FEE)

def off_the_menu(job):
    return job.problem.plan([0, 2], 0.5)

def crashes(job):
    return 1 / 0

def gives_up(job):
    pass

def denies(job):
    job.tighten(float("-inf"))
"""


@pytest.fixture
def config():
    """A to B earns 1 and pays no fee. B to C earns 4, and pays a fee of up to 2."""
    Path("study/lab").mkdir(parents=True)
    write("study/mine.py", METHODS)
    write("study/lab/fees.py", "FEE = 0")
    write("study/line.json", line_instance([0, 1, 3], [("A", "B", 1, 0), ("B", "C", 4, 2)], fees=(0, 1, 2)))
    return write("study/e.yaml", "{instances: {files: line.json}, zones: 2, methods: [exact, mine:flat], figures: []}")


def test_it_joins_the_tables_and_an_edit_to_any_of_its_files_makes_a_new_run(cli, config):
    first = zonecli.compare(config, "results")
    assert first.runs["label", "status", "objective"].rows() == [("exact", "optimal", 7), ("mine:flat", "stalled", 5)]
    assert first.table("times").headers[-2:] == ["exact", "mine:flat"]
    assert "0 to do" in cli("compare", config, "-o", "results").err
    write("study/lab/fees.py", "FEE = 2")
    second = zonecli.compare(config, "results")
    assert (second.runs["objective"].to_list(), second.other_runs) == ([7, 6], 1)
    assert second.runs["finished"][0] == first.runs["finished"][0]
    assert "mine:flat #2" in cli("tables", "results", "--all").out


def test_a_faulty_one_is_a_failed_run_and_a_false_proof_is_caught(cli, config):
    names = ["off_the_menu", "crashes", "gives_up", "absent", "denies", "flat"]
    ran = cli("compare", "--method", *(f"mine:{name}" for name in names), config, "-o", "results")
    runs = pl.read_csv("results/runs.csv")
    assert runs["status"].to_list() == ["failed"] * 4 + ["infeasible", "stalled"]
    causes = ["0.5 is not on the menu", "line 12 of mine.py (ZeroDivisionError", "before it found a plan", "'absent'"]
    assert [cause in reason for cause, reason in zip(causes, runs["reason"], strict=False)] == [True] * 4
    assert (ran.code, "but mine:denies claims that no plan meets the rules" in ran.err) == (1, True)
    # Only the crashes are tried again. To find no plan, or to prove that there is none, is an answer.
    assert "3 of 6 runs to do" in cli("compare", config, "--method", *runs["label"], "-o", "results", "--dry-run").out


@pytest.mark.parametrize(
    ("file", "source", "method", "words"),
    [
        ("other.py", "", "nowhere:run", "there is no nowhere.py in"),
        ("study/mine.py", "\ndef run(:", "mine:run", "mine.py, line 2: this is not valid Python"),
        ("study/random.py", "", "random:run", 'Python has a module "random" of its own'),
        ("other.py", "", lambda job: None, "top level of a module"),
    ],
)
def test_one_that_cannot_be_found_is_refused_before_any_run(config, file, source, method, words):
    write(file, source)
    with pytest.raises(zonecli.InputError, match=words):
        zonecli.compare(config, "results", methods=[method])
    assert not Path("results").exists()


def test_its_code_is_what_it_imports_from_beside_it(config):
    write("study/lab/__init__.py", "from . import fees")
    write("study/lab/deep.py", "import json, numpy\ndef run(job):\n    from .more import thing")
    write("study/lab/more.py", "import mine")
    write("study/lab/unused.py", "")
    code = find_own_code("lab.deep:run", [Path("study")])
    assert set(code.modules) == {"lab", "lab.deep", "lab.fees", "lab.more", "mine"}
    Path("study").rename("moved")
    assert find_own_code("lab.deep:run", [Path("moved")]).digest == code.digest
