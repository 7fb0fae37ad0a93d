import errno
import os
import tempfile
from pathlib import Path

import pytest

import zonecli
from tests.support import write
from zonecli.files.output import atomic_file, write_text, written_together
from zonecli.solving import solve as solving


def failing(code):
    def fail(*_, **__):
        raise OSError(code, os.strerror(code))

    return fail


def test_a_write_that_fails_leaves_the_old_file_and_no_litter():
    write("kept.txt", "old")
    with pytest.raises(KeyboardInterrupt), atomic_file("kept.txt") as file:
        file.write(b"half")
        raise KeyboardInterrupt
    assert [(path.name, path.read_text()) for path in Path().iterdir()] == [("kept.txt", "old")]


@pytest.mark.parametrize("renames_done", range(5))
def test_files_written_together_are_never_mixed_and_a_stop_leaves_the_old_ones(monkeypatch, renames_done):
    def contents():
        return {path.name: path.read_text() for path in Path().iterdir()}

    def replace(source, target):
        seen.append({text for name, text in contents().items() if name in "abc"})  # what a kill would leave
        if len(seen) == renames_done + 1:
            raise KeyboardInterrupt
        return real(source, target)

    def write_all():
        with written_together():
            for name in "abc":
                write_text(name, "new")

    seen, real = [], Path.replace
    write("a", "old"), write("c", "old")
    monkeypatch.setattr(Path, "replace", replace)
    with pytest.raises(KeyboardInterrupt):
        write_all()
    assert contents() == {"a": "old", "c": "old"}
    write_all()
    assert contents() == dict.fromkeys("abc", "new")
    assert {"old", "new"} not in seen


def test_a_full_disk_is_explained_and_the_result_is_still_printed(cli, city, monkeypatch):
    monkeypatch.setattr(os, "fsync", failing(errno.ENOSPC))
    ran = cli("solve", city, "--json", "-o", "plan.json")
    assert (ran.code, ran.json["status"]) == (2, "optimal")
    assert "plan.json: cannot be written: No space left" in ran.err


@pytest.mark.parametrize(
    "flags", [["-o", "city.json/plan.json"], ["-o", "."], ["--map", "zones.jpg"], ["-o", "a.svg", "--map", "a.svg"]]
)
def test_an_output_is_checked_before_the_solve(cli, city, monkeypatch, flags):
    monkeypatch.setattr(solving, "solve", failing(errno.EIO))
    assert cli("solve", city, *flags).code == 2


def test_a_read_only_folder_is_explained(cli, city, monkeypatch):
    monkeypatch.setattr(tempfile, "TemporaryFile", failing(errno.EROFS))
    for command in (["solve", city, "-o", "plan.json"], ["compare", city, "-o", "results"]):
        ran = cli(*command)
        assert (ran.code, ran.out, "Read-only file system" in ran.err) == (2, "", True)


def test_no_command_overwrites_its_input(cli, city):
    zonecli.solve(zonecli.load_instance(city)).save("plan.json")
    write("recipe.yaml", "stations: 3")
    write("runs.csv", "station,zone")
    os.link(city, "alias.json")
    before = {path: path.read_bytes() for path in Path().iterdir()}
    for command in (
        ["solve", city, "-o", "./city.json"],
        ["solve", city, "-o", "alias.json"],
        ["solve", city, "--fix-zones", "runs.csv", "-o", "runs.csv"],
        ["report", "plan.json", city, "-o", "plan.json"],
        ["generate", "recipe.yaml", "-o", "recipe.yaml"],
        ["import", "trips", "--stations", "runs.csv", "--trips", "recipe.yaml", "-o", "runs.csv"],
    ):
        ran = cli(*command)
        assert (ran.code, "would overwrite" in ran.err) == (2, True), command
    assert {path: path.read_bytes() for path in Path().iterdir()} == before
