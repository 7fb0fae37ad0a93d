"""A written model gives the same answer in another program, in the instance's money."""

import re
import subprocess
from pathlib import Path

import highspy
import pytest

import zonecli
from tests import brute_force
from tests.support import line_instance, need_solver
from zonecli.methods.mip.solvers import cbc

RIDES = [("A", "B", 1, 0), ("A", "C", 4, 1), ("B", "A", 3, 1), ("C", "A", 2, 0)]


def by_highs(file):
    reader = highspy.Highs()
    reader.setOptionValue("output_flag", False)
    reader.readModel(file)
    reader.run()
    return reader.getInfo().objective_function_value


def by_cbc(file):
    need_solver("cbc")
    log = subprocess.run([cbc.executable(), file, "-solve"], capture_output=True, text=True, check=True).stdout
    assert "Optimal solution found" in log
    return float(re.search(r"Objective value:\s+(\S+)", log)[1])


@pytest.mark.parametrize("unit", [1, 20_000])
@pytest.mark.parametrize("file", ["model.lp", "model.mps"])
@pytest.mark.parametrize(
    "settings",
    [
        {"method": "milp"},
        {"method": "milp-paper"},
        {"method": "bd"},
        {"method": "bd", "bd": {"selectors": False}},
        {"method": "bd-paper"},
        {"method": "bd-paper", "paper": {"single_tree": False}},
    ],
    ids=str,
)
def test_the_written_model_has_the_optimum(settings, file, unit, caplog):
    caplog.set_level("INFO", "zonecli")
    data = line_instance([0, 1, 3], [(i, j, margin * unit, top * unit) for i, j, margin, top in RIDES], fees=[0, unit])
    zonecli.solve(zonecli.instance_from_dict(data), 2, write_model=file, **settings)
    is_mps, best = file.endswith("mps"), brute_force.optimum(data, 2)
    assert [by_highs(file), by_cbc(file)] == pytest.approx([-best if is_mps else best] * 2)
    heading = " ".join(line[2:] for line in Path(file).read_text().splitlines() if line[:2] in ("* ", "\\ "))
    for text in (heading, caplog.text):
        assert ("minimises minus the profit" in text, "times 0.0001" in text) == (is_mps, unit > 1)
