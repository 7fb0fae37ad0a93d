"""Each benchmark runs at a tiny size, so that none rots. No time is asserted."""

import shutil
from pathlib import Path

import pytest

from benchmarks import measuring
from benchmarks.__main__ import every_benchmark, main
from tests.support import missing

NEED_REFERENCE_DATA = ("reference.", "benders.study", ".real")
NEED_A_C_COMPILER = ("reference.baseline", "whole_day.replay")


@pytest.mark.parametrize("name", every_benchmark())
def test_it_runs_and_writes_a_table(name, request, monkeypatch):
    if any(part in name for part in NEED_REFERENCE_DATA):
        monkeypatch.setenv("ZONECLI_REFERENCE_DATA", str(request.getfixturevalue("reference")))
    if name in NEED_A_C_COMPILER and not shutil.which("cc"):
        missing("cc")
    monkeypatch.setattr(measuring.RUN, "tiny", False)  # so that it is put back
    main(["--tiny", name])
    [table] = Path("results/bench").glob("*.csv")
    assert len(table.read_text().splitlines()) > 1 or "avx2" in name


def test_they_are_listed_and_a_wrong_name_is_refused(capsys):
    main([])
    assert "generated.growth: How the time" in capsys.readouterr().out
    with pytest.raises(SystemExit):
        main(["nothing"])
