"""The kernels' cache, and `zonecli compile`."""

import io
import json
import os
import runpy
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import numba
import numpy as np
import pytest

from tests.support import ROOT, in_process, write
from zonecli.compiling import compiled_and_cached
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


# Every kernel in use, loaded or compiled, after `compile` and after each later command. The process is a new one, or
# it would hold those of earlier tests.
KERNELS_IN_USE = """
import gc, json, shlex, sys
from numba.core.dispatcher import Dispatcher
from zonecli.cli.app import run

in_use = {}
for line in ["compile", *sys.argv[1:]]:
    assert run(shlex.split(line)) == 0, line
    kernels = [one for one in gc.get_objects() if issubclass(type(one), Dispatcher)]
    in_use[line] = {f"{kernel.__name__}{signature}" for kernel in kernels for signature in kernel.signatures}
print(json.dumps({line: sorted(found) for line, found in in_use.items()}))
"""
LOG = "--stations log/stations.csv --trips log/trial-trips.csv"
EVERY_KIND_OF_WORK = [
    f"generate --stations 30 --customers 3000 --vehicles 900 --fees={','.join(map(str, range(-2, 18)))} -o large.json",
    *(f"solve large.json {flags}" for flags in ("--zones 2", "--zones 2 --tariff origin", "--fix-zones area")),
    "generate --stations 5 --customers 60 --scenarios 8 -o city.json",
    *(f"solve city.json --zones 2 --method {method}" for method in ("search", "bd", "bd-paper --gap 0.5")),
    "advise city.json --max-zones 2 -o advice",
    "generate --stations 8 --customers 200 --days 2 -o days.json",
    "solve days.json --periods 06:00,15:00 --set search.patience=20",
    "generate --stations 8 --customers 200 --days 2 --move-cost 5 --walk-metres 2000 -o fleet.json",
    "solve fleet.json --periods 06:00,15:00 --set search.patience=20 -o plan.json",
    "report plan.json fleet.json -o report.html",
    f"import trips {LOG} --follow-cars --walk-metres 500 -o log.json",
    "advise log.json --max-zones 2 --tariff destination --periods 06:00 -o advice",
    "trial log.json --advice advice -o trial",
]


def test_after_compile_no_command_needs_another_kernel():
    shutil.copytree(ROOT / "instances/hillport", "log")
    done = subprocess.run([sys.executable, "-c", KERNELS_IN_USE, *EVERY_KIND_OF_WORK], capture_output=True, text=True)
    assert (done.returncode, "ready" in done.stdout, "Compiling 1 of" in done.stderr) == (0, True, True), done.stderr
    in_use = json.loads(done.stdout.splitlines()[-1])
    assert in_use["compile"]
    for line, kernels in in_use.items():
        assert set(kernels) - set(in_use["compile"]) == set(), line


def test_a_struct_refuses_an_array_that_its_kernels_would_misread():
    struct = Struct(values=np.zeros(3))
    with pytest.raises(TypeError, match="values should be"):
        struct.values = np.zeros(3, np.int32)
