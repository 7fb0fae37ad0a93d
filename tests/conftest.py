import os
from pathlib import Path

import pytest
from filelock import FileLock
from hypothesis import settings

import zonecli
from tests.support import Ran
from zonecli.cli.app import run
from zonecli.errors import notices
from zonecli.methods.warm_up import warm_up

# FUZZ_EXAMPLES=20000 turns the quick seeded property tests into a real search.
EXAMPLES = int(os.environ.get("FUZZ_EXAMPLES", 0))
settings.register_profile(
    "zonecli", deadline=None, database=None, derandomize=not EXAMPLES, max_examples=EXAMPLES or 60
)
settings.load_profile("zonecli")
REFERENCE = os.environ.get("ZONECLI_REFERENCE_DATA")
REFERENCE = REFERENCE and Path(REFERENCE).resolve()


@pytest.fixture(scope="session", autouse=True)
def compiled_kernels(tmp_path_factory):
    """One test process compiles; the others then find the cache."""
    with FileLock(tmp_path_factory.getbasetemp().parent / "zonecli-compile.lock"):
        warm_up(zonecli.generate(stations=2, customers=0))


@pytest.fixture(autouse=True)
def own_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    yield
    notices.handlers, notices.propagate = [], True


@pytest.fixture(scope="session")
def reference():
    if not REFERENCE:
        pytest.skip("ZONECLI_REFERENCE_DATA does not name the folder of reference data")
    return REFERENCE


@pytest.fixture
def cli(capsys):
    def call(*arguments):
        capsys.readouterr()
        code = run(list(map(str, arguments)))
        return Ran(code, *capsys.readouterr())

    return call


@pytest.fixture
def city():
    zonecli.save_instance(zonecli.generate(stations=6, customers=30, vehicles=8, name="city"), "city.json")
    return "city.json"
