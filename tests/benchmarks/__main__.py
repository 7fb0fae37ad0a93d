"""python -m tests.benchmarks generated|reference [NAME ...]: prints each table and keeps it in results/bench."""

import sys
from pathlib import Path

from tests.benchmarks import generated, reference
from zonecli.experiments.record import this_machine

suite = {"generated": generated, "reference": reference}[sys.argv[1]].BENCHMARKS
print(this_machine(), flush=True)
for name in sys.argv[2:] or suite:
    table = suite[name]()
    table.save(Path("results/bench"))
    print(table.markdown(), flush=True)
