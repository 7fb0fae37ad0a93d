"""The kernels' cache, and `zonecli compile`."""

import io
import os
import runpy
import tempfile
from pathlib import Path

import numba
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


@pytest.fixture
def doubling():
    """Gives a new kernel of one source at each call, as a new process would."""
    source = write(Path("doubling.py").resolve(), "def double(x):\n    return 2 * x\n")

    def run():
        kernel = compiled_and_cached(runpy.run_path(str(source), run_name="__main__")["double"])
        assert kernel(21) == 42
        return kernel

    return run


@pytest.mark.parametrize(
    ("suffix", "damage"), [*((".nbc", name) for name in DAMAGE), (".nbi", "cut short"), (".nbi", "emptied")]
)
def test_a_damaged_cache_is_compiled_again_and_mended(doubling, suffix, damage):
    (file,) = Path(doubling().stats.cache_path).glob(f"*{suffix}")
    file.write_bytes(DAMAGE[damage](file.read_bytes()))
    assert [len(doubling().stats.cache_hits) for _ in range(2)] == [0, 1]


def test_code_that_was_made_for_another_key_is_compiled_again(doubling):
    kernel = doubling()
    assert kernel(0.25) == 0.5
    for_integers, for_floats = sorted(Path(kernel.stats.cache_path).glob("*.nbc"))
    for_integers.write_bytes(for_floats.read_bytes())
    assert [len(doubling().stats.cache_hits) for _ in range(2)] == [0, 1]


@pytest.mark.parametrize(("when_built", "when_run"), [("", ""), ("a", "a"), ("", "b")])
@pytest.mark.parametrize("others_are_writable", [False, True])
def test_a_read_only_image_loads_what_was_compiled_into_it(
    doubling, monkeypatch, when_built, when_run, others_are_writable
):
    monkeypatch.setenv("XDG_CACHE_HOME", str(Path("home").resolve()))
    monkeypatch.setattr(numba.config, "CACHE_DIR", when_built)
    image = doubling().stats.cache_path
    os.utime("doubling.py", (0, 0))

    # Permissions do not bind root, so the system's answers are stood in for.
    def can_write(folder, mode=None):
        return folder != image and others_are_writable

    def probe(dir):
        if not can_write(dir):
            raise PermissionError
        return io.BytesIO()

    monkeypatch.setattr(numba.config, "CACHE_DIR", when_run)
    monkeypatch.setattr(os, "access", can_write)
    monkeypatch.setattr(tempfile, "TemporaryFile", probe)
    assert len(doubling().stats.cache_hits) == 1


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
