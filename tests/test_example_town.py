"""The shipped example is what its script makes, and teaches what the tutorial says."""

from pathlib import Path

import zonecli
from benchmarks.example_town import FOLDER, HILLPORT, TRIAL_SEED, TRIAL_START, write_example
from tests.support import ROOT


def test_the_script_reproduces_the_files():
    write_example("made")
    made, shipped = ({file.name: file.read_text() for file in folder.iterdir()} for folder in (Path("made"), FOLDER))
    assert made.keys() == shipped.keys()
    assert [name for name in made if made[name] != shipped[name]] == []


def test_the_tutorials_trial_finds_the_true_response():
    assert f"--start {TRIAL_START} --seed {TRIAL_SEED} " in (ROOT / "docs/tutorials/pricing-loop.md").read_text("utf-8")
    stations, logs = FOLDER / "stations.csv", [FOLDER / "trips.csv", FOLDER / "trial-trips.csv"]
    before = zonecli.import_trips(stations, logs[0], follow_cars=True)
    planned = zonecli.trial(before, start=TRIAL_START, seed=TRIAL_SEED)
    schedule, _ = zonecli.save_trial(planned, "trial")
    after = zonecli.import_trips(stations, logs, follow_cars=True, trial=schedule)
    estimate = after.provenance.used_estimate
    assert before.provenance.assumed_sensitivity < estimate.low < HILLPORT.response < estimate.high
    assert 0.8 < (estimate.high - estimate.low) / (2 * planned.margin) < 1.25
    assert before.provenance.warnings == after.provenance.warnings == ()
