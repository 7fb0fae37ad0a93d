"""python -m tests.check_install wheel|git: the main job and the advice loop from a clean install, with no extras.

The package folder is made read-only. Root ignores that, so a file also takes the place of each cache folder.
"""

import csv
import json
import os
import subprocess
import sys
import tempfile
import venv
from pathlib import Path

ROOT = Path(__file__).parents[1]
TOWN = ROOT / "instances/hillport"


def main(source, folder):
    environment = {name: value for name, value in os.environ.items() if name not in ("PYTHONPATH", "NUMBA_CACHE_DIR")}
    environment["XDG_CACHE_HOME"] = str(folder / "cache")
    programs = folder / "env" / ("Scripts" if os.name == "nt" else "bin")

    def run(program, *arguments, code=0):
        done = subprocess.run(
            [programs / program, *arguments], cwd=folder, env=environment, capture_output=True, text=True
        )
        assert done.returncode == code, f"{program} {arguments}:\n{done.stdout}{done.stderr}"
        return done.stdout + done.stderr

    def kernels():
        return {file: file.stat().st_mtime_ns for file in folder.rglob("*.nbc")}

    venv.create(folder / "env", with_pip=True)
    if source == "wheel":
        run("pip", "wheel", "--no-deps", "--wheel-dir", folder, ROOT)
    run("pip", "install", "--no-compile", next(folder.glob("*.whl")) if source == "wheel" else f"git+{ROOT.as_uri()}")
    package = next((folder / "env").rglob("site-packages/zonecli"))
    assert (package / "py.typed").exists()
    for path in [package, *(path for path in package.rglob("*") if path.is_dir())]:
        (path / "__pycache__").touch()
        path.chmod(0o555)

    run("zonecli", "init")
    run("zonecli", "generate", "configs/city.yaml", "--stations", "6", "--customers", "30", "-o", "city.json")
    assert "Compiling" in run("zonecli", "solve", "city.json", "--fix-zones", "area")
    run("zonecli", "compile")
    compiled = kernels()
    run("zonecli", "solve", "city.json", "--method", "bd", "-o", "plan.json", "--map", "zones.png")
    run("zonecli", "compare", "city.json")
    with (folder / "results/compare/runs.csv").open() as file:
        assert [row["status"] for row in csv.DictReader(file)] == ["optimal"] * 3
    run("zonecli", "report", "plan.json", "city.json", "-o", "report.html")

    def advice_on(*log):
        run("zonecli", "import", "trips", "--follow-cars", "--stations", TOWN / "stations.csv", *log, "-o", "log.json")
        run("zonecli", "advise", "log.json", "--max-zones", "3", "--periods", "06:00", "-o", "advice")
        assert "<svg" in (folder / "advice/report.html").read_text("utf-8")
        return json.loads((folder / "advice/advice.json").read_text("utf-8"))

    assert advice_on("--trips", TOWN / "trips.csv")["trial_first"]
    run("zonecli", "trial", "log.json", "--advice", "advice", "--start", "2026-03-02", "--seed", "1", "-o", "trial")
    measured = advice_on("--trips", TOWN / "trips.csv", TOWN / "trial-trips.csv", "--trial", "trial/schedule.csv")
    assert (measured["recommendation"], measured["trial_first"]) == ("zones", False)
    assert compiled and kernels() == compiled, "Something was compiled after `zonecli compile`."
    assert ".[scip]" in run("zonecli", "solve", "city.json", "--method", "bd", "--solver", "scip", code=2)
    print(f"The main job and the advice loop run from a {source} install, on Python {sys.version.split()[0]}.")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory(prefix="zonecli-install-") as name:
        main(sys.argv[1], Path(name))
