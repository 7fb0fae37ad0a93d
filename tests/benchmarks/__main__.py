"""python -m tests.benchmarks generated|reference [NAME ...]: prints each table and keeps it in results/bench."""

import sys
from pathlib import Path

from tests.benchmarks import against_release, generated, reference
from zonecli.experiments.results.record import this_machine

suites = {"generated": against_release.BENCHMARKS | generated.BENCHMARKS, "reference": reference.BENCHMARKS}
suite = suites[sys.argv[1]]
print(this_machine(), flush=True)
for name in sys.argv[2:] or suite:
    table = suite[name]()
    table.save(Path("results/bench"))
    print(table.markdown(), flush=True)
