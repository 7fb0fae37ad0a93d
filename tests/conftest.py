import os
import shutil
from pathlib import Path

import pytest
from filelock import FileLock
from hypothesis import settings

import zonecli
from tests.reports.browsing import QUIET
from tests.support import Ran, missing, need_module, write
from zonecli.cli.app import run
from zonecli.errors import notices
from zonecli.methods.one_trip.warm_up import warm_up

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


@pytest.fixture(scope="module")
def browser():
    need_module("playwright")
    from playwright.sync_api import sync_playwright

    program = shutil.which("chromium") or shutil.which("chromium-browser") or missing("Chromium")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program, args=QUIET)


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


@pytest.fixture
def study():
    """Invented files in the layout of the authors' folder."""
    Path("data").mkdir()
    write("data/css_list.csv", "css,lat,lng\nCS0,55.6,12.5\nCS1,55.7,12.5\nCS2,55.7,12.6\n")
    roads = [f"CS{i},CS{j},{i + 2 * j}.0 km,1 hour {i} min" for i in range(3) for j in range(3) if i != j]
    write("data/css_distance_matrix.csv", "\n".join(["origin_css,destination_css,distance,duration", *roads]))
    write(
        "data/travellers_fromPOIs.csv",
        "traveller_id,lat_o,lng_o,lat_d,lng_d,css_o,css_d\nt1,55.6,12.5,55.7,12.5,CS0,CS1\n",
    )
    write("data/trips_toModes.csv", "traveller_id,wt_css,public_duration,taxi_duration\nt1,9.0,2 hours 1 min,14 mins\n")
    customers = "traveller_id,cus_o,cus_d,highest_pl,whether_request\nt1,CS2,CS0,0,Y\nt2,CS0,CS2,None,N\n"
    return write("K2.csv", customers + "vehicle_id,loc_css\nsv0,CS2\nsv1,CS1\nsv2,CS2\n")
