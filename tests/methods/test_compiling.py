"""The kernels' cache, and `zonecli compile`."""

import os
import runpy
from pathlib import Path

import numpy as np
import pytest

import zonecli
from tests.support import in_process, write
from zonecli.compiling import compiled_and_cached
from zonecli.methods.one_trip.kernels import screen, table, tuning, zonings
from zonecli.methods.one_trip.kernels.structs import Struct

DAMAGE = {
    "cut short": lambda content: content[: len(content) // 2],
    "emptied": lambda content: b"",
    "one byte changed": lambda content: content[:-99] + bytes([content[-99] ^ 0xFF]) + content[-98:],
}


@pytest.mark.parametrize(
    ("suffix", "damage"), [*((".nbc", name) for name in DAMAGE), (".nbi", "cut short"), (".nbi", "emptied")]
)
def test_a_damaged_cache_is_compiled_again_and_mended(suffix, damage):
    source = write(Path("doubling.py").resolve(), "def double(x):\n    return 2 * x\n")

    def run():
        kernel = compiled_and_cached(runpy.run_path(str(source), run_name="__main__")["double"])
        assert kernel(21) == 42
        return kernel

    (file,) = Path(run().stats.cache_path).glob(f"*{suffix}")
    file.write_bytes(DAMAGE[damage](file.read_bytes()))
    assert [len(run().stats.cache_hits) for _ in range(2)] == [0, 1]


def test_switching_the_compiler_off_gets_a_clear_error(city):
    ran = in_process("solve", city, env=os.environ | {"NUMBA_DISABLE_JIT": "1"})
    assert (ran.code, "NUMBA_DISABLE_JIT is set" in ran.err) == (2, True)


def test_after_compile_no_solve_compiles_anything(cli):
    ran = cli("compile")
    assert (ran.code, "ready" in ran.out, "Compiling 1 of" in ran.err) == (0, True, True)
    kernels = [screen.screen, table.bound_sets, zonings.price_sets, tuning.step_weights, tuning.set_ceilings]
    before = [len(kernel.signatures) for kernel in kernels]
    instance = zonecli.generate(stations=30, customers=3000, vehicles=900, fees=list(range(-2, 18)))
    for options in ({}, {"tariff": "origin"}, {"tariff": "destination"}, {"fix_zones": "area"}):
        zonecli.solve(instance, None if "fix_zones" in options else 2, **options)
    assert [len(kernel.signatures) for kernel in kernels] == before == [2, 1, 1, 1, 1]


def test_a_struct_refuses_an_array_that_its_kernels_would_misread():
    struct = Struct(values=np.zeros(3))
    with pytest.raises(TypeError, match="values should be"):
        struct.values = np.zeros(3, np.int32)
