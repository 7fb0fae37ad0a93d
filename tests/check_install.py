"""python -m tests.check_install wheel|git: the main job and `advise` from a clean install, with no extras.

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
    assert "Compiling" in run(
        "zonecli", "solve", "city.json", "--method", "bd", "-o", "plan.json", "--map", "zones.png"
    )
    run("zonecli", "compile")
    assert "Compiling" not in run("zonecli", "compare", "city.json")
    with (folder / "results/compare/runs.csv").open() as file:
        assert [row["status"] for row in csv.DictReader(file)] == ["optimal"] * 3
    run("zonecli", "report", "plan.json", "city.json", "-o", "report.html")
    log = ["--stations", ROOT / "instances/operator/stations.csv", "--trips", ROOT / "instances/operator/trips.csv"]
    run("zonecli", "import", "trips", *log, "--window", "07:00-09:00", "-o", "log.json")
    run("zonecli", "advise", "log.json", "--max-zones", "2", "-o", "advice")
    assert json.loads((folder / "advice/advice.json").read_text())["recommendation"] in ("keep", "flat", "zones")
    assert "<svg" in (folder / "advice/report.html").read_text("utf-8")
    assert ".[scip]" in run("zonecli", "solve", "city.json", "--method", "bd", "--solver", "scip", code=2)
    print(f"The main job and advise run from a {source} install.")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory(prefix="zonecli-install-") as name:
        main(sys.argv[1], Path(name))
